"""The built-in algorithms against brute force and published optima."""

import csv
import math

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import son_meta
from son_meta.overlay import Instance, generate
from tests.truth import awkward, optimum, plain_cost

SEARCHES = ["sa", "tabu", "ga", "auto"]
LITERATURE = ["ils", "vns", "lahc", "tempering", "alns"]


@settings(max_examples=80)
@given(seed=st.integers(0, 10**6))
@pytest.mark.parametrize("algorithm", [*SEARCHES, "greedy", "nearest"])
def test_small_instances_against_brute_force(algorithm, seed):
    instance = awkward(seed)
    best = optimum(instance)
    assume(best < math.inf)
    result = son_meta.solve(instance, algorithm, evaluations=300_000, target=best, seed=seed)
    assert result.cost == pytest.approx(plain_cost(instance, result.solution))
    assert result.lower_bound <= best * (1 + 1e-9)
    if algorithm in SEARCHES or result.optimal:
        assert result.cost == pytest.approx(best)


@pytest.mark.parametrize("algorithm", [*SEARCHES, "greedy"])
def test_price_units_do_not_matter(algorithm):
    instance = generate(20, 15, seed=2)
    dearer = instance.replace(access=instance.access * 1024, transport=instance.transport * 1024)
    first, second = (son_meta.solve(i, algorithm, evaluations=5000) for i in (instance, dearer))
    assert (first.solution, first.cost * 1024) == (second.solution, second.cost)


@pytest.mark.parametrize("algorithm", [*SEARCHES, "greedy", "nearest"])
@pytest.mark.parametrize(("m", "n", "demand"), [(1, 3, 2), (3, 1, 2), (3, 3, 0), (4, 4, 1)])
def test_degenerate_and_flat_instances(algorithm, m, n, demand):
    instance = Instance(
        endsystems=list("abcd"[:m]),
        providers=list("PQRS"[:n]),
        access=np.ones((m, n)),
        transport=np.zeros((n, n)),
        demand=np.full((m, m), demand),
    )
    result = son_meta.solve(instance, algorithm)
    assert (result.cost, result.optimal) == (2 * demand * m * m, True)


@pytest.mark.parametrize("algorithm", LITERATURE)
def test_methods_of_the_literature_find_optima_in_any_price_units(algorithm):
    for seed in range(4):
        instance = generate(7, 5, seed=seed).replace(max_providers=[None, 3][seed % 2])
        dearer = instance.replace(access=instance.access * 64, transport=instance.transport * 64)
        first, second = (
            son_meta.solve(i, algorithm, evaluations=100_000) for i in (instance, dearer)
        )
        assert first.cost == pytest.approx(optimum(instance))
        assert [p.evaluations for p in first.trace] == [p.evaluations for p in second.trace]


@pytest.mark.parametrize("algorithm", LITERATURE)
def test_methods_of_the_literature_end_with_no_budget(algorithm):
    result = son_meta.solve(generate(12, 8, seed=1), algorithm)
    assert result.stop == "stall"


def test_a_release_1_plugin_wins_over_the_built_in_lahc(request, fresh_registry):
    son_meta.register(request.config.rootpath / "tests/fixtures/late_acceptance.py")
    assert son_meta.solve(generate(6, 5), "lahc", evaluations=100).params == {"length": 2000}


@pytest.mark.parametrize("terms", [{"max_providers": 2}, {"provider_fee": np.full(9, 40.0)}])
def test_greedy_opens_the_providers_that_serve_most(terms):
    # Two villages, each with a provider in its middle, and a remote first endsystem with its own.
    places = np.array([50.0, 0, 1, 2, 3, 4, 100, 101, 102])
    apart = abs(places[:, None] - places)
    demand = np.diag([1.0, *[5.0] * 8])
    names = [f"n{k}" for k in range(9)]
    instance = Instance(
        endsystems=names, providers=names, access=apart, transport=apart, demand=demand, **terms
    )
    assert son_meta.solve(instance, "greedy").cost == son_meta.solve(instance, "exact").cost


def test_nearest_takes_the_cheapest_access():
    instance = generate(30, 10, access_share=0.5, seed=4)
    assert son_meta.solve(instance, "nearest").solution == tuple(instance.access.argmin(axis=1))


def test_randomised_greedy_repeats_until_the_budget_ends():
    instance = generate(20, 10, seed=5)
    once = son_meta.solve(instance, "greedy", evaluations=100_000)
    many = son_meta.solve(instance, "greedy", evaluations=100_000, params={"randomness": 0.1})
    assert (once.stop, many.stop) == ("finished", "evaluations")
    assert len(many.trace) > len(once.trace) == 1


def test_ga_works_without_local_search():
    instance = generate(7, 5, seed=6)
    result = son_meta.solve(instance, "ga", evaluations=100_000, params={"local_search": False})
    assert result.cost == pytest.approx(optimum(instance))


@pytest.mark.parametrize("algorithm", ["sa", "tabu", "ga"])
@pytest.mark.parametrize("mix", ["swap", "merge", "reassign=5,swap,merge=0.5", "expand,gather"])
def test_any_mix_of_neighbourhoods_runs_checked(algorithm, mix):
    instance = generate(8, 5, seed=7)
    result = son_meta.solve(instance, algorithm, neighbourhoods=mix, evaluations=3000, check=True)
    assert list(result.neighbourhoods) == [part.partition("=")[0] for part in mix.split(",")]
    assert result.cost < result.trace[0].cost


class TestAnnealingSchedule:
    instance = generate(30, 20, seed=8)

    def run(self, **options):
        return son_meta.solve(self.instance, "sa", **options)

    def test_defaults_are_the_papers(self):
        result = self.run()
        assert result.params["t_0"] / result.params["t_f"] == pytest.approx(1e4)
        assert (result.params["r_c"], result.params["rep_max"]) == (0.95, 2 * 30 * 20)

    def test_one_schedule_has_180_levels(self):
        assert self.run(params={"t_0": 100, "rep_max": 10}).evaluations == 1800

    @pytest.mark.parametrize("params", [{}, {"r_c": 0.99}, {"rep_max": 5000}])
    def test_a_short_budget_is_used_up_and_ends_cold(self, params):
        result = self.run(evaluations=20_000, params=params)
        polished = son_meta.solve(self.instance, "tabu", start=result, evaluations=600)
        assert (result.evaluations, polished.cost) == (20_000, result.cost)

    def test_temperatures_must_fall(self):
        with pytest.raises(son_meta.InputError, match=r"t_f .* must not be above t_0"):
            self.run(params={"t_0": 1, "t_f": 2})


@pytest.mark.parametrize("algorithm", SEARCHES)
@pytest.mark.parametrize("name", ["ap50-hubs5", "ap100-hubs20", "ap25-capacity-lt", "ap/25.3"])
def test_published_optima(shared, algorithm, name):
    with (shared / "references.csv").open() as file:
        row = next(row for row in csv.DictReader(file) if name in row["file"])
    target = float(row["cost"]) + 0.01
    result = son_meta.solve(shared / row["file"], algorithm, target=target, evaluations=10**8)
    assert result.cost <= target


@pytest.mark.parametrize("algorithm", [*SEARCHES, "exact"])
@pytest.mark.parametrize("huge", [1e12, 1e18, 1e60])
@pytest.mark.parametrize("seed", range(4))
def test_huge_prices_beside_small_ones_do_not_blur_them(algorithm, huge, seed):
    instance = generate(6, 6, access_share=0.7, seed=seed)
    transport = instance.transport.copy()
    transport[:2, 2:] = transport[2:, :2] = huge
    instance = instance.replace(access=np.minimum(instance.access, huge), transport=transport)
    result = son_meta.solve(instance, algorithm, evaluations=200_000, seed=seed)
    assert result.cost == pytest.approx(optimum(instance), rel=1e-9)
