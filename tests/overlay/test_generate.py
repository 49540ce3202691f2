import tracemalloc

import numpy as np
import pytest

from son_meta import InputError
from son_meta.overlay import generate
from tests.truth import optimum, plain_cost, routes


def test_prices_and_demands_follow_the_paper():
    instance = generate(60, 40, edge_probability=0.3, access_share=0.25)
    apart = ~np.eye(40, dtype=bool)
    links, offers = instance.transport[apart], instance.access[np.isfinite(instance.access)]
    assert np.isfinite(links).mean() == pytest.approx(0.3, abs=0.05)
    assert (instance.transport == instance.transport.T).all()
    assert (np.isfinite(instance.access).sum(axis=1) == 10).all()
    for prices in (offers, links[np.isfinite(links)]):
        assert 5 <= prices.min() < 6 and 49 < prices.max() <= 50
    demand = instance.demand.toarray()
    assert not demand.diagonal().any()
    assert ((demand >= 10) & (demand <= 20))[~np.eye(60, dtype=bool)].all()


@pytest.mark.parametrize("seed", range(5))
def test_a_sparse_graph_is_redrawn_until_connected(seed):
    assert np.isfinite(routes(generate(2, 10, edge_probability=0.1, seed=seed))).all()


@pytest.mark.parametrize("seed", range(5))
def test_cheapest_access_is_optimal_in_the_c2_family(seed):
    instance = generate(5, 4, c2=True, access_share=0.75, seed=seed)
    assert plain_cost(instance, instance.access.argmin(axis=1)) == pytest.approx(optimum(instance))


def test_the_seed_decides_the_instance():
    assert generate(5, 4, seed=3).digest() == generate(5, 4, seed=3).digest()
    assert generate(5, 4, seed=3).digest() != generate(5, 4, seed=4).digest()


def test_sparse_demand_needs_no_square_matrix():
    tracemalloc.start()
    demand = generate(5_000, 10, partners=3).demand
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert (np.diff(demand.indptr) == 3).all() and not demand.diagonal().any()
    assert peak < 5_000**2


def test_every_endsystem_reaches_a_provider():
    assert (np.isfinite(generate(4, 5, access_share=0).access).sum(axis=1) == 1).all()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"endsystems": 0}, "endsystems must be a whole number"),
        ({"providers": 2.5}, "providers must be a whole number"),
        ({"seed": -1}, "seed must be"),
        ({"access_share": 1.5}, "access_share must be a number from 0 to 1"),
        ({"edge_probability": float("nan")}, "edge_probability must be"),
        ({"edge_probability": 0}, "no connected graph"),
        ({"partners": 4}, "must be below the 4 endsystems"),
        ({"endsystems": 100_000}, "fewer partners"),
        ({"providers": 10**9}, "above the limit"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(InputError, match=message):
        generate(**{"endsystems": 4, "providers": 3} | arguments)
