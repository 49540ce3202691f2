"""The five tables, their columns, and the other names that people give them."""

import re
from dataclasses import dataclass

from son_meta.overlay.formats.tables.spelling import folded


@dataclass(frozen=True)
class Schema:
    name: str
    columns: dict[str, str]
    """Each column's own name, and its other names between spaces."""
    required: int
    """How many of the first columns must be there."""
    matrix: bool = False
    """Whether the first three columns may be given as row labels, column labels and cells."""

    @property
    def needed(self) -> list[str]:
        return list(self.columns)[: self.required]

    def match(self, heading: str) -> tuple[int, str] | None:
        """Return how closely a heading names a column, from 1 to 3, and that column."""
        words = re.findall(r"[^\W_]+", re.sub(r"[(\[].*", "", folded(heading)))
        whole = "".join(words)
        if whole in self.columns:
            return 3, whole
        bare = "".join(word for word in words if word in self.columns or word not in _FILLERS)
        for column, others in self.columns.items():
            if bare == column or {whole, bare} & set(others.split()):
                return 2, column
        # Such as "monthly fee" or "cost_eur".
        mentioned = [
            column
            for column, others in self.columns.items()
            if column in NUMBER_COLUMNS and {column, *others.split()} & set(words)
        ]
        return (1, mentioned[0]) if len(mentioned) == 1 else None


NUMBER_COLUMNS = ("bandwidth", "price", "fee", "capacity")

_FILLERS = ("name", "id", "site", "node", "region", "city", "provider", "endsystem")
_FROM = "src source origin sender"
_TO = "dst dest destination target receiver"
_PRICE = "cost prices costs unitprice unitcost tariff"
_ISP = "isps carrier operator"

DEMAND = Schema(
    "demand",
    {"from": _FROM, "to": _TO, "bandwidth": "demand traffic volume flow bw mbps gbps value amount"},
    required=3,
    matrix=True,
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
    matrix=True,
)
TRANSPORT = Schema(
    "transport", {"from": _FROM, "to": _TO, "price": _PRICE, "isp": _ISP}, required=3, matrix=True
)
PROVIDERS = Schema(
    "providers",
    {
        "provider": "providers name site node region pop hub",
        "fee": "fees rent cost price",
        "capacity": "capacities cap limit",
    },
    required=1,
)
ISPS = Schema(
    "isps",
    {"isp": _ISP, "site": "sites sitename siteid node location member", "price": _PRICE},
    required=3,
)
SCHEMAS = {schema.name: schema for schema in (PROVIDERS, ACCESS, ISPS, TRANSPORT, DEMAND)}
"""In the order in which tables settle how a name is spelt."""
