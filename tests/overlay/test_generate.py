import tracemalloc

import networkx as nx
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
        ({"circuits": True, "c2": True}, "cannot go with circuits"),
        ({"max_delay": 9}, "needs circuits"),
        ({"endsystems": 100_000}, "fewer partners"),
        ({"providers": 10**9}, "above the limit"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(InputError, match=message):
        generate(**{"endsystems": 4, "providers": 3} | arguments)


def test_a_seed_keeps_its_linear_instance():
    assert (
        generate(7, 5, access_share=0.6, partners=3, seed=2).digest().startswith("65f2265c479086b6")
    )


@pytest.mark.parametrize("seed", range(3))
def test_circuits_follow_distance_and_the_real_ratios(seed):
    instance = generate(40, 12, circuits=True, partners=5, edge_probability=0.3, seed=seed)
    where = np.array([instance.positions[name] for name in instance.providers])
    offers = instance.transport_offers
    for small, medium, large in zip(offers[::3], offers[1::3], offers[2::3]):
        km = np.hypot(*np.subtract(*where[list(small.link)]))
        assert (small.size, medium.size, large.size) == (1000, 10_000, 100_000)
        assert [medium.fee, large.fee] == pytest.approx(
            [small.fee * 1122 / 455, small.fee * 5648 / 455], rel=1e-4
        )
        assert 0.79 < small.fee / (455 * (1 + km / 480) / 2) < 1.26
        assert instance.transport_delay[small.link] == pytest.approx(km / 200, abs=0.006)
    assert nx.is_connected(graph := nx.Graph(o.link for o in offers)) and len(graph) == 12
    assert (np.bincount([o.link[0] for o in instance.access_offers]) == 4 * 3).all()
    assert (np.diff(instance.demand.indptr) == 5).all()
    assert instance.sent.mean() == pytest.approx(500, rel=0.01)


def test_circuits_are_seeded_and_take_a_limit():
    first, again, other = (generate(5, 3, circuits=True, max_delay=30, seed=s) for s in (1, 1, 2))
    assert first.digest() == again.digest() != other.digest() and first.max_delay == 30
    assert len(generate(1, 1, circuits=True).access_offers) == 3
