"""Telling a misspelt site from one that lawfully appears in only one table."""

import csv
import shutil

import numpy as np
import pytest

import son_meta
from son_meta.overlay.formats.tables.demand import read_demand
from son_meta.reading.spelling import slips
from tests.planning import TABLES, save_folder

ISPS = (
    "isp,site,price\nRed,Zürich,1\nRed,NA,2\nRed,North Hub,10\nRed,Relay,20\n"
    "Blue,NA,4\nBlue,007,8\nBlue,North Hub,5\nBlue,South Hub,40\n"
)


def plus(name, *rows):
    return {name: [*TABLES[name], *rows]}


@pytest.mark.parametrize("providers", [TABLES["providers"], None])
@pytest.mark.parametrize(
    ("table", "row", "place", "nearest"),
    [
        ("demand", ["NA", "Zurich", 1], "row 6, column B (to)", "Zürich"),
        ("demand", ["7", "NA", 1], "row 6, column A (from)", "007"),
        ("access", ["Zürcih", "South Hub", 1], "row 8, column A (endsystem)", "Zürich"),
        ("access", ["NA", "Nort Hub", 1], "row 8, column B (provider)", "North Hub"),
        ("transport", ["Relay", "SouthHub", 1], "row 6, column B (to)", "South Hub"),
        ("transport", ["Relai", "South Hub", 1], "row 6, column A (from)", "Relay"),
    ],
)
def test_a_slip_is_placed_with_the_nearest_name(refusal, providers, table, row, place, nearest):
    message = refusal(providers=providers, **plus(table, row))
    assert f"{table}.csv: {place}: unknown site" in message
    assert f"did you mean {nearest!r}" in message


def test_a_provider_spelt_otherwise_throughout_one_table(refusal):
    transport = "from,to,price\nNorth Hup,South Hub,1\nNorth Hup,Relay,1\n"
    message = refusal(providers=None, transport=transport)
    assert "North Hup" in message and "North Hub" in message


def test_a_misspelt_label_of_a_matrix(refusal):
    transport = "-,North Hub,Suoth Hub,Relay\nNorth Hub,-,1,1\nSouth Hub,1,-,1\nRelay,1,1,-"
    assert "row 1, column C (to): unknown site" in refusal(providers=None, transport=transport)


@pytest.mark.parametrize("table", ["access", "transport"])
def test_the_providers_table_rules_out_other_providers(refusal, table):
    row = [TABLES[table][1][0], "Atlantis", 1]
    assert "unknown site 'Atlantis'" in refusal(**plus(table, row))


def test_relays_and_idle_endsystems_are_kept_and_noted(read):
    instance = read(providers=None, **plus("access", ["008", "South Hub", 1]))
    assert instance.endsystems[-1] == "008" and instance.providers[-1] == "Relay"
    assert instance.route_cost[0, 1] == 3
    assert "'008'" in instance.notes[0] and "'Relay'" in instance.notes[1]


def test_a_demand_of_zero_declares_a_look_alike(read):
    both = plus("access", ["Zurich", "South Hub", 1]) | plus("demand", ["Zurich", "NA", 0])
    assert read(**both).endsystems[-1] == "Zurich"


@pytest.mark.parametrize(
    "pair",
    [
        *[("E10", "E11"), ("E100", "P100"), ("Depot A", "Depot B"), ("site_a", "site_b")],
        *[("hubA", "hubB"), ("LAX", "LAS"), ("hub-east", "hub-west"), ("us-1a", "us-1b")],
        *[("rack 1-12", "rack 11-2"), ("Plant", "Plant 2")],
    ],
)
def test_members_of_a_series_are_no_slips(pair):
    assert slips(pair, pair) == {}


def test_sites_on_one_isp_are_linked_at_the_sum(read):
    instance, inf = read(access=None, transport=None, isps=ISPS), np.inf
    assert instance.endsystems == ("Zürich", "NA", "007")
    assert instance.access.tolist() == [[11, inf, 21], [9, 44, 22], [13, 48, inf]]
    assert instance.transport.tolist() == [[0, 45, 30], [45, 0, inf], [30, inf, 0]]
    assert (instance.access_isp[1, 0], instance.access_isp[1, 2]) == ("Blue", "Red")
    assert instance.transport_isp == {(0, 1): "Blue", (1, 0): "Blue", (0, 2): "Red", (2, 0): "Red"}


def test_memberships_compete_with_offers(read):
    instance = read(isps=ISPS + "Green,Zürich,0.5\nGreen,North Hub,0.5\n")
    assert instance.access[:, 0].tolist() == [1, 9, 1.125]
    assert instance.access_isp[0, 0] == "Green" and (2, 0) not in instance.access_isp


def test_an_endsystem_reaches_a_provider_at_its_own_site_free(read):
    instance = read(isps=ISPS, **plus("demand", ["Relay", "NA", 1]))
    assert instance.access[instance.endsystems.index("Relay")].tolist() == [30, np.inf, 0]
    assert any("own site" in note for note in instance.notes)


@pytest.mark.parametrize(
    ("tables", "cause"),
    [
        ({"isps": ISPS, "providers": None}, "needs a providers table"),
        ({"isps": ISPS + "Bleu,Relay,1"}, "row 10, column A (isp): no other site"),
        ({"isps": ISPS + "Red,South Hb,1"}, "did you mean 'South Hub'"),
        ({"isps": ISPS + ",Relay,1"}, "row 10, column A (isp): the cell is empty"),
        (plus("providers", ["relay"]), "row 5, column A (provider): the name 'Relay' is repeated"),
        (plus("demand", ["NA", "", 1]), "row 6, column B (to): the cell is empty"),
        (plus("demand", ["\x1b[2J", "NA", 1]), "control character"),
    ],
)
def test_bad_names(refusal, tables, cause):
    assert cause in refusal(**tables)


def test_a_price_list_replaces_the_transport_table(read, tmp_path):
    prices = "src,dst,cost\nNorth Hub,South Hub,4\nNorth Hub,internet,1\nSouth Hub,internet,1\n"
    path = save_folder(tmp_path, {"cloud": prices}) / "cloud.csv"
    instance = read({"transport": path}, providers=None)
    assert instance.route_cost.tolist() == [[0, 4], [4, 0]]
    assert "'transport.csv'" in instance.notes[0] and "'internet'" in instance.notes[1]


def test_the_aws_price_list(shared, tmp_path):
    path = shared / "data/cloud/aws_transfer_costs.csv"
    with path.open() as file:
        prices = {(row["src"], row["dst"]): float(row["cost"]) for row in csv.DictReader(file)}
    access = "endsystem,provider,price\nA,af-south-1,1\nB,us-east-1,1\n"
    folder = save_folder(tmp_path, {"demand": "from,to,bandwidth\nA,B,1\n", "access": access})
    by_option = son_meta.load(folder, transport=path)
    shutil.copy(path, folder / "transport.csv")
    instance = son_meta.load(folder)
    regions = instance.providers
    assert instance.digest() == by_option.digest()
    assert set(regions) == {source for source, _ in prices}
    assert instance.transport.tolist() == [
        [0 if a == b else prices.get((a, b), prices.get((b, a), np.inf)) for b in regions]
        for a in regions
    ]
    assert "'internet'" in instance.notes[0]


def test_a_demand_table_over_the_sites_of_another_file(tmp_path):
    path = save_folder(tmp_path) / "demand.csv"
    demand, _ = read_demand(path, ["007", "other", "ZÜRICH", "NA"])
    assert dict(demand.todok()) == {(2, 3): 1200.25, (3, 0): 12345.5, (0, 2): 3}
    with pytest.raises(son_meta.InputError, match=r"row 2, column A .*did you mean 'Zurich'"):
        read_demand(path, ["007", "Zurich", "NA"])
