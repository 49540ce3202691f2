import functools
import math

import numpy as np
import pytest

import son_meta
from son_meta import InfeasibleError, Random
from son_meta.host.supervisor import Supervisor
from son_meta.overlay import Instance, Offer, evaluate, lower_bound
from son_meta.overlay.circuits import feasibility
from tests.circuit_truth import best_along_any_routes, optimum, stated_cost, tangled


@functools.cache
def feasible(count, **shape):
    instances = []
    for seed in range(100 * count):
        try:
            instance = tangled(seed, **shape)
            instance.evaluator()
        except InfeasibleError:
            continue
        instances.append(instance)
        if len(instances) == count:
            return instances
    raise AssertionError("too few instances are feasible")


def truth(instance, solution):
    routes = instance._chosen_routes(solution)
    design = type("Stated", (), {"assignment": instance.assignment(solution), "routes": routes})
    return stated_cost(instance, design)


def test_auto_finds_the_optimum_and_only_the_impossible_is_called_so():
    outcomes = []
    for seed in range(120):
        instance = tangled(seed)
        least = optimum(instance)
        try:
            result = son_meta.solve(instance, evaluations=200_000, target=min(least, 1e9))
        except InfeasibleError as error:
            assert least == math.inf, (seed, error)
            outcomes.append(error.proven)
        else:
            assert result.cost == stated_cost(instance, result) == least, seed
            assert result.lower_bound <= least
            outcomes.append(None)
    assert outcomes.count(None) > 40 and outcomes.count(True) > 15


@pytest.mark.parametrize("name", ["reassign", "exchange", "relocate", "reroute"])
def test_deltas_are_true_and_depend_on_the_design_alone(name):
    changed = 0
    for instance in feasible(15, largest=(6, 5), demands=7):
        evaluator, twin, rng = instance.evaluator(), instance.evaluator(), Random(1)
        moves, twin_moves = (instance.neighbourhoods()[name](e) for e in (evaluator, twin))
        evaluator.randomise(rng)
        for step in range(40):
            move, before = moves.sample(rng), evaluator.solution.copy()
            delta = moves.delta(move)
            twin.load(before)
            assert twin_moves.delta(move) == pytest.approx(delta)
            assert np.array_equal(evaluator.solution, before)
            if step % 3 == 0:
                moves.delta(moves.sample(rng))
            if delta < math.inf and step % 2:
                moves.apply(move)
                after = truth(instance, evaluator.solution)
                assert after - truth(instance, before) == pytest.approx(delta, abs=1e-9)
                assert evaluator.cost() == pytest.approx(after)
                changed += delta != 0
    assert changed > 3


def test_any_vector_loads_at_its_plain_cost_and_repairs_to_a_feasible_one():
    draws, finite = np.random.default_rng(0), 0
    for instance in feasible(15, largest=(6, 5), demands=7):
        evaluator, rng = instance.evaluator(), Random(2)
        evaluator.randomise(rng)
        for _ in range(30):
            vector, parent = evaluator.solution.copy(), evaluator.solution.copy()
            places = draws.integers(len(vector), size=draws.choice([1, 1, 2, len(vector)]))
            vector[places] = draws.integers(evaluator.choices, size=len(places))
            evaluator.load(vector)
            assert evaluator.cost() == pytest.approx(instance.cost(vector))
            finite += evaluator.cost() < math.inf
            vector[places[::2]] = -1
            evaluator.repair(vector, rng)
            assert evaluator.cost() == pytest.approx(truth(instance, evaluator.solution))
            evaluator.recombine(evaluator.solution.copy(), parent, rng)
            assert evaluator.cost() == pytest.approx(instance.cost(evaluator.solution))
            assert evaluator.cost() < math.inf
    assert finite > 20


@pytest.mark.parametrize("algorithm", ["sa", "tabu", "ga", "greedy", "nearest"])
def test_other_algorithms_state_true_designs(algorithm):
    for instance in feasible(15, largest=(6, 5), demands=7)[:6]:
        result = son_meta.solve(instance, algorithm, evaluations=3000)
        assert result.cost == pytest.approx(stated_cost(instance, result))


def test_the_free_prices_of_routes_do_not_put_off_the_next_look_at_the_clock(monkeypatch):
    looks, look = [], Supervisor._look
    monkeypatch.setattr(
        Supervisor, "_look", lambda self, _: (looks.append(self._ledger.evaluations), look(self, _))
    )
    result = son_meta.solve(son_meta.generate("circuits", 30), "greedy")
    assert result.evaluations > 20_000
    assert np.diff([*looks, result.evaluations]).max() <= 5000 + len(result.solution)


def test_evaluate_finds_the_best_routes_for_tiny_designs_and_says_so():
    for instance in feasible(20):
        result = son_meta.solve(instance, "nearest")
        design = evaluate(instance, result.assignment)
        u = result.solution[: len(instance.endsystems)]
        assert design.cost == stated_cost(instance, design) == best_along_any_routes(instance, u)
        assert design.routes_found and "gave no routes" in design.to_dict()["notes"][-1]
        assert sum(link.cost for link in design.links) + design.fees == pytest.approx(design.cost)
        given = evaluate(instance, result)
        assert (given.cost, given.routes, given.routes_found) == (result.cost, result.routes, False)


def test_access_offers_alone_keep_the_linear_search_and_its_proofs():
    for instance in feasible(20, routed=False):
        least, result = optimum(instance), son_meta.solve(instance, "exact")
        assert instance.kind == "overlay" and len(result.solution) == len(instance.endsystems)
        assert result.optimal and result.cost == stated_cost(instance, result) == least
        assert lower_bound(instance) <= least and evaluate(instance, result).cost == least


def test_a_first_design_is_found_where_largest_first_strands_traffic():
    """Two parallel paths of 10 must carry 5 + 3 + 2 and 4 + 3 + 3."""
    sizes, hub, left, right, sink = [5, 4, 3, 3, 3, 2], 6, 7, 8, 9
    narrow = [(hub, left), (left, sink), (hub, right), (right, sink)]
    instance = Instance(
        endsystems=[f"E{i}" for i in range(7)],
        providers=[f"P{p}" for p in range(10)],
        demand=[[0] * 6 + [size] for size in [*sizes, 0]],
        access_offers=[Offer((i, p)) for i, p in enumerate([*range(6), sink])],
        transport_offers=[Offer((p, hub)) for p in range(6)]
        + [Offer(link, fee=1 + link[0], size=10, most=1) for link in narrow],
    )
    result = son_meta.solve(instance, "nearest")
    assert result.cost == stated_cost(instance, result) == 31
    with pytest.raises(InfeasibleError, match=r"20\.2 must cross the links of 'P9'.* for 20"):
        son_meta.solve(instance.replace(demand=instance.demand * 1.01))


def test_pairs_share_rows_where_demands_are_far_fewer_than_pairs():
    ring = [Offer((p, (p + 1) % 9), fee=10 + p, size=4) for p in range(9)]
    instance = Instance(
        endsystems=["A", "B", "C"],
        providers=[f"P{p}" for p in range(9)],
        access=np.random.default_rng(0).integers(1, 9, (3, 9)),
        demand=[[0, 5, 0], [0, 0, 3], [2, 0, 0]],
        transport_offers=ring,
    )
    evaluator, rng = instance.evaluator(), Random(0)
    assert len(evaluator.solution) == 3 + 4 * 3 * 9
    evaluator.randomise(rng)
    kinds = [make(evaluator) for make in instance.neighbourhoods().values()]
    for step in range(300):
        moves = kinds[step % len(kinds)]
        if moves.delta(move := moves.sample(rng)) < math.inf:
            moves.apply(move)
        if step % 7 == 0:
            evaluator.load(evaluator.solution.copy())
        assert evaluator.cost() == truth(instance, evaluator.solution)
    assert son_meta.solve(instance, evaluations=100_000).cost == optimum(instance)


def test_a_start_or_the_time_limit_ends_the_search_for_first_routes(monkeypatch):
    """With one circuit a link, P has room for its traffic, but no single route has."""

    def network(most):
        links = [Offer(link, fee=1, size=10, most=most) for link in ((0, 1), (0, 2), (1, 2))]
        return Instance(
            endsystems=["a", "b"],
            providers=["P", "Q", "R"],
            access=[[1, None, None], [None, 1, None]],
            demand=[[0, 15], [0, 0]],
            transport_offers=links,
        )

    monkeypatch.setattr(feasibility, "_MENDING_A_POSITION", 10**15)
    monkeypatch.setattr(feasibility, "_MOST_MENDING", 10**15)
    with pytest.raises(son_meta.InfeasibleError, match="allow more with --time-limit"):
        feasibility.arrays_of(network(1), seconds=0.01)
    # It is taken on trust, so here it shows that no mending is tried.
    known = feasibility.arrays_of(network(2)).feasible_fallback
    assert (feasibility.arrays_of(network(1), known).feasible_fallback == known).all()
