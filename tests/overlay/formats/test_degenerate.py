"""Input that is lawful, but seldom meant, is never taken in silence."""

import networkx as nx
import pytest

import son_meta
from son_meta import InputError, load
from son_meta.overlay import from_networkx
from tests.dial import run_inline
from tests.planning import PAIR, pair_cost, save_folder

PLACES = {"a": (2, 48), "b": (8, 50), "c": (9, 45)}


def line(places=PLACES, nodes="abc", **lengths):
    graph = nx.path_graph(nodes)
    for node, (lon, lat) in places.items():
        graph.nodes[node].update(lon=lon, lat=lat)
    for key, value in lengths.items():
        nx.set_edge_attributes(graph, value, key)
    return graph


@pytest.mark.parametrize(
    ("tables", "cost", "told"),
    [
        ({"demand": PAIR["demand"] + "A,B,10\nb,a,5"}, 120, "2 repeated pairs were added"),
        ({"transport": PAIR["transport"] + "P,Q,3"}, 60, "row 3, column C (price): an earlier"),
        ({"access": PAIR["access"] + "A,P,3"}, 60, "row 4, column C (price): an earlier"),
        ({"demand": PAIR["demand"] + "A,A,7"}, 74, "1 site to itself"),
        ({"transport": "latency (ms),P,Q\nP,0,2\nQ,2,0"}, 60, "is headed 'latency (ms)'"),
        ({"transport": "from,to,speed,monthly cost\nP,Q,1000,2"}, 60, "a whole circuit"),
        ({"providers": "provider,fee,capacity\n"}, 60, "providers.csv has no rows"),
        ({"demand": "from,to,bandwidth\nA,B,0"}, 0, "there is no demand"),
        ({"transport": "from,to,price\nP,Q,0"}, 30, "every transport price is 0"),
        ({"access": "endsystem,provider,price\nA,P,0\nB,Q,0"}, 30, "every access price is 0"),
        ({"transport": "from,to,price\n"}, float("inf"), "no links between providers"),
    ],
)
def test_tables(tmp_path, tables, cost, told):
    instance = load(save_folder(tmp_path, PAIR | tables))
    assert pair_cost(instance) == cost and told in " ".join(instance.notes)


def test_plain_tables_need_no_note(tmp_path):
    assert load(save_folder(tmp_path, PAIR)).notes == ()


@pytest.mark.parametrize(
    "graph",
    [
        line({"a": (2, 48)}),
        line(dict.fromkeys("abc", (2, 48))),
        line(dict.fromkeys("abc", (0, 0))),
        line({"a": (2, 48), "b": (8, 50)}, nodes="abcde"),
    ],
)
def test_too_few_positions_give_way_to_hops(graph):
    instance = from_networkx(graph)
    assert instance.access[0, :3].tolist() == [0, 3, 6] and "coordinates=none" in instance.notes[0]


def test_a_node_at_zero_degrees_is_doubted():
    assert "Atlantic" in from_networkx(line(PLACES | {"c": (0, 0)})).notes[0]


@pytest.mark.parametrize("weight", [1, 1e9])
def test_weights_that_are_no_kilometres_are_not_used(weight):
    instance = from_networkx(line(weight=weight))
    assert instance.digest() == from_networkx(line()).digest()
    assert "'weight' is far" in instance.notes[0]
    assert from_networkx(line(weight=weight), length="weight").transport[0, 1] == weight


@pytest.mark.parametrize(("length", "odd"), [(600, False), (330, True), (600_000, True)])
def test_lengths_are_used_and_doubted(length, odd):
    instance = from_networkx(line(length=length))
    assert instance.transport[0, 1] == length and "from 'length'" in str(instance.notes)
    assert ("great-circle" in str(instance.notes)) == odd


def test_lengths_under_another_name():
    assert from_networkx(line(Fibre=700), length="fibre").transport[0, 1] == 700
    with pytest.raises(InputError, match="did you mean 'fibre'"):
        from_networkx(line(fibre=700), length="fiber")


def test_a_comparison_passes_warnings_on(tmp_path, caplog, monkeypatch):
    run_inline(monkeypatch)
    folder = save_folder(tmp_path / "plan", PAIR | {"transport": "from,to,price\nP,Q,0"})
    son_meta.compare(folder, algorithms="nearest", runs=1, evaluations=1)
    assert "Warning: plan: every transport price is 0." in caplog.text
