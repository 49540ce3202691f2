"""Budgets, repeatability, starts, Ctrl-C and stored results."""

import itertools
import json
import signal
from pathlib import Path

import pytest

import son_meta
from son_meta import InputError, Interrupted, Observer, Result
from son_meta.host import supervisor
from son_meta.overlay import generate
from son_meta.search.ledger import TRACE_LENGTH
from tests.truth import plain_cost

INSTANCE = generate(25, 25, seed=1)
SEARCHES = ["sa", "tabu", "ga"]


@pytest.mark.parametrize("algorithm", [*SEARCHES, "greedy", "nearest", "auto"])
@pytest.mark.parametrize("evaluations", [1, 7, 700, 40_000])
def test_any_evaluation_budget_is_kept_and_gives_a_design(algorithm, evaluations):
    result = son_meta.solve(INSTANCE, algorithm, evaluations=evaluations)
    assert result.evaluations <= evaluations
    assert algorithm not in SEARCHES or (result.evaluations, result.stop) == (
        evaluations,
        "evaluations",
    )
    assert result.cost == pytest.approx(plain_cost(INSTANCE, result.solution))


@pytest.mark.parametrize("algorithm", [*SEARCHES, "auto"])
def test_a_seed_repeats_however_the_run_is_sliced(algorithm, monkeypatch):
    def path(**options):
        result = son_meta.solve(INSTANCE, algorithm, evaluations=30_000, **options)
        return result.solution, [(point.evaluations, point.cost) for point in result.trace]

    first = path(seed=5)
    monkeypatch.setattr(supervisor, "LOOK_SECONDS", 1e-6)
    assert first == path(seed=5) == path(seed=5, time_limit=1e6)
    assert algorithm == "auto" or first != path(seed=6)


@pytest.mark.parametrize("algorithm", SEARCHES)
def test_each_kind_of_budget_ends_a_run(algorithm):
    assert son_meta.solve(INSTANCE, algorithm, time_limit=0.02).stop in ("time", "finished")
    stalled = son_meta.solve(INSTANCE, algorithm, stall=3000, evaluations=10**9)
    assert (stalled.stop, stalled.evaluations) == ("stall", stalled.trace[-1].evaluations + 3000)
    target = son_meta.solve(INSTANCE, "nearest").cost
    reached = son_meta.solve(INSTANCE, algorithm, target=target, evaluations=10**9)
    assert (reached.stop, reached.evaluations) == ("target", reached.trace[-1].evaluations)
    assert reached.cost <= target
    assert son_meta.solve(INSTANCE, algorithm, target=0).stop == "stall"


def test_the_trace_is_short_and_falls_to_the_cost():
    result = son_meta.solve(generate(3000, 10, partners=2), "sa", evaluations=1_000_000)
    assert 10 < len(result.trace) < 300 < TRACE_LENGTH
    for earlier, later in itertools.pairwise(result.trace):
        assert earlier.evaluations < later.evaluations
        assert earlier.seconds <= later.seconds <= result.seconds
        assert earlier.cost > later.cost
    assert result.trace[-1].cost == result.cost


@pytest.mark.parametrize("algorithm", [*SEARCHES, "auto"])
def test_ctrl_c_keeps_the_best_so_far(algorithm, monkeypatch):
    class PressCtrlC(Observer):
        def progressed(self, progress):
            if progress.evaluations > 5000:
                self.best = progress.best_cost
                signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr(supervisor, "REPORT_SECONDS", 0)
    instance, observer = generate(60, 60), PressCtrlC()
    with pytest.raises(Interrupted) as raised:
        son_meta.solve(instance, algorithm, time_limit=600, observers=[observer])
    result = raised.value.result
    assert result.stop == "interrupted"
    assert result.cost == pytest.approx(plain_cost(instance, result.solution))
    assert result.cost <= observer.best * (1 + 1e-9)
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


@pytest.mark.parametrize("algorithm", [*SEARCHES, "greedy", "auto"])
def test_a_start_is_never_lost(algorithm, tmp_path):
    good = son_meta.solve(INSTANCE, "ga", evaluations=500_000)
    good.save(tmp_path / "good.json")
    for start in (good, good.assignment, tmp_path / "good.json"):
        assert son_meta.solve(INSTANCE, algorithm, start=start, evaluations=50).cost <= good.cost


def test_an_infeasible_start_is_refused():
    start = son_meta.solve(INSTANCE, "nearest")
    with pytest.raises(InputError, match="but max_providers is 2"):
        son_meta.solve(INSTANCE.replace(max_providers=2), "sa", start=start)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"algorithm": "taboo"}, r"unknown algorithm 'taboo' \(did you mean 'tabu'"),
        ({"params": {"rc": 0.9}}, r"unknown parameter 'rc' \(did you mean 'r_c'"),
        ({"algorithm": None, "params": {"r_c": 0.9}}, "auto, has none; name an algorithm"),
        ({"algorithm": print}, r"given by its name.*son_meta\.register"),
        ({"params": {"r_c": 1}}, "r_c must be a number, above 0 and below 1, not 1"),
        ({"params": {"rep_max": "2.5"}}, "rep_max must be a whole number"),
        ({"params": {"t_0": "nan"}}, "t_0 must be a number"),
        ({"neighbourhoods": "swop"}, "did you mean 'swap'"),
        ({"neighbourhoods": "swap=0"}, "must be above 0"),
        ({"time_limit": 0}, "time limit must be"),
        ({"evaluations": 0}, "evaluations must be"),
        ({"target": float("nan")}, "target must be"),
        ({"seed": -1}, "seed must be"),
    ],
)
def test_bad_arguments_are_named(options, message):
    with pytest.raises(InputError, match=message):
        son_meta.solve(INSTANCE, **{"algorithm": "sa"} | options)


def test_objects_of_the_wrong_kind_are_refused_in_words():
    with pytest.raises(InputError, match="an instance is a Problem, a path or a name"):
        son_meta.solve({"access": []})
    with pytest.raises(InputError, match="given by its name"):
        son_meta.compare(INSTANCE, [print, "sa"])


def test_relative_parameters_are_reported_as_absolute():
    params = son_meta.solve(INSTANCE, "sa", params={"t_0": "0.5x", "rep_max": "0.2x"}).params
    default = son_meta.solve(INSTANCE, "sa").params
    assert (params["t_0"], params["rep_max"]) == (default["t_0"] / 2, 125)


def test_results_are_stored_whole(tmp_path):
    result, path = son_meta.solve(INSTANCE, "sa", evaluations=1000), tmp_path / "result.json"
    result.save(path)
    assert Result.load(path) == result
    path.write_text(json.dumps(result.to_dict() | {"format": "son-meta-result/2"}))
    with pytest.raises(InputError, match=r"result\.json: format is 'son-meta-result/2'"):
        Result.load(path)


def test_a_result_of_format_1_opens():
    result = Result.load(Path(__file__).parents[1] / "fixtures" / "result-1.json")
    assert (result.algorithm, result.seed, len(result.assignment)) == ("sa", 3, 3)
