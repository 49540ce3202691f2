"""The five tables, their columns, and the other names that people give them."""

from son_meta.reading.tables.schema import Schema

_FROM = "src source origin sender"
_TO = "dst dest destination target receiver"
_PRICE = "cost prices costs unitprice unitcost tariff"
_ISP = "isps carrier operator"

DEMAND = Schema(
    "demand",
    {"from": _FROM, "to": _TO, "bandwidth": "demand traffic volume flow bw mbps gbps value amount"},
    required=3,
    numbers=("bandwidth",),
    matrix=True,
    titles=("demands",),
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
    numbers=("price",),
    matrix=True,
)
TRANSPORT = Schema(
    "transport",
    {"from": _FROM, "to": _TO, "price": _PRICE, "isp": _ISP},
    required=3,
    numbers=("price",),
    matrix=True,
    square=True,
)
PROVIDERS = Schema(
    "providers",
    {
        "provider": "providers name site node region pop hub",
        "fee": "fees rent cost price",
        "capacity": "capacities cap limit",
    },
    required=1,
    numbers=("fee", "capacity"),
    titles=("provider",),
)
ISPS = Schema(
    "isps",
    {"isp": _ISP, "site": "sites sitename siteid node location member", "price": _PRICE},
    required=3,
    numbers=("price",),
    titles=("isp",),
)
SCHEMAS = {schema.name: schema for schema in (PROVIDERS, ACCESS, ISPS, TRANSPORT, DEMAND)}
"""In the order in which tables settle how a name is spelt."""
