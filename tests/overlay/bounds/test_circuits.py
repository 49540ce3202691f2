import functools
import itertools
import math

import numpy as np
import pytest

import son_meta
from son_meta import InfeasibleError, InputError
from son_meta.overlay import Instance, LowerBound, Offer, lower_bound
from son_meta.overlay.bounds.circuits import commodities, levels, tree
from son_meta.overlay.bounds.circuits.knapsack import Knapsack
from son_meta.overlay.circuits import feasibility
from tests.circuit_truth import optimum, stated_cost, tangled


@functools.cache
def cases(count, **shape):
    """Tiny instances with their optima, which are infinite if there is no design."""
    found = []
    for seed in range(count):
        try:
            instance = tangled(seed, **shape)
            instance.attachment_cost  # noqa: B018 - it refuses access links with no room
        except InfeasibleError:
            continue
        found.append((instance, optimum(instance)))
    return found


def feasible(count, **shape):
    return [(instance, least) for instance, least in cases(count, **shape) if least < math.inf]


def in_other_units(instance, money, bandwidth):
    def converted(offers):
        rate = money / bandwidth
        return [
            o._replace(fee=o.fee * money, size=o.size * bandwidth, price=o.price * rate)
            for o in offers
        ]

    prices = {key: getattr(instance, key) for key in ("access", "egress", "transport")}
    return instance.replace(
        **{key: price * (money / bandwidth) for key, price in prices.items()},
        access_offers=converted(instance.access_offers),
        transport_offers=converted(instance.transport_offers),
        demand=instance.demand * bandwidth,
        provider_capacity=instance.provider_capacity * bandwidth,
        provider_fee=instance.provider_fee * money,
        relay_fee=instance.relay_fee * money,
    )


def values(bound, upper):
    seen = [bound.value]
    while not bound.exhausted:
        assert bound.improve(upper) >= 1 and len(seen) < 5000
        seen.append(bound.value)
    return np.array(seen)


def ports(endsystems, providers, seed=0):
    """Sites on a square, with port sizes on every link."""
    rng = np.random.default_rng(seed)
    sites, hubs = rng.random((endsystems, 2)), rng.random((providers, 2))

    def offers(link, one, other, base):
        fee = base * (0.3 + math.dist(one, other))
        return [Offer(link, fee * 2.5**k, 10.0 * 10**k) for k in range(2)]

    links = itertools.product(range(endsystems), range(providers))
    pairs = itertools.combinations(range(providers), 2)
    return Instance(
        endsystems=[f"E{i}" for i in range(endsystems)],
        providers=[f"P{p}" for p in range(providers)],
        demand=rng.random((endsystems, endsystems)) * 4 * (1 - np.eye(endsystems)),
        access_offers=[o for i, p in links for o in offers((i, p), sites[i], hubs[p], 100)],
        transport_offers=[o for p, q in pairs for o in offers((p, q), hubs[p], hubs[q], 60)],
        provider_fee=np.full(providers, 40.0),
        relay_fee=np.full(providers, 20.0),
    )


@pytest.mark.parametrize(
    ("looseness", "money", "bandwidth"),
    [(1, 1, 1), (1.01, 0.1 * math.pi, 0.1), (1e6, 1e11 / 3, 1e9), (2, 1e-9, 1e-7)],
)
def test_the_bound_rises_to_the_optimum_and_never_passes_it(looseness, money, bandwidth):
    for whole, least in feasible(80):
        instance, least = in_other_units(whole, money, bandwidth), least * money
        bound = LowerBound(instance)
        seen = values(bound, least * looseness)
        assert (np.diff(seen) >= -1e-14 * least).all(), whole.name
        assert least * (1 - 2e-10) <= seen[-1] and seen.max() <= least * (1 + 1e-14), whole.name
        if looseness > 1 and least:
            design = bound.design()
            assert instance.cost(design) == pytest.approx(least, rel=2e-10)
            assert bound.choices()[range(len(whole.endsystems)), design[: len(whole.sent)]].all()


def test_branching_settles_whether_a_design_exists_where_the_search_finds_none(monkeypatch):
    def fail(*_):
        raise InfeasibleError("none found")

    monkeypatch.setattr(feasibility, "_arrays_within", fail)
    outcomes = []
    for instance, least in cases(80):
        try:
            result = son_meta.solve(instance.replace(), "greedy", evaluations=100)
        except InfeasibleError as error:
            assert error.proven and least == math.inf, instance.name
        else:
            assert least <= result.cost == stated_cost(instance, result) < math.inf
        outcomes.append(least == math.inf)
    assert 10 < sum(outcomes) < len(outcomes) - 10


def test_demands_that_fit_only_if_they_are_split_are_proven_impossible():
    """Two paths of 10 cannot carry 6 + 6 + 6."""
    narrow = [Offer(link, size=10, most=1) for link in [(3, 4), (4, 6), (3, 5), (5, 6)]]
    instance = Instance(
        endsystems=list("ABCD"),
        providers=[f"P{p}" for p in range(7)],
        demand=[[0, 0, 0, size] for size in (6, 6, 6, 0)],
        access_offers=[Offer((i, p)) for i, p in enumerate([0, 1, 2, 6])],
        transport_offers=[*narrow, *(Offer((p, 3)) for p in range(3))],
    )
    with pytest.raises(InfeasibleError, match=r"proven impossible: .* the room on the links"):
        son_meta.solve(instance, "exact")


@pytest.mark.parametrize(
    ("module", "name", "limit"),
    [
        (tree, "MEMORY", 0),
        (levels, "MOST_ON_A_LINK", 0),
        (levels, "MOST_PRICES", 1),
        (commodities, "LEAST_REFINEMENT", 0),
    ],
)
def test_shortcuts_for_large_instances_lose_no_design(monkeypatch, module, name, limit):
    monkeypatch.setattr(module, name, limit)
    for instance, least in feasible(40, demands=5):
        seen = values(LowerBound(instance), 1.2 * least)
        assert seen.max() == seen[-1] == pytest.approx(least, rel=2e-10), instance.name


def test_exact_proves_what_enumeration_finds():
    for instance, least in feasible(40, demands=5):
        result = son_meta.solve(instance, "exact")
        assert result.optimal and result.cost == stated_cost(instance, result) == least
        assert lower_bound(instance) == pytest.approx(least, rel=2e-10)


def test_exact_has_no_other_engine_for_circuits():
    with pytest.raises(InputError, match="engine=highs needs linear transport prices"):
        son_meta.solve(ports(3, 2), "exact", params={"engine": "highs"})


def test_one_route_for_a_pair_costs_more_than_split_flows_would():
    """Two demands of 6 share their providers, so they cannot take one owned circuit of 10 each."""
    owned = [Offer(link, size=10, most=1) for link in [(0, 1), (0, 2), (2, 1)]]
    instance = Instance(
        endsystems=["A", "B", "C"],
        providers=["P", "Q", "R"],
        demand=[[0, 0, 6], [0, 0, 6], [0, 0, 0]],
        access_offers=[Offer((0, 0)), Offer((1, 0)), Offer((2, 1))],
        transport_offers=[*owned, Offer((0, 1), fee=70.5, size=10)],
    )
    assert lower_bound(instance) == pytest.approx(70.5)


def test_auto_reports_a_close_bound_and_repeats_it():
    first, second = (son_meta.solve(ports(16, 6), evaluations=5_000_000) for _ in range(2))
    assert first.lower_bound == second.lower_bound and first.cost == second.cost
    assert 0.95 * first.cost < first.lower_bound <= first.cost
    assert ports(16, 6).quick_bound() < 0.9 * first.cost


def test_the_suggested_design_can_be_repaired():
    instance = ports(16, 6)
    bound, evaluator = LowerBound(instance), instance.evaluator()
    for _ in range(10):
        bound.improve(math.inf)
    evaluator.repair(bound.design(), son_meta.Random(0))
    assert bound.value < instance.cost(evaluator.solution) < 1.3 * bound.value


def test_too_large_a_case_ends_in_words_with_its_design_and_bound(monkeypatch, caplog):
    instance = ports(16, 6)
    monkeypatch.setattr(commodities, "MOST_POTENTIALS", 6 * 10)
    monkeypatch.setattr("son_meta_plugins.overlay.exact.circuits.FIRST_REVIEW", 3_000_000)
    result = son_meta.solve(instance, "exact")
    span = f"from {result.lower_bound:,.2f} to {result.cost:,.2f}"
    assert f"too large for exact to prove. The optimum lies {span}" in caplog.text
    assert (
        instance.quick_bound() < result.lower_bound < result.cost == instance.cost(result.solution)
    )


def test_the_knapsack_packs_as_sorting_does():
    rng, sack = np.random.default_rng(0), Knapsack(300)
    for count in [1, 2, 7, 40, 300] * 6:
        worth = rng.choice([0, 1, 1 + 1e-9, 3], count) * rng.random(count) ** rng.choice([0, 1, 30])
        volume, room, price = rng.integers(1, 5, count), rng.integers(1, 3 * count), rng.random()
        sack.empty()
        for item in range(count):
            sack.add(item, worth[item], volume[item])
        units, sack.filled = np.sort(worth.repeat(volume))[::-1], 0.0
        assert sack.pack(float(room), 0.0) == pytest.approx(units[:room].sum())
        rest = (units[room : 2 * room] - price).clip(min=0).sum()
        assert sack.pack(float(room), price) == pytest.approx(rest)
