import math
import os
import signal
import subprocess
import time

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from son_meta import InputError, Interrupted, Observer, solve
from son_meta.overlay import LowerBound, generate
from son_meta_plugins.overlay.exact import engines, highs, toulbar2
from son_meta_plugins.overlay.exact.remainder import Limits, Remainder
from tests.truth import awkward, optimum, plain_cost, tight, wide

seeds = st.integers(0, 10**6)
UNLIMITED = Limits(math.inf, math.inf)


@pytest.fixture(params=["highs", "toulbar2"])
def engine(request):
    if request.param == "toulbar2" and engines.importlib.util.find_spec("pytoulbar2") is None:
        pytest.skip("needs the exact extra")
    return request.param


@pytest.fixture
def unaided(monkeypatch):
    """Leave all the work to the engine."""
    monkeypatch.setattr(
        "son_meta_plugins.overlay.auto.improve", lambda search, share: search.randomise()
    )
    monkeypatch.setattr("son_meta_plugins.overlay.exact._raise_bound", lambda *_: None)


@pytest.fixture
def children(monkeypatch):
    started, start = [], subprocess.Popen

    def watched(command, **options):
        process = start(command, **options)
        if command[-1].endswith("exact.child"):
            started.append(process)
        return process

    monkeypatch.setattr(subprocess, "Popen", watched)
    return started


def replace_engine(monkeypatch, solver):
    monkeypatch.setitem(engines.ENGINES, "highs", engines.ENGINES["highs"]._replace(solve=solver))


def check_engine(solver, seed, looseness, family=awkward):
    instance = family(seed)
    best = optimum(instance)
    assume(0 < best < math.inf)
    answer = solver(
        Remainder.of(instance, LowerBound(instance).choices(), best * looseness), UNLIMITED
    )
    assert best * (1 - 5e-10) <= answer.bound <= best
    if looseness > 1:
        assert plain_cost(instance, answer.design) == pytest.approx(best, rel=5e-10)


@given(seeds)
@settings(max_examples=100)
def test_exact_proves_the_true_optimum(seed):
    instance = awkward(seed)
    best = optimum(instance)
    assume(best < math.inf)
    result = solve(instance, "exact", seed=seed)
    assert result.optimal
    assert plain_cost(instance, result.solution) == pytest.approx(best, rel=1e-9)


@given(seeds, st.sampled_from([1, 1 + 1e-8, 1.5]), st.sampled_from([0, 10**6]))
def test_both_programs_for_highs_match_brute_force(seed, looseness, most_entries):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(highs, "MOST_TABLE_ENTRIES", most_entries)
        check_engine(highs.solve, seed, looseness)


@given(seeds, st.sampled_from([1, 1 + 1e-8, 1.5]))
def test_the_network_for_toulbar2_matches_brute_force(seed, looseness):
    pytest.importorskip("pytoulbar2")
    handler = signal.getsignal(signal.SIGINT)
    try:
        check_engine(toulbar2.solve, seed, looseness)
    finally:
        signal.signal(signal.SIGINT, handler)


@given(st.sampled_from([tight, wide]), seeds, st.sampled_from([0, 10**6]))
def test_highs_is_right_on_numbers_that_are_far_apart_or_nearly_equal(family, seed, most_entries):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(highs, "MOST_TABLE_ENTRIES", most_entries)
        check_engine(highs.solve, seed, 1.01, family)


@given(st.sampled_from([tight, wide]), seeds)
def test_toulbar2_states_no_false_bound_on_such_numbers(family, seed):
    pytest.importorskip("pytoulbar2")
    instance, handler = family(seed), signal.getsignal(signal.SIGINT)
    best = optimum(instance)
    assume(0 < best < math.inf)
    try:
        remainder = Remainder.of(instance, LowerBound(instance).choices(), 1.01 * best)
        assert toulbar2.solve(remainder, UNLIMITED).bound <= best
    finally:
        signal.signal(signal.SIGINT, handler)


def test_an_engine_proves_the_optimum_silently(engine, unaided, children, capfd):
    instance = generate(7, 4).replace(
        provider_fee=[90, 10, 0, 300], provider_capacity=[300] * 4, max_providers=3
    )
    result = solve(instance, "exact", params={"engine": engine})
    assert result.optimal
    assert result.cost == pytest.approx(optimum(instance), rel=1e-9)
    assert len(children) == 1
    assert capfd.readouterr() == ("", "")


def test_an_engine_that_runs_out_of_evaluations_claims_no_proof(monkeypatch, unaided, children):
    pytest.importorskip("pytoulbar2")
    monkeypatch.setattr("son_meta_plugins.overlay.exact.process.ROOT_NODES", 0)
    instance = generate(30, 30, seed=1)
    first, second = (
        solve(instance, "exact", params={"engine": "toulbar2"}, evaluations=3_000_000)
        for _ in range(2)
    )
    assert len(children) == 2
    assert not first.optimal
    assert first.lower_bound <= solve(instance).cost
    assert (first.solution, first.lower_bound) == (second.solution, second.lower_bound)
    assert first.evaluations == second.evaluations


def hang(remainder, limits):
    time.sleep(600)


def abort(remainder, limits):
    os._exit(3)


def fail(remainder, limits):
    raise MemoryError("no room")


def test_an_engine_that_overruns_is_stopped(monkeypatch, unaided, children):
    replace_engine(monkeypatch, hang)
    result = solve(generate(9, 9), "exact", params={"engine": "highs"}, time_limit=0.3)
    assert (result.stop, result.optimal) == ("time", False)
    assert children[0].returncode is not None


def test_ctrl_c_stops_the_engine_and_keeps_the_design(monkeypatch, unaided, children):
    class Impatient(Observer):
        def progressed(self, progress):
            if children:
                signal.raise_signal(signal.SIGINT)

    replace_engine(monkeypatch, hang)
    instance = generate(9, 9)
    with pytest.raises(Interrupted) as caught:
        solve(instance, "exact", params={"engine": "highs"}, observers=[Impatient()])
    result = caught.value.result
    assert result.cost == pytest.approx(plain_cost(instance, result.solution))
    assert children[0].returncode is not None


@pytest.mark.parametrize(("solver", "cause"), [(abort, "exit status 3"), (fail, "no room")])
def test_an_engine_that_fails_costs_only_the_proof(monkeypatch, unaided, solver, cause):
    replace_engine(monkeypatch, solver)
    with pytest.warns(UserWarning, match=cause):
        assert not solve(generate(9, 9), "exact", params={"engine": "highs"}).optimal


def test_a_model_too_large_is_refused_before_it_is_built(engine, children):
    with pytest.raises(InputError, match=r"too large for exact.*memory allows 0.001"):
        solve(generate(50, 50, seed=2), "exact", params={"engine": engine, "memory": 0.001})
    assert not children


def test_toulbar2_is_optional(monkeypatch):
    monkeypatch.setattr(engines.importlib.util, "find_spec", lambda name: None)
    assert engines.choose_engine("auto", generate(3, 3)).name == "HiGHS"
    with pytest.raises(InputError, match=r"pip install .*\[exact\]"):
        engines.choose_engine("toulbar2", generate(3, 3))


def test_at_its_limit_exact_returns_a_design_and_a_bound():
    instance = generate(50, 50, seed=2)
    first, second = (solve(instance, "exact", evaluations=8_000_000) for _ in range(2))
    assert not first.optimal
    assert 0.95 * first.cost < first.lower_bound < first.cost
    assert first.evaluations <= 8_000_000
    assert np.array_equal(first.solution, second.solution)
    assert first.lower_bound == second.lower_bound


def stopped_once(remainder, limits):
    mark = os.environ["MARK"]
    if not os.path.exists(mark):
        os.mkdir(mark)
        signal.raise_signal(signal.SIGTERM)
    return highs.solve(remainder, limits)


@pytest.mark.skipif(os.name == "nt", reason="needs POSIX signals")
def test_an_engine_stopped_from_outside_starts_again(monkeypatch, unaided, tmp_path):
    monkeypatch.setenv("MARK", str(tmp_path / "mark"))
    replace_engine(monkeypatch, stopped_once)
    assert solve(generate(6, 4), "exact", params={"engine": "highs"}).optimal
    assert (tmp_path / "mark").exists()


@pytest.mark.parametrize("unit", [1e6, 1e9])
def test_large_demands_that_fill_the_capacities_exactly_are_proven_optimal(unit):
    sent = unit + np.random.default_rng(0).integers(0, 100, (3, 3))
    demand = np.roll(np.diag(sent.ravel()), 1, axis=1)
    instance = generate(9, 3).replace(demand=demand, provider_capacity=sent.sum(axis=1))
    result = solve(instance, "exact")
    assert result.optimal
    assert result.cost == pytest.approx(optimum(instance), abs=0.5)
