"""The columns for circuits, and bandwidths that carry their unit."""

import math

import pytest

import son_meta
from son_meta import InputError
from son_meta.overlay import Offer
from tests.planning import PAIR, pair_cost, workbook

PORTS = {
    "demand": [["from", "to", "bandwidth", "max delay"], ["A", "B", 10, 9], ["B", "A", 5, ""]],
    "access": [
        ["endsystem", "provider", "price", "fee", "size", "most", "delay", "isp"],
        ["A", "P", "", 30, 8, 1, 1, "Red"],
        ["A", "P", 4, "", "", "", 1, "Blue"],
        ["B", "Q", 0.5, 7, "", "", 2, ""],
    ],
    "transport": [["from", "to", "fee", "size", "delay"], ["Q", "P", 100, 6, 3]],
    "providers": [["provider", "relay fee"], ["P", 11], ["Q", ""]],
    "sites": [
        ["site", "latitude", "longitude"],
        *(["a", 48.857, 2], ["B", "33,9° S", "70 W"], ["P", "1.0E+00", "−1"], ["Q", 2, 3]),
    ],
}
MBIT = "from,to,bandwidth (Mbit/s)\nA,B,10\nB,A,5"


def assert_ports(instance):
    assert instance.access_offers == (
        Offer((0, 0), 30, 8, 0, 1, "Red"),
        Offer((1, 1), 7, price=0.5),
    )
    assert instance.access.tolist() == [[4, math.inf], [math.inf, math.inf]]
    assert instance.transport_offers == (Offer((1, 0), 100, 6),) and not instance.shared_circuits
    assert instance.access_delay.tolist() == [[1, math.inf], [math.inf, 2]]
    assert instance.transport_delay.tolist() == [[0, 3], [3, 0]]
    assert instance.delay_limits == {(0, 1): 9} and instance.relay_fee.tolist() == [11, 0]
    assert instance.positions == {"A": (2, 48.857), "B": (-70, -33.9), "P": (-1, 1), "Q": (3, 2)}
    assert instance.notes == ()


def test_every_column_in_a_folder_and_a_workbook(read, tmp_path):
    assert_ports(read(**PORTS))
    workbook(PORTS).save(tmp_path / "ports.xlsx")
    assert_ports(son_meta.load(tmp_path / "ports.xlsx"))


@pytest.mark.parametrize(
    "rows",
    [
        "fee,size\nP,Q,100,2500",
        "fee,size\nP,Q,100,2.5G",
        "fee,size\nP,Q,100,2.5GbE",
        "fee,size\nP,Q,100,2500M",
        'fee,size\nP,Q,100,"2,5 Gbit/s"',
        "fee,size\nP,Q,100,312.5 MB/s",
        "fee,size (Gbit/s)\nP,Q,100,2.5",
        "fee,size (Gbit/s)\nP,Q,100,2500 Mbps",
        "Monthly fee (EUR),port_size_gbps\nP,Q,100,2.5",
        "fee per circuit,capacity\nP,Q,100,2.5G",
        "MRC,Speed [Gb/s]\nP,Q,100,2.5",
        "price per circuit,size,setup fee\nP,Q,100,2500,900",
        "fee,size\nP,Q,100,2500\nQ,P,100,2500",
        "price,fee,size,most\nP,Q,none,100,2500,unlimited",
    ],
)
def test_ways_to_write_one_offer(pair, rows):
    instance = pair(demand=MBIT, transport=f"from,to,{rows}")
    assert instance.transport_offers == (Offer((0, 1), 100, 2500),)
    assert instance.demand[0, 1] == 10 and instance.access[0, 0] == 1
    assert "Warning" not in str(instance.notes)


def test_cells_take_the_unit_of_the_headings(pair):
    instance = pair(demand="from,to,Gbps\nA,B,2\nB,A,70 Mbit/s")
    assert instance.demand.data.tolist() == [2, 0.07]
    matrix = pair(demand=",A,B\nA,-,2G\nB,70M,-")
    assert matrix.demand.data.tolist() == [2000, 70]
    assert "price in" in matrix.notes[1] and "taken to be per Mbit/s" in matrix.notes[1]


def test_bare_bandwidths_beside_units_get_a_warning(pair):
    instance = pair(transport="from,to,fee,size\nP,Q,100,1G")
    assert instance.transport_offers[0].size == 1000
    assert any(n.startswith("Warning: bandwidth in") and "Mbit/s" in n for n in instance.notes)


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("fee,size\nP,Q,5,1\nP,Q,,10", "row 3.*no price and no fee"),
        ("fee,size\nP,Q,5,0", r"row 2.*\(size\): a size must be above 0"),
        ("fee,most\nP,Q,5,1.5", "1.5 is no count"),
        ("fee,most\nP,Q,5,-1", "-1 is no count"),
        ("fee,size\nP,Q,-5,1", "must not be negative"),
        ("fee,size\nP,Q,5,10 GB", "'10 GB' is no bandwidth"),
        ("fee,size\nP,Q,5,10k", "'10k' is not a number"),
        ("fee,size\nP,Q,5,2x10G", "not a number"),
        ("fee,delay\nP,Q,5,10G", "'10G' is no delay"),
        ("price,fee,size\nP,Q,5,9,1\nQ,P,5,9,big", "--column transport.size= leaves it out"),
        ("setup fee,size\nP,Q,5,1", "no column 'price'"),
        ("fee (10G)\nP,Q,5", "no column 'price'"),
    ],
)
def test_bad_offers_are_placed(pair, rows, cause):
    with pytest.raises(InputError, match=cause):
        pair(transport=f"from,to,{rows}")


def test_capacity_that_is_owned_and_shared(pair):
    instance = pair(transport="from,to,size (shared),most\nP,Q,8,1\nP,Q,8,1\nQ,P,8,1\nQ,P,8,1")
    assert instance.transport_offers == (Offer((0, 1), size=8, most=1),) * 2
    assert instance.shared_circuits and "add up" in str(instance.notes)
    assert "read as free circuits" in str(instance.notes)
    assert pair({"shared_circuits": "yes"}).shared_circuits


def test_circuits_of_one_link_are_no_repeats(pair):
    access = "endsystem,provider,fee,size\nA,P,3,4\nA,P,7,10\nB,Q,2,\n"
    instance = pair(access=access)
    assert pair_cost(instance) == 7 + 2 + 15 * 2 and instance.notes == ()


@pytest.mark.parametrize(
    ("tables", "heading"),
    [
        ({"access": "endsystem,provider,price,fee\nA,P,1,9\nB,Q,1,"}, "'fee'"),
        ({"transport": "from,to,price,Latency\nP,Q,2,7"}, "'Latency'"),
        ({"demand": "from,to,bandwidth,max_delay\nA,B,10,50"}, "'max_delay'"),
        ({"providers": "provider,relay fee\nP,1\nQ,2"}, "'relay fee'"),
        ({"sites": "site,lat,lon\nA,1,2"}, "sites table"),
    ],
)
def test_a_release_1_file_learns_of_a_new_meaning(pair, tables, heading):
    (note,) = [note for note in pair(**tables).notes if "Release 1" in note]
    flag, setting = note.removesuffix("= leaves it out.").split()[-2:]
    before = pair({flag.removeprefix("--") + "s": {setting: ""}}, **tables)
    assert heading in note and not before.lists_routes and not before.positions


@pytest.mark.parametrize(
    "tables",
    [
        {"transport": "from,to,price,capacity,host,relay,site\nP,Q,2,1,a,b,c"},
        {"transport": "from,to,price,size,delay (days)\nP,Q,2,large,30"},
        {"transport": "from,to,price,size\nP,Q,2,1"},
        {"transport": "from,to,price,fee,most,delay\nP,Q,2,,,"},
        {"sites": "name,address\nA,High Street", "relays": "a,b"},
        {"sites": "site,latitude,longitude\nA,north,2\nZ,1,1", "latency": "see the wiki"},
    ],
)
def test_other_release_1_files_mean_what_they_did(pair, tables):
    instance = pair(**tables)
    assert pair_cost(instance) == 60 and not instance.lists_routes


@pytest.mark.parametrize("heading", ["size", "fee", "delay"])
@pytest.mark.parametrize("cells", [("large", "small"), ("2 racks", "3 weeks"), ("12", "tbd")])
def test_a_release_1_column_with_words_is_passed_over_with_a_warning(pair, heading, cells):
    instance = pair(transport="from,to,price,{}\nP,Q,2,{}\nQ,P,2,{}".format(heading, *cells))
    assert pair_cost(instance) == 60 and not instance.lists_routes
    assert any(note.startswith("Warning") and repr(heading) in note for note in instance.notes)


def test_a_doubtful_heading_gets_a_warning(pair):
    assert "head it 'fee'" in str(pair(transport="from,to,cost,size\nP,Q,2,1").notes)
    assert "'sise' is not read as size" in str(pair(transport="from,to,fee,sise\nP,Q,2,1").notes)
    named = pair({"columns": {"transport.fee": "price"}}, transport=PAIR["transport"])
    assert named.transport_offers == (Offer((0, 1), 2),)
