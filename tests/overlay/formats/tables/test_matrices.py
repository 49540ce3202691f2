"""Rows and columns of a matrix that are no sites."""

import pytest

from son_meta import InputError

SHAPES = {
    "ids below names": ",A,B\nName,1,2\nA,0,{0}\nB,{1},0",
    "ids without a label": ",A,B\n,1,2\nA,0,{0}\nB,{1},0",
    "names below ids": ",1,2\n,A,B\nA,0,{0}\nB,{1},0",
    "footnote": ",A,B\nA,0,{0}\nB,{1},0\nSource: a survey",
    "cities": ",A,B\nCity,Paris,Rome\nA,0,{0}\nB,{1},0",
    "column of ids": ",ID,A,B\nA,1,0,{0}\nB,2,{1},0",
    "facts": "site,A,B,Population,lat\nA,0,{0},900,48.5\nB,{1},0,800,41",
    "totals in front": ",Total,A,B\nTotal,15,5,10\nA,10,0,{0}\nB,5,{1},0",
    "margins": ",A,B,All\nA,0,{0},10\nB,{1},0,5\nAll,5,10,15",
    "averages": ",A,B,Average\nA,0,{0},5\nB,{1},0,2.5\nAverage,2.5,5,",
    "in and out": ",A,B,Total out\nA,0,{0},10\nB,{1},0,5\nTotal in,5,10,",
}


@pytest.mark.parametrize("shape", SHAPES.values(), ids=SHAPES)
def test_the_same_margins_in_every_table(pair, shape):
    prices = shape.format(6, 6)
    instance = pair(demand=shape.format(10, 5), access=prices, transport=prices)
    assert instance.endsystems == instance.providers == ("A", "B")
    assert instance.demand.toarray().tolist() == [[0, 10], [5, 0]]
    assert instance.access.tolist() == instance.transport.tolist() == [[0, 6], [6, 0]]
    assert "skipped" in str(instance.notes)


@pytest.mark.parametrize(
    "demand",
    ["#,site,A,B\n1,A,0,10\n2,B,5,0", ",,A,B\n1,A,0,10\n2,B,5,0", "to\\from,A,B\nA,0,5\nB,10,0"],
)
def test_the_labels_are_found(pair, demand):
    assert pair(demand=demand).demand.toarray().tolist() == [[0, 10], [5, 0]]


@pytest.mark.parametrize(
    ("tables", "cause"),
    [
        ({"demand": ",A,B\nNummer,1,2\nA,0,10\nB,5,0"}, "row 2.*'Nummer' holds only a numbering"),
        ({"demand": ",A,B\nA,0,10\nB,5,0\nYht,5,10"}, "row 4.*'Yht' holds the sums"),
        ({"demand": ",A,B,Yht\nA,0,10,10\nB,5,0,5\nYht,5,10,15"}, "'Yht' holds the sums"),
        ({"transport": ",P,Q\n1,0,2\n2,2,0"}, "no label has both a row and a column"),
        ({"transport": "P,Q,R\n0,2,1\n2,0,3\n1,3,0"}, "no column 'from'"),
        ({"access": ",P,Q,Tier\nA,1,9,2\nB,9,1,3"}, "column D.*'Tier' is in no other table"),
        ({"transport": ",P,Q\nP,0,2\nQ,2,0\nTier,1,1"}, "row 4.*'Tier' is on one side"),
    ],
)
def test_lines_that_seem_to_be_no_sites_are_refused(pair, tables, cause):
    with pytest.raises(InputError, match=cause):
        pair(**tables)


def test_sites_may_be_named_like_margins(pair):
    square = ",ID,MIN,NO\nID,0,1,2\nMIN,1,0,3\nNO,2,4,0"
    instance = pair(demand=square, access=square, transport=square)
    assert instance.endsystems == instance.providers == ("ID", "MIN", "NO")


def test_a_triangle_may_end_in_a_relay(pair):
    instance = pair(transport=",P,Q\nQ,9,\nR,1,2")
    assert instance.route_cost[0, 1] == 3
