import io
import json
import signal

import pytest
from rich.console import Console

from son_meta import Progress, Result, load
from son_meta.cli.main import main
from son_meta.display import progress
from son_meta.overlay import generate
from tests.truth import plain_cost

QUICK = ["--algorithm", "sa", "--evaluations", "5000"]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    generate(8, 5).save("a.json")
    return tmp_path


def solved(capsys, *arguments, instance="a.json"):
    assert main(["solve", instance, "--json", *arguments]) == 0
    return json.loads(capsys.readouterr().out)


def test_json_has_the_result_and_the_design(capsys):
    document, instance = solved(capsys, *QUICK, "--seed", "4", "--out", "r.json"), load("a.json")
    truth = pytest.approx(plain_cost(instance, instance.solution(document["assignment"])))
    assert document["cost"] == truth == sum(link["cost"] for link in document["links"])
    assert (document["algorithm"], document["seed"], document["evaluations"]) == ("sa", 4, 5000)
    assert {"params", "seconds", "lower_bound", "optimal"} <= document.keys()
    assert document["saving"]["over"] == "nearest"
    assert Result.load("r.json").cost == document["cost"]


def test_a_named_network_with_every_output(capsys, folder):
    files = ["--orders", "o.csv", "--graphml", "d.graphml", "--figure", "map.svg"]
    assert main(["solve", "sndlib/polska", "--max-providers", "2", *QUICK, *files]) == 0
    text = capsys.readouterr().out
    for words in ("modelled from distance", "at most 2 in use", "Transport links", "Gdansk"):
        assert words in text
    assert all("Gdansk" in (folder / name).read_text() for name in files[1::2])


def test_lemma_1_is_reported(capsys):
    generate(8, 5, c2=True).save("c2.json")
    assert main(["solve", "c2.json", *QUICK]) == 0
    assert ", proven optimal" in capsys.readouterr().out


def test_start_continues(capsys):
    first = solved(capsys, *QUICK, "--out", "r.json")
    again = solved(capsys, "--evaluations", "1", "--start", "r.json", "--out", "r.json")
    assert again["cost"] <= first["cost"]


def test_param_overrides_the_file(capsys, folder):
    text = 'format = "son-meta-params/1"\nalgorithm = "sa"\n[params]\nr_c = 0.8\nrep_max = 7\n'
    (folder / "p.toml").write_text(text)
    params = solved(capsys, "--params", "p.toml", "--param", "r_c=0.7", "--stall", "99")["params"]
    assert (params["r_c"], params["rep_max"]) == (0.7, 7)
    assert main(["solve", "a.json", "--params", "p.toml", "--algorithm", "tabu"]) == 2


def test_another_problem_has_a_result_but_no_design(capsys, folder):
    (folder / "q.dat").write_text("2\n0 1\n1 0\n0 3\n3 0\n")
    document = solved(capsys, *QUICK, instance="q.dat")
    assert document["cost"] == 6 and "links" not in document
    assert main(["solve", "q.dat", "--orders", "o.csv"]) == 2


def test_ctrl_c_prints_and_saves_the_best_so_far(capsys, monkeypatch):
    def interrupt(self, state):
        signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr(progress.LiveProgress, "progressed", interrupt)
    assert main(["solve", "a.json", "--algorithm", "sa", "--time-limit", "60", "--out", "r"]) == 130
    assert "best so far" in capsys.readouterr().out
    assert Result.load("r").stop == "interrupted"


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--out", "none/r.json"], "there is no folder"),
        (["--out", "a.json"], "reads or writes it already"),
        (["--out", "x", "--orders", "x"], "reads or writes it already"),
        (["--figure", "map.doc"], "must end in"),
        (["--current", "none.csv"], "none.csv: cannot read"),
        (["--start", "none.json"], "none.json: cannot read"),
        (["--param", "r_c"], "KEY=VALUE"),
    ],
)
def test_mistakes_are_refused_before_the_search(capsys, monkeypatch, flags, message):
    monkeypatch.setattr(progress.LiveProgress, "started", lambda *_: pytest.fail("it searched"))
    assert main(["solve", "a.json", *flags]) == 2
    assert message in capsys.readouterr().err


def test_no_feasible_design_exits_with_3(capsys):
    generate(4, 2).replace(provider_capacity=[1, 1]).save("full.json")
    assert main(["solve", "full.json", "--json"]) == 3
    assert capsys.readouterr().out == ""


@pytest.mark.parametrize("terminal", [False, True])
def test_progress_is_plain_unless_on_a_terminal(monkeypatch, terminal):
    console = Console(file=io.StringIO(), force_terminal=terminal, force_interactive=terminal)
    monkeypatch.setattr(progress, "err", console)
    with progress.LiveProgress() as observer:
        observer.compiling()
        observer.progressed(Progress(1234, 2.5, 99.0, 0.5))
    text = console.file.getvalue()
    assert "Compiling" in text and "1,234 evaluations, best 99.00" in text
    assert ("\x1b" in text) == terminal
