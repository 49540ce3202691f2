"""`solve`, `evaluate`, `describe` and `sweep` on problems that are no overlay."""

import json
from pathlib import Path

import pytest

import son_meta
from son_meta.cli.main import main
from son_meta.display import progress
from son_meta.display.console import out
from son_meta.display.result import print_solution, quality

RUN = "--algorithm sa --evaluations 2000"


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(out, "_width", 80)
    Path("ring.gset").write_text("4 4\n1 2 1\n2 3 1\n3 4 1\n4 1 2\n")
    Path("full.gap").write_text("2 3\n1 2 3\n4 5 6\n2 2 2\n2 2 2\n2 3\n")
    Path("two.dat").write_text("2\n0 3 1 0\n0 5 2 0\n")

    def printed(line, status=0):
        assert main(line.split()) == status
        return capsys.readouterr()

    return printed


def test_a_maximised_cut_is_positive(run):
    text = run(f"solve ring.gset {RUN} --target 5 --out a.json").out
    assert "Objective 5.00 (maximised)" in text and "reached the target" in text
    saved = json.loads(Path("a.json").read_text())
    score = json.loads(run("evaluate ring.gset a.json --json").out)
    assert (saved["cost"], saved["objective"]) == (score["cost"], score["objective"]) == (-5, 5)


def test_progress_is_in_the_users_sense(run, capsys):
    for name, cost, words in (("ring.gset", -4, "best 4.00"), ("full.gap", 1e999, "none feasible")):
        line = progress.LiveProgress()
        line.started(son_meta.load(name), "sa", 0)
        line.progressed(son_meta.Progress(9, 5.0, cost, None))
        assert words in capsys.readouterr().err


def test_a_gap_is_in_the_users_sense():
    assert quality(-90, -100, False, maximise=True) == "at most 10.00% below optimal"
    assert (
        quality(10, -100, False, maximise=True) == quality(10, 5, False, True) == "optimum unknown"
    )


def test_with_no_feasible_solution_the_least_violating_is_shown_saved_and_resumed(run):
    printed = run(f"solve full.gap {RUN} --out a.json", status=3)
    assert "Breaks capacity by 1" in printed.out and "not feasible" in printed.out
    assert "no feasible solution" in printed.err
    for line in (f"solve full.gap {RUN} --start a.json", "evaluate full.gap a.json"):
        document = json.loads(run(f"{line} --json", status=3).out)
        assert (document["violations"], document["cost"]) == ({"capacity": 1}, 12)


@pytest.mark.parametrize(
    ("instance", "text", "status", "words"),
    [
        ("two.dat", "[1, 0]", 0, "Cost 11.00"),
        ("two.dat", "2 17\n1 2", 0, "Cost 17.00"),
        ("two.dat", "[1, 1]", 3, "must be used once"),
        ("two.dat", "[1]", 2, "a.txt: a solution has 2 values"),
        ("full.gap", '{"assignment": [0, 0, 0]}', 3, "Breaks capacity by 4"),
        ("full.gap", "[0, 0, 2]", 2, "a.txt: there is no value 2"),
        ("ring.gset", "0 1 0 1", 2, "a.txt: not valid JSON"),
        ("ring.gset", '{"format": "son-meta-result/9"}', 2, "this version reads"),
    ],
)
def test_evaluate(run, instance, text, status, words):
    Path("a.txt").write_text(text)
    assert words in "".join(run(f"evaluate {instance} a.txt", status))


def test_a_search_starts_from_a_tour(run):
    tour = [3, 1, 4, 2, 5, 7, 6]
    problem = son_meta.generate("tsp", 7, out="a.tsp")
    Path("a.tour").write_text(f"TOUR_SECTION\n{' '.join(map(str, tour))} -1")
    trace = json.loads(run(f"solve a.tsp {RUN} --start a.tour --json").out)["trace"]
    assert trace[0][2] == son_meta.evaluate(problem, tour).cost


@pytest.mark.parametrize(
    ("kind", "assignment", "last"),
    [
        ("tsp", list(range(1, 301)), "300"),
        ("cvrp", [[node] for node in range(2, 302)], "301"),
        ("maxcut", [0, 1] * 150, "299"),
    ],
)
def test_each_shape_fits_80_columns_and_is_whole_on_request(run, capsys, kind, assignment, last):
    problem = son_meta.generate(kind, 300)
    for everything in (False, True):
        print_solution(problem, son_meta.evaluate(problem, assignment), everything=everything)
        text = capsys.readouterr().out
        assert max(map(len, text.splitlines())) <= 80
        assert (last in text.split()) == everything != ("--all" in text)


def test_describe_states_the_model_and_claims_no_feasibility(run):
    document = json.loads(run("describe full.gap --json").out)
    assert (document["feasible"], document["constraints"]) == (None, ["capacity"])
    text = " ".join(run("describe ring.gset").out.split())
    assert "each of 4 items Maximises cut Constraints none Feasible yes" in text


def test_sweep_says_that_it_needs_an_overlay(run):
    assert "is a maxcut instance, but this needs an overlay" in run("sweep ring.gset", 2).err


def test_a_stored_score_is_a_solution_again(run):
    stored = (Path(__file__).parents[1] / "fixtures" / "score-1.json").read_text()
    Path("a.json").write_text(stored)
    assert json.loads(run("evaluate ring.gset a.json --json").out) == json.loads(stored)


def test_names_are_shown_as_they_are(run, capsys):
    class Roster(son_meta.Model):
        shape = son_meta.Values(["Mon", "Tue", "Wed", "Thu"], ["Ann", "[b]Bo"])

        @son_meta.constraint(per="total")
        def fair(self, person, days):
            return days - 3

    days = {"Mon": "Ann", "Tue": "[b]Bo", "Wed": "Ann", "Thu": "Ann"}
    print_solution(Roster(), son_meta.evaluate(Roster(), days), everything=False)
    text = " ".join(capsys.readouterr().out.split())
    assert text == "Ann (3) Mon, Wed, Thu [b]Bo (1) Tue Keeps every constraint: fair Cost 0.00"
