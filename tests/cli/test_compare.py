import json

import pytest

from son_meta.cli.main import main
from son_meta.host.registry import registry
from son_meta.overlay import generate
from tests.experiments.fakes import UNRULY


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    generate(8, 5).save("net.json")
    (tmp_path / "unruly.py").write_text(UNRULY)
    yield
    registry.cache_clear()


def test_a_comparison_is_stored_shown_again_and_exported(capfd, tmp_path):
    running = "compare net.json --algorithms [bold]x=sa,raises --plugin unruly.py --runs 6"
    running = [*running.split(), "--evaluations", "500", "--store", "runs.sqlite", "--json"]
    assert main(running) == 0
    printed = capfd.readouterr()
    document = json.loads(printed.out)
    assert "12/12 runs" in printed.err and "\x1b" not in printed.err
    assert [run["cost"] is None for run in document["runs"]] == [False] * 6 + [True] * 6

    assert main(running) == 0
    printed = capfd.readouterr()
    assert json.loads(printed.out) == document
    assert "(12 from the store)" in printed.err
    assert main([*running, "--retry-failed"]) == 0
    assert "(6 from the store)" in capfd.readouterr().err

    assert main(["compare", "--store", "runs.sqlite", "--export", "again.json", "--details"]) == 0
    shown = capfd.readouterr().out
    assert "Verdict: [bold]x wins" in shown and "[red]no \\x1b[31m" in shown
    assert "Head to head on speed" in shown
    assert json.loads((tmp_path / "again.json").read_text()) == document


def test_nothing_but_failures_is_an_error(capfd):
    assert (
        main(
            [
                "compare",
                "net.json",
                "--algorithms",
                "raises",
                "--plugin",
                "unruly.py",
                "--runs",
                "1",
            ]
        )
        == 1
    )
    assert "Error: every run failed" in capfd.readouterr().err


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("", "name an INSTANCE"),
        ("missing.json", "no such file"),
        ("net.json --runs 0", "runs must be"),
        ("net.json --jobs 0", "jobs must be"),
        ("net.json --jobs 2 --scheduler 127.0.0.1:1", "not both"),
        ("net.json --time-limit nan", "time limit"),
        ("net.json --alpha 2", "alpha must be"),
        ("net.json --reference nan", "finite number"),
        ("net.json --reference other=3", "unknown instance"),
        ("net.json --reference missing.csv", "missing.csv"),
        ("net.json --algorithms sa:neighbourhoods=swop", "did you mean 'swap'"),
        ("net.json --export report.pdf", "must end in"),
        ("net.json --export net.json", "cannot write"),
        ("net.json --store net.json", "cannot write"),
        ("net.json --store no/such.sqlite", "no folder"),
        ("--store missing.sqlite", "no such file"),
        ("--store missing.sqlite --runs 3", "--runs needs an INSTANCE"),
    ],
)
def test_bad_input_is_refused_before_any_run(capsys, tmp_path, arguments, words):
    assert main(["compare", *arguments.split()]) == 2
    assert words.lower() in capsys.readouterr().err.lower()
    assert {path.name for path in tmp_path.iterdir()} == {"net.json", "unruly.py"}
