"""The tables, their columns, and the other names that people give them."""

from collections.abc import Mapping
from functools import partial

from son_meta.overlay.data import validation
from son_meta.reading.tables.schema import Schema, Term
from son_meta.reading.tables.units import Measure

_FROM = "src source origin sender"
_TO = "dst dest destination target receiver"
_PRICE = "cost prices costs unitprice unitcost tariff"
_ISP = "isps carrier operator"
_WAY = "(one ?way|round ?trip|two way|rtt)"
_TIME = rf"({_WAY} )?(delays?|latency|latencies|rtts?|ping|round ?trip( times?)?)( {_WAY})?"
_MEAN = "(avg|average|mean|median)"
_MOST = "(max|maximum)"
_DELAY = Term(rf"(link |{_MEAN} )?{_TIME}( {_MEAN})?")
_CIRCUIT = "(circuit|port|link|line)"
_TOGETHER = "(shared|both directions( together)?)"
_LINK_TERMS = {
    "fee": Term(
        rf"({_CIRCUIT} |flat |fixed |recurring )?fees?( per {_CIRCUIT}| each| mrc)?",
        rf"rent|rental|mrc|(flat|fixed|{_CIRCUIT}) (cost|price|rate)|(cost|price) per {_CIRCUIT}",
    ),
    "size": Term(
        rf"(shared )?({_CIRCUIT} )?sizes?( {_TOGETHER}| each way| each direction)?",
        rf"(shared )?({_CIRCUIT} )?(capacity|speed|bandwidth)( {_TOGETHER})?",
    ),
    "most": Term(rf"at most|(most|{_MOST}) circuits", rf"{_MOST}( count| number| quantity)?"),
    "delay": _DELAY,
}
_LINK_NUMBERS = {
    "price": Measure.PRICE,
    "fee": Measure.FEE,
    "size": Measure.BANDWIDTH,
    "most": Measure.PLAIN,
    "delay": Measure.DELAY,
}
POSITION = {
    "latitude": Term("lat( deg(rees)?)?"),
    "longitude": Term("(lon|lng|long)( deg(rees)?)?"),
}
"""Columns that a table about something else may have too."""
_DEGREES = dict.fromkeys(POSITION, Measure.PLAIN)
_POSITION_COLUMNS = dict.fromkeys(POSITION, "")
_LINK_COLUMNS = {"price": _PRICE, "isp": _ISP} | dict.fromkeys(_LINK_TERMS, "")


def _check_members(counts: Mapping[str, int]) -> None:
    """A site is an endsystem unless it is a provider."""
    if counts["site"] > validation.MOST_ENDSYSTEMS + validation.MOST_PROVIDERS:
        validation.check_size(counts["site"] - validation.MOST_PROVIDERS, 1)


def _check_access(counts: Mapping[str, int], listed: bool) -> None:
    validation.check_size(counts["endsystem"], counts["provider"], listed=listed)


DEMAND = Schema(
    "demand",
    {
        "from": _FROM,
        "to": _TO,
        "bandwidth": "demand traffic volume flow bw mbps gbps value amount",
        "max delay": "",
    },
    required=3,
    numbers={"bandwidth": Measure.BANDWIDTH, "max delay": Measure.DELAY},
    terms={"max delay": Term(rf"{_MOST} ?{_TIME}|{_TIME} (limit|budget|{_MOST})( {_WAY})?")},
    matrix=True,
    square=True,
    titles=("demands",),
    check_counts=lambda counts: validation.check_size(counts["from"], 1),
)
ACCESS = Schema(
    "access",
    {
        "endsystem": f"endsystems site customer client from {_FROM}",
        "provider": f"providers region pop hub to {_TO}",
        **_LINK_COLUMNS,
        **_POSITION_COLUMNS,
    },
    required=3,
    numbers=_LINK_NUMBERS | _DEGREES,
    terms=_LINK_TERMS | POSITION,
    margins=tuple(POSITION),
    stand_ins=("fee", "most"),
    matrix=True,
    check_counts=partial(_check_access, listed=True),
    check_matrix=partial(_check_access, listed=False),
)
TRANSPORT = Schema(
    "transport",
    {"from": _FROM, "to": _TO, **_LINK_COLUMNS},
    required=3,
    numbers=_LINK_NUMBERS,
    terms=_LINK_TERMS,
    stand_ins=("fee", "most"),
    matrix=True,
    square=True,
    check_counts=lambda counts: validation.check_size(1, counts["from"]),
)
PROVIDERS = Schema(
    "providers",
    {
        "provider": "providers name site node region pop hub",
        "fee": "fees rent cost price",
        "capacity": "capacities cap limit",
        "relay fee": "",
        **_POSITION_COLUMNS,
    },
    required=1,
    numbers={"fee": Measure.FEE, "capacity": Measure.BANDWIDTH, "relay fee": Measure.FEE}
    | _DEGREES,
    terms={"relay fee": Term("relay(ing)? ?(fees?|rent|cost|price)")} | POSITION,
    titles=("provider",),
    check_counts=lambda counts: validation.check_size(1, counts["provider"]),
)
ISPS = Schema(
    "isps",
    {"isp": _ISP, "site": "sites sitename siteid node location member", "price": _PRICE}
    | _POSITION_COLUMNS,
    required=3,
    numbers={"price": Measure.PRICE} | _DEGREES,
    terms=POSITION,
    titles=("isp",),
    check_counts=_check_members,
)
SITES = Schema(
    "sites",
    {
        "site": "sites name sitename node location city region provider endsystem",
        "latitude": "lat",
        "longitude": "lon lng long",
    },
    required=3,
    numbers=_DEGREES,
    incidental=True,
    titles=("site", "endsystems", "locations", "positions", "coordinates"),
)
DELAYS = Schema(
    "delays",
    {"from": _FROM, "to": _TO, "delay": ""},
    required=3,
    numbers={"delay": Measure.DELAY},
    terms={"delay": _DELAY},
    incidental=True,
    matrix=True,
    square=True,
    titles=("delay", "latency", "latencies"),
)
SCHEMAS = {s.name: s for s in (PROVIDERS, ACCESS, ISPS, TRANSPORT, DEMAND, SITES, DELAYS)}
"""In the order in which tables settle how a name is spelt."""
