import json
import os
import shlex
import signal
import subprocess
import sys

import pytest

from son_meta.cli.main import main
from son_meta.host.parameter_file import read_params
from son_meta.overlay import generate
from tests.dial import run_inline

QUICK = ["--evaluations", "800", "--trials", "6", "--runs", "4"]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for seed, name in enumerate("abc"):
        generate(12, 12, seed=seed).save(f"{name}.json")


@pytest.fixture
def tasks(fresh_registry, monkeypatch):
    return run_inline(monkeypatch)


def document(capsys, *arguments):
    assert main([*arguments, "--json"]) == 0
    return json.loads(capsys.readouterr().out)


def test_the_report_ends_with_a_command_that_works_and_a_rerun_resumes(tasks, capsys):
    arguments = ["tune", "a.json", *QUICK, "--param", "t_f=0.001x", "--range", "r_c=0.5:0.6"]
    assert main([*arguments, "--out", "p.toml"]) == 0
    out, err = capsys.readouterr()
    assert "0/6 trials" in err
    for part in ("The race", "absolute", "importance", "95% interval", "Verdict: The tuned"):
        assert part in out
    assert all(0.5 <= task.params["r_c"] <= 0.6 for task in tasks if task.params["r_c"])
    assert read_params("p.toml").params["t_f"] == "0.001x"

    suggested = shlex.split(out.partition("Use it: son-meta ")[2].splitlines()[0])
    solved = document(capsys, *(word.replace("INSTANCE", "b.json") for word in suggested))
    assert (solved["algorithm"], solved["evaluations"]) == ("sa", 800)

    runs = len(tasks)
    assert main([*arguments, "--out", "p.toml"]) == 0
    again = capsys.readouterr()
    assert "Resuming after 6 trials in p.optuna.db" in again.err
    assert (again.out, len(tasks)) == (out, runs)


def test_test_takes_all_that_a_shell_pattern_gives(tasks, capsys):
    found = document(capsys, "tune", "a.json", "--test", "b.json", "c.json", *QUICK)
    assert (len(found["instances"]), len(found["held_out"])) == (1, 2)
    assert found["validation"]["held_out"]["instances"] == 2


@pytest.mark.parametrize(
    ("gap", "words"), [("500", "The cheapest setting within 500%"), ("0", "No setting reaches 0%")]
)
def test_the_front_is_drawn(tasks, capsys, gap, words):
    assert main(["tune", "a.json", *QUICK, "--evaluations", "200", "--gap", gap]) == 0
    out = capsys.readouterr().out
    assert "Mean gap against evaluations" in out
    assert words in out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--algorithm", "nearest"], "nearest has nothing to tune"),
        (["--range", "r_c=0.9:0.5"], "bad range for r_c"),
        (["--range", "r_c"], "KEY=VALUE"),
        (["--out", "a.json"], "a.json: cannot write"),
        (["--out", "missing/p.toml"], "there is no folder"),
        (["--out", "p", "--store", "p"], "p: cannot write"),
    ],
)
def test_bad_input_gets_a_message_and_leaves_no_file(tasks, capsys, arguments, message):
    assert main(["tune", "a.json", *arguments]) == 2
    assert message in capsys.readouterr().err
    assert sorted(os.listdir()) == ["a.json", "b.json", "c.json"]


KILLED = """
import os, son_meta

def die(snapshot):
    if len(snapshot.trials) == 3:
        os.kill(os.getpid(), 9)

son_meta.tune("a.json", evaluations=800, trials=6, runs=4, store="killed.db", on_progress=die)
"""


def test_kill_9_and_two_jobs_change_nothing(capsys, monkeypatch, fresh_registry):
    assert subprocess.run([sys.executable, "-c", KILLED]).returncode == -signal.SIGKILL
    assert main(["tune", "a.json", *QUICK, "--store", "killed.db", "--jobs", "2", "--json"]) == 0
    out, err = capsys.readouterr()
    assert "Resuming after 3 trials" in err
    run_inline(monkeypatch)
    assert json.loads(out) == document(capsys, "tune", "a.json", *QUICK)


def test_ctrl_c_says_how_to_resume(tasks, capsys, monkeypatch):
    def interrupt(dashboard, snapshot):
        if snapshot.trials:
            raise KeyboardInterrupt

    monkeypatch.setattr("son_meta.display.tuning_dashboard.Dashboard.update", interrupt)
    assert main(["tune", "a.json", *QUICK, "--out", "p.toml"]) == 130
    assert "The same command resumes from p.optuna.db" in capsys.readouterr().err
    assert not os.path.exists("p.toml")
