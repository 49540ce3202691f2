"""Tuning where some runs, or all, break a constraint."""

import dataclasses
import json

import pytest

import son_meta
from son_meta.cli.main import main
from son_meta.experiments.tuning.plan import Case
from son_meta.experiments.tuning.scoring import End, References
from tests.dial import BEST_X, LOWEST, Dial


@pytest.fixture
def rule(tasks, monkeypatch):
    """Return a function that says by how much a run of `turn` is infeasible, from its x."""
    solve = son_meta.solve

    def impose(violation):
        def constrained(problem, **arguments):
            result = solve(problem, **arguments)
            amount = violation(result.params["x"])
            broken = dataclasses.replace(result, cost=-LOWEST, violations={"rule": amount})
            return broken if amount > 0 else result

        monkeypatch.setattr(son_meta, "solve", constrained)

    return impose


def test_an_infeasible_run_is_below_every_feasible_one_and_sets_no_reference():
    cases = [Case(instance, 0) for instance in (0, 0, 1, 1, 1, 2)]
    ends = [End(-1, 0), End(9, 0), End(10, 0), End(0, 1), End(0, 4), End(0, 7)]
    references = References()
    references.see(cases, ends)
    assert references.gaps(cases, ends) == [0, 1000, 0, 1125, 1200, 1200]


@pytest.mark.parametrize("options", [{}, {"gap": 1000}])
def test_the_winner_is_feasible_though_the_defaults_and_cheaper_runs_are_not(
    rule, tasks, tmp_path, options
):
    rule(lambda x: abs(x - 0.6) - 0.15)
    given = {"trials": 25, "runs": 8, "evaluations": 100, "store": tmp_path / "study.db"} | options
    tuning = son_meta.tune(Dial(), "turn", **given)
    assert tuning.improved
    assert BEST_X < 0.45 <= tuning.params["x"] <= 0.75
    assert tuning.trials[0].infeasible == 8
    assert not any(trial.error for trial in tuning.trials)
    assert "0 of 25 runs infeasible, and the defaults 25" in tuning.verdict
    tasks.clear()
    assert son_meta.tune(Dial(), "turn", **given).to_dict() == tuning.to_dict()
    assert not tasks


@pytest.mark.parametrize("flags", [[], ["--json"]])
def test_with_no_feasible_run_the_status_is_3(rule, monkeypatch, tmp_path, capsys, flags):
    rule(lambda x: 1 + x)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(son_meta, "load", lambda name: Dial())
    line = "tune dial --algorithm turn --trials 12 --runs 4 --evaluations 9"
    assert main([*line.split(), *flags]) == 3
    out = capsys.readouterr().out
    assert "No run found a feasible solution" in out
    if flags:
        document = json.loads(out, parse_constant=pytest.fail)
        assert not document["feasible"]
        assert document["params"]["x"] == min(t["params"]["x"] for t in document["trials"])
