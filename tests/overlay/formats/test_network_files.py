import numpy as np
import pytest

from son_meta import InputError, load

NATIVE = """?SNDlib native format; type: network; version: 1.0
META (
  origin = made up (for a test)
)
NODES (
  Köln ( 7 51 )  # a remark
  Ulm ( 10 48 )
)
LINKS (
  L1 ( Köln Ulm ) 0 0 0 0 ( 40 1 )
  L2 ( Ulm Köln ) 0 0 0 0 ( )
)
DEMANDS (
  D1 ( Köln Ulm ) 1 2.5 UNLIMITED
  D2 ( Köln Ulm ) 1 4 UNLIMITED
)
ADMISSIBLE_PATHS (
  D1 (
    P ( L1 )
  )
)
"""
XML = """<?xml version="1.0" encoding="ISO-8859-1"?>
<network xmlns="http://sndlib.zib.de/network"><networkStructure><nodes>
<node id="Köln"><coordinates><x>7</x><y>51</y></coordinates></node>
<node id="Ulm"><coordinates><x>10</x><y>48</y></coordinates></node></nodes>
<links><link id="L"><source>Köln</source><target>Ulm</target></link></links></networkStructure>
<demands><demand id="D"><source>Köln</source><target>Ulm</target>
<demandValue> 6.5 </demandValue></demand></demands></network>
"""
GRAPHML = """<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
<key id="x" for="node" attr.name="Longitude" attr.type="double"><default>7</default></key>
<key id="y" for="node" attr.name="Latitude"/>
<graph edgedefault="undirected"><node id="Köln"><data key="y">51</data></node>
<node id="Ulm"><data key="x">10</data><data key="y">48</data></node>
<edge source="Köln" target="Ulm"/><edge source="Köln" target="Ulm"/></graph></graphml>
"""
GML = """graph [
  node [ id 0 label "Köln" Longitude 7 Latitude 51 ]
  node [ id 1 label "Ulm" Longitude 10 Latitude 48 ]
  edge [ source 0 target 1 ]
  edge [ source 0 target 1 ]
]
"""
ENTITIES = '<!DOCTYPE graphml [<!ENTITY a "aa"><!ENTITY b "&a;&a;">]><graphml>&b;</graphml>'


@pytest.fixture
def read(tmp_path):
    def saved_and_loaded(text, encoding="utf-8"):
        (tmp_path / "network").write_bytes(text.replace("\n", "\r\n").encode(encoding))
        return load(tmp_path / "network")

    return saved_and_loaded


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "latin-1"])
@pytest.mark.parametrize("text", [NATIVE, XML, GRAPHML, GML], ids=lambda text: text[:8])
def test_each_format_gives_the_same_network(read, text, encoding):
    instance = read(text, encoding)
    assert instance.positions == {"Köln": (7, 51), "Ulm": (10, 48)}
    assert instance.transport[1, 0] == pytest.approx(397.7, abs=0.5)
    own = text in (NATIVE, XML)
    assert instance.demand.toarray().tolist() == [[0, 6.5 if own else 500], [0 if own else 500, 0]]


def test_xml_is_read_in_the_encoding_that_it_declares(read):
    text = XML.replace("8859-1", "8859-2").replace("Köln", "Łódź")
    assert read(text, "iso-8859-2").endsystems == ("Łódź", "Ulm")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (NATIVE.replace("L1 ( Köln Ulm", "L1 ( Köln Ulmm"), "line 10: .* mean 'Ulm'"),
        (NATIVE.replace("Ulm ( 10", "Köln ( 10"), "line 7: .* repeated"),
        (NATIVE.replace("2.5", "-2"), "line 14: the bandwidth is -2"),
        (NATIVE.replace("1 2.5", "2.5"), "line 14: a demand must be written as"),
        (NATIVE[: NATIVE.index("  D2")], "ends in the middle of its demands"),
        (XML.replace("6.5", "lots"), "demand 'D': the bandwidth is 'lots'"),
        (XML[:-20], "not valid XML.* line 7"),
        (GRAPHML.replace('target="Ulm"', 'target="Bonn"'), "unknown node 'Bonn'"),
        (GRAPHML.replace(">10<", ">east<"), "not valid GraphML"),
        (ENTITIES, "declares XML entities"),
        ("<graphml>" + "<a>" * 100_000, "nested deeper"),
        (GML.replace("target 1", "target 9"), "not valid GML.* 9"),
        ("graph [" + "a [ " * 100_000, "nested deeper"),
    ],
    ids=range(13),
)
def test_damaged_files(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


@pytest.mark.parametrize("name", ["Abilene", "Ai3", "Cogentco", "Geant2012"])
def test_the_zoo_is_the_same_as_gml_and_as_graphml(shared, name):
    gml, graphml = (load(shared / f"data/topology-zoo/{name}.{x}") for x in ("gml", "graphml"))
    assert gml.digest() == graphml.digest()


@pytest.mark.parametrize("name", ["abilene.xml", "germany50.xml", "atlanta.txt", "janos-us.txt"])
def test_sndlib_files_agree_with_topohub(shared, name):
    file, named = load(shared / "data/sndlib" / name), load(f"sndlib/{name[:-4]}")
    assert file.endsystems == named.endsystems and (file.demand != named.demand).nnz == 0
    assert np.allclose(file.transport, named.transport, rtol=0.01, atol=1)


def test_pixels_are_no_degrees(read):
    instance = read(XML.replace("<nodes>", '<nodes coordinatesType="pixel">'))
    assert instance.transport[0, 1] == pytest.approx(18**0.5)


def test_a_grid_is_no_degrees():
    india = load("sndlib/india35", access_per_km=1)
    (x, y), (u, v) = (india.positions[site] for site in india.endsystems[:2])
    assert india.access[0, 1] == pytest.approx(np.hypot(x - u, y - v))


@pytest.mark.parametrize("text", [NATIVE, XML], ids=["native", "xml"])
def test_a_traffic_matrix_as_demand(tmp_path, text):
    (tmp_path / "traffic").write_text(text, encoding="latin-1")
    (tmp_path / "net.gml").write_text(GML, encoding="utf-8")
    instance = load(tmp_path / "net.gml", demand=tmp_path / "traffic")
    assert instance.demand.toarray().tolist() == [[0, 6.5], [0, 0]]
    (tmp_path / "net.gml").write_text(GML.replace("Ulm", "Bonn"), encoding="utf-8")
    with pytest.raises(InputError, match=r"traffic: (line 14|demand 'D') .*unknown site 'Ulm'"):
        load(tmp_path / "net.gml", demand=tmp_path / "traffic")


def test_a_traffic_matrix_brings_its_unit_to_tables(tmp_path):
    text = XML.replace("<networkS", "<meta><unit>GBITPERSEC</unit></meta><networkS")
    (tmp_path / "traffic.xml").write_text(text, encoding="latin-1")
    (tmp_path / "access.csv").write_text("site,pop,per Mbps\nKöln,P,1\nUlm,P,2", encoding="utf-8")
    assert load(tmp_path, demand=tmp_path / "traffic.xml").cost(np.zeros(2, int)) == 19_500


def test_other_xml_is_no_demand(tmp_path):
    (path := tmp_path / "net.graphml").write_text(GRAPHML, encoding="utf-8")
    with pytest.raises(InputError, match="is XML, but must be a table"):
        load(path, demand=path)


@pytest.mark.parametrize("name", ["ta1", "zib54"])
def test_incomplete_demand_is_said_and_can_be_made_whole(shared, name):
    path = shared / f"data/sndlib/{name}.txt"
    whole, mended = load(path).demand, load(f"sndlib/{name}", demand=path)
    assert f"file has {whole.sum():,.0f}" in str(load(f"sndlib/{name}").notes)
    assert (mended.demand != whole).nnz == 0 and "incomplete" not in str(mended.notes)


def test_a_repeated_graphml_node_is_refused(read):
    with pytest.raises(InputError, match="'Ulm' is repeated"):
        read(GRAPHML.replace("<edge", '<node id="Ulm"/><edge', 1))
