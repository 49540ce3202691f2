"""Circuits and delays on networks: modelled from distance, or an SNDlib file's own."""

import json
import math

import networkx as nx
import numpy as np
import pytest

import son_meta
from son_meta import InputError
from son_meta.cli.main import main
from son_meta.overlay import Offer, from_networkx

NATIVE = """?SNDlib native format
NODES (
  A ( 2.35 48.86 )
  B ( 8.68 50.11 )
  C ( 4.90 52.37 )
)
LINKS (
  L1 ( A B ) 15.0 7.0 0.5 0.0 ( 10.0 100.0 40.0 250.0 )
  L2 ( C B ) 0.0 0.0 0.0 9.0 ( 10.0 80.0 )
)
DEMANDS (
  D1 ( C A ) 1 12.0 UNLIMITED
)
"""
MODULE = "<addModule><capacity>{}</capacity><cost>{}</cost></addModule>"
XML = f"""<network xmlns="http://sndlib.zib.de/network"><networkStructure>
<nodes coordinatesType="geographical">
<node id="A"><coordinates><x>2.35</x><y>48.86</y></coordinates></node>
<node id="B"><coordinates><x>8.68</x><y>50.11</y></coordinates></node>
<node id="C"><coordinates><x>4.90</x><y>52.37</y></coordinates></node></nodes><links>
<link id="L1"><source>A</source><target>B</target><routingCost>0.5</routingCost>
<preInstalledModule><capacity>15</capacity><cost>7</cost></preInstalledModule>
<additionalModules>{MODULE.format(10, 100)}{MODULE.format(40, 250)}</additionalModules></link>
<link id="L2"><source>C</source><target>B</target><setupCost>9</setupCost>
<additionalModules>{MODULE.format(10, 80)}</additionalModules></link></links></networkStructure>
<demands><demand id="D1"><source>C</source><target>A</target><demandValue>12</demandValue></demand>
</demands></network>"""


@pytest.fixture
def sndlib(tmp_path):
    def load(text=NATIVE, **options):
        (tmp_path / "net").write_text(text)
        return son_meta.load(tmp_path / "net", **options)

    return load


@pytest.mark.parametrize("text", [NATIVE, XML], ids=["native", "xml"])
def test_sndlib_files_sell_their_own_modules(sndlib, text):
    instance = sndlib(text, circuits=True)
    assert instance.transport_offers == (
        Offer((0, 1), size=15, price=0.5, most=1),
        Offer((0, 1), 100, 10, 0.5),
        Offer((0, 1), 250, 40, 0.5),
        Offer((2, 1), 80, 10),
    )
    assert instance.endsystems == ("A", "C") and instance.demand[1, 0] == 12
    assert instance.access_offers == (Offer((0, 0)), Offer((1, 2))) and instance.shared_circuits
    assert np.isinf(instance.access).all() and np.isinf(instance.transport[0, 1])
    assert instance.transport_delay[0, 1] == pytest.approx(478 / 200, abs=0.01)
    assert "setup cost of 1 link; the cost of installed capacity on 1 link" in str(instance.notes)


def test_sndlib_modules_are_used_only_when_asked(sndlib):
    assert not sndlib().lists_routes
    assert not sndlib(circuits="yes", shared_circuits="no").shared_circuits
    assert "modelled" in sndlib(circuits="distance").notes[-2]


@pytest.mark.parametrize(
    ("terms", "cause"),
    [
        ("0 0 0 0 ( 10 )", "line 9: a link must be written as"),
        ("0 0 0 ( 10 80 )", "line 9: a link must be written as"),
        ("0 0 0 0 ( 10 dear )", "line 9: a module's cost is 'dear'"),
        ("-1 0 0 0 ( )", "line 9: the installed capacity is -1"),
    ],
)
def test_bad_modules_matter_only_if_used(sndlib, terms, cause):
    text = NATIVE.replace("0.0 0.0 0.0 9.0 ( 10.0 80.0 )", terms)
    assert sndlib(text).transport[2, 1] < math.inf
    with pytest.raises(InputError, match=cause):
        sndlib(text, circuits=True)


def line(**options):
    """Two links along the equator, of 480 and 960 km."""
    graph, degree = nx.path_graph("ABC"), 6371 * math.pi / 180
    for node, km in zip("ABC", (0, 480, 1440)):
        graph.nodes[node].update(longitude=30 + km / degree, latitude=0)
    return from_networkx(graph, demand={("A", "C"): 330}, **options)


def test_circuits_by_distance():
    instance = line(circuits=True, transport_per_km=2)
    assert [offer[:3] for offer in instance.transport_offers] == [
        (link, 2 * factor * fee, size)
        for link, factor in (((0, 1), 1), ((1, 2), 1.5))
        for size, fee in ((100, 455), (1000, 1122), (10_000, 5648))
    ]
    assert {Offer((0, 0)), Offer((0, 2), 3 * 2 * 455, 100)} < set(instance.access_offers)
    assert instance.transport_delay[2, 1] == pytest.approx(4.8)
    assert instance.access_delay[0] == pytest.approx([0, 2.4, 7.2])


def test_a_limit_alone_keeps_the_prices_and_adds_delays():
    instance = line(max_delay=8)
    assert (instance.transport == line().transport).all() and not instance.transport_offers
    assert instance.max_delay == 8 and instance.transport_delay[0, 1] == pytest.approx(2.4)


def test_a_drawing_is_scaled_with_a_note():
    instance = from_networkx(nx.path_graph(3), circuits=True)
    assert instance.transport_offers[0].fee == 455 and instance.transport_delay is None
    assert "a hop is taken as 480 km" in str(instance.notes)


def test_the_flags(tmp_path, capsys):
    out = tmp_path / "a.json"
    assert main(f"generate -M 4 -N 3 --out {out}".split()) == 0
    assert main(f"describe {out} --circuits".split()) == 2
    assert "circuits" in capsys.readouterr().err
    assert "a limit on delay has no effect" in son_meta.load(out, max_delay="5").notes[-1]
    assert main(f"describe sndlib/polska --circuits --max-delay 9 --out {out}".split()) == 0
    saved = json.loads(out.read_text())
    assert saved["max_delay"] == 9 and len(saved["transport_offers"]) == 18 * 3


def test_edges_may_state_their_delays():
    graph = nx.path_graph(4)
    graph.edges[0, 1]["delay"], graph.edges[1, 2]["Latency"] = 7, "500us"
    delays = from_networkx(graph, max_delay=50).transport_delay
    assert delays.diagonal(1).tolist() == delays.diagonal(-1).tolist() == [7, 0.5, 2.4]
    graph.edges[0, 1]["delay"] = "10G"
    assert from_networkx(graph).transport_delay is None
    with pytest.raises(InputError, match="from '0' to '1' is '10G'"):
        from_networkx(graph, max_delay=50)
