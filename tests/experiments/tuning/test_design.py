"""Tuning the choice of algorithm, and the weights of neighbourhoods."""

import dataclasses

import pytest

import son_meta
from son_meta import InputError
from son_meta.host.parameter_file import read_params
from son_meta.overlay import generate
from tests.dial import BEST_X, Dial

QUICK = {"runs": 4, "evaluations": 10}


def test_it_chooses_among_algorithms_and_drops_one_that_cannot_run(tasks, tmp_path):
    options = QUICK | {"trials": 30, "params": {"rule": "a", "turn.noise": 2}}
    tuning = son_meta.tune(Dial(), "choose,nearest,turn", store=tmp_path / "s.db", **options)
    assert [t.setting.params["algorithm"] for t in tuning.trials[:3]] == [
        *("choose", "nearest", "turn")
    ]
    assert [trial.number for trial in tuning.trials if trial.error] == [1]
    # At their defaults, `turn` is far behind.
    assert tuning.trials[2].gap > tuning.trials[0].gap
    assert (tuning.algorithm, tuning.params["noise"]) == ("turn", 2)
    assert tuning.params["x"] == pytest.approx(BEST_X, abs=0.02)
    assert "It runs turn; the defaults are those of choose" in tuning.verdict
    tuning.save(tmp_path / "p.toml")
    assert read_params(tmp_path / "p.toml") == ("turn", tuning.params, None)
    tasks.clear()
    again = son_meta.tune(Dial(), ["choose", "nearest", "turn"], store=tmp_path / "s.db", **options)
    assert (again.to_dict(), tasks) == (tuning.to_dict(), [])


def test_it_finds_the_best_weight_and_saves_it(tasks, monkeypatch, tmp_path):
    solve, problem = son_meta.solve, generate(4, 3)
    result = solve(problem, "nearest")

    def best_at_a_third(problem, neighbourhoods, **_):
        mix = neighbourhoods or {}
        return dataclasses.replace(result, cost=1 + abs(mix.get("swap", 0) / mix["reassign"] - 0.3))

    monkeypatch.setattr(son_meta, "solve", best_at_a_third)
    options = {"neighbourhoods": "swap=4,reassign=5", "weights": True, "trials": 20}
    tuning = son_meta.tune(problem, "nearest", **QUICK, **options)
    assert tasks[0].neighbourhoods == {"swap": 4, "reassign": 5}
    assert tuning.neighbourhoods == {"reassign": 1, "swap": pytest.approx(0.3, abs=0.05)}
    tuning.save(tmp_path / "p.toml")
    assert solve(problem, params=tmp_path / "p.toml").neighbourhoods == tuning.neighbourhoods


@pytest.mark.parametrize(
    ("params", "fitted"), [({}, True), ({"rep_max": 5}, False), ({"fit": False}, False)]
)
def test_only_a_rep_max_that_was_tuned_is_fitted(tasks, params, fitted):
    son_meta.tune(generate(4, 3), trials=3, params=params, **QUICK)
    assert not tasks[0].params.get("fit")
    assert {task.params.get("fit", False) for task in tasks[4:12]} == {fitted}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"algorithm": "sa,tabo"}, "did you mean 'tabu'"),
        ({"algorithm": []}, "at least one algorithm"),
        ({"algorithm": "sa,tabu", "params": {"tabu.r_c": 1}}, "unknown parameter"),
        ({"algorithm": "sa,tabu", "ranges": {"r_c": (0, 2)}}, "bad range for sa.r_c"),
        ({"neighbourhoods": "swop"}, "did you mean 'swap'"),
        ({"neighbourhoods": "swap", "weights": True}, "needs two neighbourhoods"),
        ({"params": {"weight.swap": 1}}, "needs --weights"),
        ({"params": {"weight.reassign": 2}, "weights": True}, "reassign stays at 1"),
        ({"test": Dial(), "weights": True}, "unknown neighbourhood"),
    ],
)
def test_bad_requests_are_refused_before_any_run(tasks, options, message):
    with pytest.raises(InputError, match=message):
        son_meta.tune(generate(4, 3), **QUICK, **options)
    assert not tasks
