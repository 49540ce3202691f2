"""Delays in the rows of links, in a table of measured times, and as limits on demands."""

import math

import networkx as nx
import pytest

from son_meta import InputError
from son_meta.overlay import from_networkx

PRICES = "src,dest,src_tier,cost\nP,P,A,0\nP,Q,A,2\nQ,P,A,3\nP,R,A,1\nR,Q,A,1\nQ,S,A,1\nS,P,A,1"
ROUND_TRIPS = """src_region,src_tier,dst_region,min_rtt,avg_rtt,max_rtt,mdev_rtt
P,PREMIUM,Q,9,10.125,99,
P,STANDARD,Q,9,14,99,0.2
Q,PREMIUM,P,9,12,99,0.2
P,PREMIUM,R,1,2,99,0.2
R,PREMIUM,Q,1,4,99,0.2
P,PREMIUM,P,1,1,99,0.2
Far,PREMIUM,P,1,1,99,0.2
"""


@pytest.mark.parametrize(
    "rows",
    [
        "delay\nP,Q,2,6",
        "delay\nP,Q,2,6 ms",
        "delay\nP,Q,2,6000µs",
        "delay (s)\nP,Q,2,0.006",
        "delay (s)\nP,Q,2,6ms",
        "latency_us\nP,Q,2,6000",
        "delay\n,,,µs\nP,Q,2,6000",
        "delay,unit\nP,Q,2,6,Mbit/s",
        "One-way delay [ms]\nP,Q,2,6",
        "RTT (ms)\nP,Q,2,12",
        "latency (round trip)\nP,Q,2,12",
        "delay\nP,Q,2,6\nP,Q,3,5\nP,Q,4,",
    ],
)
def test_ways_to_write_a_delay(pair, rows):
    assert pair(transport=f"from,to,price,{rows}").transport_delay.tolist() == [[0, 6], [6, 0]]


@pytest.mark.parametrize(
    ("title", "delay"),
    [("Second draft for the US", 6), ("Delays in seconds", 6000), ("Round-trip times (ms)", 3)],
)
def test_what_a_title_says(pair, title, delay):
    assert pair(transport=f"{title}\nfrom,to,price,delay\nP,Q,2,6").transport_delay[0, 1] == delay


def test_each_direction_may_have_its_own(pair):
    instance = pair(transport="from,to,price,delay\nP,Q,2,6\nQ,P,2,7")
    assert instance.transport_delay.tolist() == [[0, 6], [7, 0]] and instance.access_delay is None


def test_a_missing_delay_is_0_with_a_warning(pair):
    instance = pair(access="endsystem,provider,price,delay\nA,P,1,3\nB,Q,1,")
    assert (
        instance.access_delay[1, 1] == 0 and "'B' to 'Q', so they count as 0" in instance.notes[-1]
    )


def test_a_clouds_tables_serve_as_they_are(pair, tmp_path):
    (tmp_path / "cost.csv").write_text(PRICES)
    (tmp_path / "times.csv").write_text(ROUND_TRIPS)
    instance = pair({"transport": tmp_path / "cost.csv", "delays": tmp_path / "times.csv"})
    assert instance.providers == ("P", "Q", "R", "S")
    inf, notes = math.inf, str(instance.notes)
    expected = [[0, 7, 1, inf], [6, 0, 2, inf], [1, 2, 0, inf], [inf, inf, inf, 0]]
    assert instance.transport_delay.tolist() == expected
    for words in ("halved", "merged by taking the longest", "'Far'", "no demand with a limit"):
        assert words in notes


def test_a_matrix_of_times_covers_access_and_yields_to_a_column(pair):
    times = "RTT (ms),P,Q\nA,2,\nB,,4\nP,0,20\nQ,22,0"
    instance = pair(delays=times, transport="from,to,price,delay\nP,Q,2,6")
    assert instance.access_delay.diagonal().tolist() == [1, 2]
    assert instance.transport_delay.tolist() == [[0, 6], [6, 0]]


def test_times_between_other_sites_are_refused(pair):
    with pytest.raises(InputError, match="no other table has its sites, 'X', 'Y'"):
        pair(delays="from,to,delay\nX,Y,3")


def test_a_table_of_times_that_cannot_be_read_gets_a_warning(pair):
    (note,) = pair(delays="from,to,ping time\nP,Q,3").notes
    assert note.startswith("Warning: 'delays.csv' is not read as the delays table")


def test_a_demands_own_limit_stands_beside_the_flag(pair):
    demand = "from,to,bandwidth,max delay (s)\nA,B,1,0.02\nA,B,1,0.01\nB,A,5,none"
    instance = pair({"max_delay": 4}, demand=demand)
    assert instance.demand_limits.tolist() == [10, 4] and "strictest" in str(instance.notes)


def test_limits_in_the_demand_of_a_graph(tmp_path):
    (tmp_path / "d.csv").write_text("from,to,bandwidth,max delay\nA,C,1,20 ms")
    instance = from_networkx(nx.path_graph("ABC"), demand=tmp_path / "d.csv")
    assert instance.delay_limits == {(0, 2): 20} and instance.transport_delay[0, 1] == 2.4
