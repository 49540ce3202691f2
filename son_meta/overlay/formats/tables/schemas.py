"""The five tables, their columns, and the other names that people give them."""

from collections.abc import Mapping

from son_meta.overlay.data import validation
from son_meta.reading.tables.schema import Schema
from son_meta.reading.tables.units import Measure

_FROM = "src source origin sender"
_TO = "dst dest destination target receiver"
_PRICE = "cost prices costs unitprice unitcost tariff"
_ISP = "isps carrier operator"


def _check_members(counts: Mapping[str, int]) -> None:
    """A site is an endsystem unless it is a provider."""
    if counts["site"] > validation.MOST_ENDSYSTEMS + validation.MOST_PROVIDERS:
        validation.check_size(counts["site"] - validation.MOST_PROVIDERS, 1)


DEMAND = Schema(
    "demand",
    {"from": _FROM, "to": _TO, "bandwidth": "demand traffic volume flow bw mbps gbps value amount"},
    required=3,
    numbers={"bandwidth": Measure.BANDWIDTH},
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
        "price": _PRICE,
        "isp": _ISP,
    },
    required=3,
    numbers={"price": Measure.PRICE},
    matrix=True,
    check_counts=lambda counts: validation.check_size(counts["endsystem"], counts["provider"]),
)
TRANSPORT = Schema(
    "transport",
    {"from": _FROM, "to": _TO, "price": _PRICE, "isp": _ISP},
    required=3,
    numbers={"price": Measure.PRICE},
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
    },
    required=1,
    numbers={"fee": Measure.FEE, "capacity": Measure.BANDWIDTH},
    titles=("provider",),
    check_counts=lambda counts: validation.check_size(1, counts["provider"]),
)
ISPS = Schema(
    "isps",
    {"isp": _ISP, "site": "sites sitename siteid node location member", "price": _PRICE},
    required=3,
    numbers={"price": Measure.PRICE},
    titles=("isp",),
    check_counts=_check_members,
)
SCHEMAS = {schema.name: schema for schema in (PROVIDERS, ACCESS, ISPS, TRANSPORT, DEMAND)}
"""In the order in which tables settle how a name is spelt."""
