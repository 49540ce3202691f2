"""Tables that are missing, or whose shape cannot be trusted."""

import pytest

import son_meta
from son_meta.reading import limits
from tests.planning import TABLES, save_folder


@pytest.mark.parametrize(
    ("tables", "cause"),
    [
        ({"demand": None}, "no demand table"),
        ({"access": None}, "no access or isps table"),
        ({"transport": None}, "no transport or isps table"),
        ({"providers": None, "provders": "provider"}, "did you mean 'providers'"),
        ({"demands": TABLES["demand"]}, "both 'demand.csv' and 'demands.csv'"),
        ({"demand": ""}, "demand.csv is empty"),
        ({"demand": TABLES["demand"][1:]}, "no column 'from'"),
        ({"demand": "from,to,bandwith\nNA,007,1"}, "did you mean 'bandwith'"),
        ({"transport": "1,2,3\n2,3,1\n3,1,2"}, "no column 'from'"),
        ({"access": "E1,P1,5\nE2,P2,3"}, "no column 'endsystem'"),
        ({"transport": "a,b,c\n1,2,3\n2,3,4"}, "no column 'from'"),
        ({"transport": "from,to,price,price\n"}, "row 1, column D: both"),
        ({"providers": "provider,capacty\nRelay,1"}, "did you mean 'capacity'"),
        ({"demand": 'from,to,bandwidth,note\nNA,007,1,"a\nNA,007,2,b\n'}, "row 2 is not valid CSV"),
        ({"demand": ",NA,007\nNA,0,1\nna,1,0"}, "row 3, column A (from): the label 'na' is repeat"),
        ({"demand": ",NA,007\nNA,0,1\n007,1,oops"}, "row 3, column C (bandwidth)"),
        ({"demand": ",NA,0007\nNA,0,1"}, "row 1, column C (to): unknown site '0007'"),
    ],
)
def test_refusals(refusal, tables, cause):
    assert cause in refusal(**tables)


def test_one_provider_needs_no_transport_and_demand_may_have_no_rows(read):
    access = "endsystem,provider,price\nA,P,1"
    instance = read(demand="from,to,bandwidth", access=access, transport=None, providers=None)
    assert (instance.providers, instance.demand.nnz) == (("P",), 0)


def test_sites_named_like_headings_label_a_matrix(read):
    access = "site,Hub,Target\nZürich,1,2\nNA,3,4\n007,5,6"
    instance = read(access=access, transport="from,to,price", providers=None)
    assert instance.access.tolist() == [[1, 2], [3, 4], [5, 6]]


def test_one_table_points_to_its_folder(tmp_path):
    with pytest.raises(son_meta.InputError, match="name the folder"):
        son_meta.load(save_folder(tmp_path) / "demand.csv")


@pytest.mark.parametrize(
    ("limit", "unit"), [("MOST_BYTES", "bytes"), ("MOST_ROWS", "rows"), ("MOST_COLUMNS", "columns")]
)
def test_limits(refusal, monkeypatch, limit, unit):
    monkeypatch.setattr(limits, limit, 3)
    assert f"{unit} is above the limit of 3" in refusal()
