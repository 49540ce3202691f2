import pytest

from son_meta.reading.tables.units import Measure, objection, stated


@pytest.mark.parametrize(
    ("heading", "kind", "bits"),
    [
        *[
            (x, "rate", 1e6)
            for x in ("Mbps", "MBPS", "bw_mbps", "(Mb/s)", "[MBit/s]", "MBITPERSEC")
        ],
        *[(x, "rate", 1e9) for x in ("TrafficGbps", "gigabits per second", "in Gbit", "gbit_s")],
        *[("bps", "rate", 1), ("kbit/sec", "rate", 1e3), ("Tb/s", "rate", 1e12)],
        *[("MB/s", "rate", 8e6), ("MBps", "rate", 8e6), ("KiB/s", "rate", 8192)],
        *[("GB", "volume", 8e9), ("volume_gb", "volume", 8e9), ("TB/month", "volume", 8e12)],
    ],
)
def test_units_of_bandwidth(heading, kind, bits):
    assert dict(stated(heading, Measure.BANDWIDTH))["bandwidth"][:2] == (kind, bits)


@pytest.mark.parametrize("heading", ["traffic to B", "Mumbai", "number", "GBP", "plan B's demand"])
def test_other_words_are_no_units(heading):
    assert stated(heading, Measure.BANDWIDTH) == []


@pytest.mark.parametrize(
    "heading",
    ["price", "unit cost", "cost per Mbps (excl. setup)", "Monthly price", "total cost per Mbit/s"],
)
def test_prices_raise_no_objection(heading):
    assert objection(heading, Measure.PRICE) is None
