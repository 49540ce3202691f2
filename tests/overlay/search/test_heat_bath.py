import math

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from scipy.sparse import eye_array

from son_meta import InputError, Random, solve
from son_meta.overlay import HeatBath, Instance, generate
from son_meta_plugins.overlay.auto import pool
from tests.truth import awkward, optimum, plain_cost, plain_costs, tight, wide

seeds = st.integers(0, 10**6)


def sweep(bath, *heats):
    for heat in heats:
        done = bath.sweeps
        while bath.sweeps == done:
            bath.step(heat)
    return bath.solution()


def single_moves(instance, design):
    """The cost with each endsystem on each provider, and the others where they are."""
    size, providers = instance.access.shape
    designs = np.tile(design, (size, providers, 1))
    designs[np.arange(size), :, np.arange(size)] = np.arange(providers)
    return plain_costs(instance, designs.reshape(-1, size)).reshape(size, providers)


@given(st.sampled_from([awkward, tight, wide]), seeds)
@settings(max_examples=60)
def test_every_design_that_it_visits_is_feasible(family, seed):
    instance = family(seed)
    assume(optimum(instance) < math.inf)
    bath = HeatBath(instance, Random(seed))
    for heat in (100, 1, 1, 0):
        assert plain_cost(instance, sweep(bath, heat)) < math.inf


def dense_and_directed():
    instance, rng = generate(70, 5, access_share=0.8), np.random.default_rng(0)
    return instance.replace(transport=instance.transport * rng.uniform(0.1, 1, (5, 5)))


@pytest.mark.parametrize("seed", [*range(25), None])
def test_prices_are_the_plain_costs_and_cold_sweeps_end_where_no_move_pays(seed):
    instance = dense_and_directed() if seed is None else awkward(seed, constrained=False)
    if seed is not None and optimum(instance) == math.inf:
        return
    bath = HeatBath(instance, Random(0))
    design = sweep(bath, 1, *[0] * 20)
    costs, prices = single_moves(instance, design), bath.prices(np.arange(len(design)))
    assert costs.min() >= plain_cost(instance, design) * (1 - 1e-6)
    changes = prices - prices[np.arange(len(design)), design][:, None]
    assert changes == pytest.approx(costs - plain_cost(instance, design), rel=1e-5, abs=0.05)


def test_providers_are_drawn_by_their_boltzmann_weights():
    size = 4000
    instance = Instance(
        endsystems=[f"E{i}" for i in range(size)],
        providers=["A", "B", "C"],
        access=np.tile([1.0, 2.0, 3.0], (size, 1)),
        transport=np.ones((3, 3)),
        demand=eye_array(size),
    )
    weights = np.exp(-np.arange(3.0))
    shares = np.bincount(sweep(HeatBath(instance, Random(0)), 1)) / size
    assert shares == pytest.approx(weights / weights.sum(), abs=0.03)


def test_a_step_is_charged_for_each_provider_on_offer_that_an_endsystem_can_reach():
    bath = HeatBath(generate(30, 10, access_share=0.5), Random(0))
    assert (bath.step(0), bath.step(0, evaluations=12), bath.sweeps) == (150, 15, 1)


@pytest.mark.parametrize(
    ("design", "providers"), [([0, 1], None), ([0, 1, 3], None), ([0, 1, 2], []), ([0.5] * 3, None)]
)
def test_a_bad_design_is_refused(design, providers):
    with pytest.raises(InputError, match=r"design|providers"):
        HeatBath(generate(3, 3), Random(0)).load(design, providers)


@given(st.sampled_from([awkward, tight, wide]), seeds)
@settings(max_examples=40)
def test_auto_is_sound_on_any_instance_that_it_takes_for_large(family, seed):
    instance = family(seed)
    assume((best := optimum(instance)) < math.inf)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(pool, "LARGE", 1)
        result = solve(instance, evaluations=5000, seed=seed)
    assert result.cost == pytest.approx(plain_cost(instance, result.solution), rel=1e-9)
    assert result.lower_bound <= best * (1 + 1e-9)


@pytest.mark.parametrize(
    "limits",
    [{}, {"max_providers": 4}, {"provider_fee": [4e4] * 30}],
    ids=["plain", "limit", "fee"],
)
def test_auto_repeats_itself_on_a_large_overlay_and_beats_annealing(limits):
    instance, budget = generate(1000, 30, partners=5).replace(**limits), 6_000_000
    first, second = (solve(instance, evaluations=budget) for _ in range(2))
    assert (first.solution, first.lower_bound) == (second.solution, second.lower_bound)
    assert first.evaluations == budget
    as_long = budget // 12  # A sweep sees that many prices in the time of one delta.
    assert first.cost < solve(instance, "sa", evaluations=as_long).cost


def test_with_no_budget_a_long_anneal_is_not_taken_for_a_stall(monkeypatch):
    monkeypatch.setattr("son_meta_plugins.overlay.auto.MOST_PATIENCE", 1)
    instance = generate(1000, 30, partners=5)
    assert solve(instance).cost < 1.001 * solve(instance, evaluations=10**7).cost


def test_a_budget_below_one_sweep_still_gains_on_the_nearest_design():
    instance = generate(1000, 30, partners=5)
    assert solve(instance, evaluations=20_000).cost < solve(instance, "nearest").cost
