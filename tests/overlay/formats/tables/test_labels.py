"""What only labels outputs: units, and positions in tables about something else."""

import pytest

import son_meta
from son_meta.overlay.data.units import cost_unit

ACCESS = "endsystem,provider,{}\nA,P,{}\nB,Q,{}"
TRANSPORT = "from,to,{}\nP,Q,1"


@pytest.mark.parametrize(
    ("heading", "cell", "options", "words"),
    [
        ("price", "1", {}, ""),
        ("price (EUR per month)", "1", {}, "EUR per month"),
        ("price (k€ per year)", "1", {}, "thousand € per year"),
        ("price", "£1", {}, "£"),
        ("price", "1", {"currency": "TWD", "period": "Monthly"}, "TWD per month"),
        ("price ($ per month)", "1", {"currency": "CAD", "period": "mo"}, "CAD per month"),
    ],
)
def test_currency_and_period(pair, tmp_path, heading, cell, options, words):
    instance = pair(
        options, access=ACCESS.format(heading, cell, cell), transport=TRANSPORT.format(heading)
    )
    instance.save(tmp_path / "i.json")
    assert cost_unit(instance.units) == words
    assert son_meta.load(tmp_path / "i.json").units == instance.units


@pytest.mark.parametrize("options", [{"currency": "USD"}, {"period": "year"}])
def test_a_flag_may_not_contradict_the_headings(pair, options):
    with pytest.raises(son_meta.InputError, match="would not convert"):
        pair(options, access=ACCESS.format("price (EUR per month)", 1, 1))


def test_positions_in_other_tables(pair):
    instance = pair(
        providers="provider,Lat,Lng\nP,48.9,2.4\nQ,33.9 S,151.2 E",
        access="endsystem,provider,price,latitude,longitude\nA,P,1,1,2\nA,Q,9,1,2\nB,Q,1,3,-4",
    )
    assert instance.positions == {"P": (2.4, 48.9), "Q": (151.2, -33.9), "A": (2, 1), "B": (-4, 3)}
    assert instance.units["positions"] == "degrees"


def test_positions_beside_offers_may_be_the_providers(pair):
    access = "endsystem,provider,price,lat,lon\nA,P,1,1,2\nA,Q,9,3,4\nB,Q,1,3,4"
    assert pair(access=access).positions == {"P": (2, 1), "Q": (4, 3)}


def test_lat_alone_may_be_a_latency(pair):
    instance = pair(access="endsystem,provider,price,lat\nA,P,1,200\nB,Q,1,3")
    assert not instance.positions and "columns not used: 'lat'" in instance.notes[0]
