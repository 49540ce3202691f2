import math
import runpy

import numpy as np
import pytest

from son_meta.overlay import Offer
from son_meta.overlay.data.tariffs import purchase
from tests.circuit_truth import link_cost, mixed_offers

LINK, NO_PRICES = (0, 1), (math.inf, math.inf)


def draw(seed):
    rng = np.random.default_rng(seed)
    prices = tuple(rng.choice([math.inf, math.inf, 0, 2, 5, 12], 2))
    return tuple(mixed_offers(rng, LINK)), tuple(rng.integers(0, 13, 2)), prices, seed % 2 == 0


def test_the_cheapest_mix_is_the_least_over_all_counts():
    for seed in range(600):
        offers, loads, prices, shared = draw(seed)
        bought = purchase(offers, loads, prices, shared)
        assert bought.cost == pytest.approx(link_cost(offers, loads, prices, shared)), seed
        if bought.cost < math.inf:
            parts = [count * o.fee + o.price * sum(on) for o, count, on in bought.circuits]
            parts += [load * price for load, price in zip(bought.metered, prices) if load]
            assert sum(parts) == pytest.approx(bought.cost), seed
            for offer, count, carried in bought.circuits:
                assert count <= offer.most
                assert (sum(carried) if shared else max(carried)) <= count * offer.size


def test_it_agrees_with_the_outside_checker(shared):
    checker = runpy.run_path(str(shared / "tools" / "check_result.py"))["link_cost"]
    for seed in range(60):
        offers, loads, prices, both = draw(seed)
        loads = tuple(load * (1.7 if seed % 3 else 10) for load in loads)
        plain = [{k: v for k, v in o._asdict().items() if v != math.inf} for o in offers]
        expected = checker(plain, loads, prices, both)
        assert purchase(offers, loads, prices, both).cost == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize(
    ("load", "circuits"), [(0.1 + 0.2, 1), (0.3, 1), (0.300001, 2), (sum([0.1] * 30), 10), (0, 0)]
)
def test_rounding_in_a_sum_buys_no_further_circuit(load, circuits):
    assert purchase([Offer(LINK, 1, 0.3)], (load, 0), NO_PRICES).cost == circuits


def test_millions_of_circuits_at_equal_rates_are_not_enumerated():
    offers = [Offer(LINK, size, size) for size in (1, 10, 100, 400)]
    assert purchase(offers, (123_456_789.5, 5), NO_PRICES).cost == 123_456_790
