import networkx as nx
import numpy as np
import pytest

from son_meta import InputError, load
from son_meta.overlay import from_networkx, network_names

DEGREE = 111.195
"""Kilometres along the equator."""


def placed(**positions):
    graph = nx.path_graph(positions)
    nx.set_node_attributes(graph, {k: at for k, at in positions.items() if at}, "pos")
    return graph


def said(instance, words):
    return any(words in note for note in instance.notes)


def test_prices_follow_great_circles():
    graph = placed(a=(178, 0), b=(-179, 0), c=(-178, 0))
    instance = from_networkx(graph, access_per_km=2, transport_per_km="0.5")
    assert instance.access[0] == pytest.approx(2 * DEGREE * np.array([0, 3, 4]), rel=1e-5)
    assert instance.transport[0].tolist() == pytest.approx([0, 1.5 * DEGREE, np.inf], rel=1e-5)
    assert said(instance, "Prices are modelled from distance")


def test_positions_beyond_degrees_are_a_plane():
    instance = from_networkx(placed(a=(0, 0), b=(300, 400)))
    assert instance.transport[0, 1] == 500 and said(instance, "not degrees")
    assert from_networkx(placed(a=(0, 0), b=(3, 4)), coordinates="plane").transport[0, 1] == 5
    with pytest.raises(InputError, match=r"'b' is at \(300, 400\)"):
        from_networkx(placed(a=(0, 0), b=(300, 400)), coordinates="degrees")


def test_lengths_come_before_a_drawing():
    graph = placed(a=(0, 0), b=(0.3, 0.4), c=(1, 1))
    nx.set_edge_attributes(graph, 100, "weight")
    assert from_networkx(graph, access_per_km=1).access[0].tolist() == [0, 100, 200]


def test_a_node_without_coordinates_lies_amid_its_neighbours():
    instance = from_networkx(placed(a=(10, 0), b=None, c=(20, 0)))
    assert instance.positions["b"] == pytest.approx((15, 0)) and said(instance, "neighbours: 'b'")


def test_a_node_that_cannot_be_placed_is_named():
    graph = placed(a=(10, 0), b=(20, 0))
    graph.add_node("island")
    with pytest.raises(InputError, match="'island' has no coordinates"):
        from_networkx(graph)
    assert from_networkx(graph, coordinates="none").access[0].tolist() == [0, 3, np.inf]


def test_the_cheapest_of_parallel_directed_offers_wins():
    graph = nx.MultiDiGraph()
    graph.add_edge("a", "b", price=5, isp="Dear")
    graph.add_edge("a", "b", Price=2, isp="Cheap")
    instance = from_networkx(graph)
    assert instance.transport.tolist() == [[0, 2], [np.inf, 0]]
    assert instance.transport_isp == {(0, 1): "Cheap"}


def test_repeated_labels_stay_apart():
    graph = nx.path_graph(3)
    nx.set_node_attributes(graph, {0: "Paris", 1: "Paris"}, "label")
    assert from_networkx(graph).endsystems == ("Paris (0)", "Paris (1)", "2")


def test_gravity_goes_by_population_or_else_by_links():
    graph = nx.path_graph(3)
    instance = from_networkx(graph)
    assert instance.demand.toarray()[0] == pytest.approx([0, 200, 100])
    assert said(instance, "gravity")
    nx.set_node_attributes(graph, {0: 1, 1: 1, 2: 2}, "population")
    assert from_networkx(graph).demand.toarray()[0] == pytest.approx([0, 100, 200])


def test_every_form_of_demand(tmp_path):
    (tmp_path / "demand.csv").write_text("src;dst;bandwidth\nA;b;2,5\n")
    matrix = [[0, 2.5], [0, 0]]
    for demand in (tmp_path / "demand.csv", {("a", "b"): 2.5}, {"a": {"b": 2.5}}, matrix):
        instance = from_networkx(nx.path_graph("ab"), demand=demand)
        assert instance.demand.toarray().tolist() == matrix and not said(instance, "gravity")


@pytest.mark.parametrize(
    ("graph", "options", "message"),
    [
        (nx.Graph(), {}, "no nodes"),
        (nx.Graph([(0, 1, {"length": -1})]), {}, "length of the link from '0' to '1' is -1"),
        (nx.Graph([(0, 1, {"length": 1}), (1, 2)]), {}, "some have none"),
        (placed(a=(1, "north"), b=(2, 2)), {}, "coordinate of node 'a' is 'north'"),
        (nx.path_graph(2), {"access_per_km": "nan"}, "access_per_km is 'nan'"),
        (nx.path_graph(2), {"coordinates": "degree"}, "did you mean 'degrees'"),
        (nx.path_graph(["Bonn"]), {"demand": {("Bonn", "Bon"): 1}}, "did you mean 'Bonn'"),
    ],
)
def test_bad_graphs(graph, options, message):
    with pytest.raises(InputError, match=message):
        from_networkx(graph, **options)


def test_every_sndlib_network_has_its_own_demand_and_sensible_lengths():
    names = [name for name in network_names() if name.startswith("sndlib/")]
    assert len(names) == 26
    for name in names:
        instance = load(name, access_per_km=1)
        linked = np.isfinite(instance.transport)
        assert instance.transport[linked] == pytest.approx(instance.access[linked], 0.01, 2)
        assert np.isfinite(instance.access).all() and not said(instance, "gravity")


@pytest.mark.parametrize("name", ["sndlib/cost26", "cost266", "sndlib/../sndlib/cost266"])
def test_an_unknown_network_gets_the_nearest(name):
    with pytest.raises(InputError, match="did you mean 'sndlib/cost266'"):
        load(name)
