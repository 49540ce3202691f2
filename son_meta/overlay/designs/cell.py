"""A design in a notebook."""

from typing import TYPE_CHECKING, Any

from son_meta.errors import unknown
from son_meta.notebook import markup
from son_meta.notebook.frames import frame
from son_meta.overlay.data.units import cost_unit
from son_meta.overlay.designs.circuits import Circuit
from son_meta.overlay.designs.drawable import Drawable
from son_meta.overlay.designs.orders import Link, ProviderLoad
from son_meta.wording import rounded

if TYPE_CHECKING:
    from pandas import DataFrame

_TABLES: dict[str, Any] = {"links": Link, "circuits": Circuit, "providers": ProviderLoad}


def design_html(design: Drawable, costs: dict[str, float], metered: tuple[Link, ...]) -> str:
    """`costs` are the parts of the cost, and `metered` is what is bought by the unit."""
    facts: dict[str, object] = {name: cost for name, cost in costs.items() if cost}
    for demand in design.worst_delays(1):
        if demand.delay is not None and demand.limit is not None:
            took = f"{rounded(demand.delay)} of {rounded(demand.limit)} ms"
            facts["nearest its delay limit"] = f"{demand.source} to {demand.target}, {took}"
    providers = [
        [used.provider, len(used.endsystems), used.load, used.capacity, used.relayed, used.fee]
        for used in sorted(design.providers, key=lambda used: (-used.load, -used.relayed))
    ]
    circuits = [
        [*c[:4], c.count, c.size, None if c.full is None else f"{c.full:.0%}", c.cost]
        for c in sorted(design.circuits, key=lambda circuit: -circuit.cost)
    ]
    links = sorted(metered, key=lambda link: -link.cost)
    ends = ["kind", "from", "to", "ISP"]
    cost = f"{rounded(design.cost)} {cost_unit(design.instance.units)}".strip()
    return markup.cell(
        f"Design for {design.instance.name}: cost {cost}",
        markup.facts(facts),
        markup.table(
            "Providers, busiest first",
            ["provider", "endsystems", "load", "capacity", "relayed", "fee"],
            providers,
            whole='to_frame("providers")',
        ),
        markup.table(
            "Circuits, dearest first",
            [*ends, "count", "size", "full", "cost"],
            circuits,
            names=len(ends),
            whole='to_frame("circuits")',
        ),
        markup.table(
            "Bought by the unit, dearest first",
            [*ends, "bandwidth", "price", "cost"],
            links,
            names=len(ends),
            whole="to_frame()",
        ),
    )


def design_frame(design: Drawable, table: str) -> "DataFrame":
    if table not in _TABLES:
        raise unknown("table", table, _TABLES)
    rows = (row._asdict() for row in getattr(design, table))
    return frame(rows, _TABLES[table]._fields, numbers="capacity size full")
