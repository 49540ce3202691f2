"""A result and its design, for the terminal."""

import functools
from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

from rich import box
from rich.console import RenderableType
from rich.table import Table

from son_meta.display.circuits import (
    Row,
    circuit_row,
    delay_line,
    delay_row,
    metered_row,
    route_rows,
)
from son_meta.display.console import out, plain
from son_meta.display.result import quality, run_line, value_line
from son_meta.overlay.data.units import cost_unit
from son_meta.overlay.designs.circuits import by_link
from son_meta.overlay.designs.design import ROUTES_FOUND, Design
from son_meta.overlay.designs.orders import ProviderLoad
from son_meta.overlay.designs.purchases import purchases, totals_by_isp
from son_meta.overlay.designs.replan import Replan
from son_meta.overlay.designs.saving import Saving
from son_meta.overlay.instance import Instance
from son_meta.reading.tables.sheet import listing
from son_meta.search.problem import Problem
from son_meta.search.result import Result
from son_meta.wording import counted, noted, rounded

MOST_ROWS = 24
"""A longer list is cut to half of this, unless the user asks for all."""
WORST_DELAYS = 6
WIDE = 110
"""From this width, circuits have room for their fees and loads."""

_SIMPLE_PLAN = "the cheapest access for each endsystem"
_FIGURES = ("circuits", "full", "of limit")
"""Columns of text that are set like numbers."""

Item = TypeVar("Item")


def print_instance(problem: Problem, *, limit: bool = True) -> None:
    heading = plain(problem.name, "bold")
    if isinstance(problem, Instance):
        sizes = (len(problem.endsystems), "endsystem"), (len(problem.providers), "provider")
        heading += plain(": " + ", ".join(counted(*size) for size in sizes), "not bold")
        if limit and problem.max_providers is not None:
            heading += plain(f", at most {problem.max_providers:,} in use", "not bold")
    out.print(heading)
    for note in getattr(problem, "notes", ()):
        out.print(plain(noted(str(note)), "yellow"), soft_wrap=True)


def print_report(
    problem: Problem,
    result: Result | None,
    design: Design | None,
    saving: Saving | None,
    notes: Sequence[str] = (),
    *,
    everything: bool,
) -> None:
    """Print the details first and the cost last, where it stays on the screen."""
    print_instance(problem)
    if design:
        moved = result if isinstance(result, Replan) else saving
        for part in _details(design, moved, everything):
            out.print()
            out.print(part)
    out.print()
    for line in _summary(result, design, saving, notes):
        out.print(line, soft_wrap=True)


def table(title: str, rows: Sequence[Row], caption: str | None = None) -> Table:
    """Return a table without the columns that are None throughout."""
    shown = Table(title=title, caption=caption, box=box.SIMPLE_HEAD, show_edge=False)
    shown.title_justify = shown.caption_justify = "left"
    shown.title_style, shown.pad_edge, shown.collapse_padding = "bold", False, True
    shown.min_width = max(len(title), len(caption or ""))
    columns = [key for key in rows[0] if any(row[key] is not None for row in rows)]
    for key in columns:
        numeric = key in _FIGURES or any(isinstance(row[key], int | float) for row in rows)
        shown.add_column(key, justify="right" if numeric else "left", overflow="fold")
        shown.columns[-1].no_wrap = numeric
    for row in rows:
        shown.add_row(*(plain(_cell(row[key])) for key in columns))
    return shown


def _cell(value: str | float | None) -> str:
    if isinstance(value, float):
        return rounded(value)
    return f"{value:,}" if isinstance(value, int) else value or ""


def _summary(
    result: Result | None, design: Design | None, saving: Saving | None, notes: Sequence[str]
) -> Iterator[RenderableType]:
    if isinstance(result, Replan) and result.scope:
        yield value_line(result) + plain(f" {result.scope}", "not bold")
    elif result:
        yield value_line(result)
    elif design:
        yield plain(f"Cost {rounded(design.cost)}", "bold")
    if design:
        parts = {"access": design.access_cost, "transport": design.transport_cost}
        fees, relays = design.fees - design.relay_fees, design.relay_fees
        parts |= {"fees": fees} if fees or design.instance.provider_fee.any() else {}
        parts |= {"relay fees": relays} if relays else {}
        sums = " + ".join(f"{name} {rounded(cost)}" for name, cost in parts.items())
        unit = cost_unit(design.instance.units)
        yield plain(f"  {sums} ({unit})" if unit else f"  {sums}")
        if line := delay_line(design):
            yield plain(line)
    if design and design.routes_found:
        yield plain(f"Note: {ROUTES_FOUND}", "yellow")
    if saving:
        yield plain(_saving_line(saving, bool(design and design.instance.chooses_routes)))
    if isinstance(result, Replan):
        yield from map(plain, _replan_lines(result, priced=saving is not None))
    yield from (plain(noted(note), "yellow") for note in notes)
    if result:
        yield run_line(result)


def _replan_lines(result: Replan, priced: bool) -> Iterator[str]:
    if not priced:
        yield "The current design does not fit this instance, so no saving can be stated."
    if result.kept:
        yield f"Kept in place: {listing(result.kept)}."
    if result.move_cost:
        yield (
            f"Moving {counted(len(result.moves), 'endsystem')} at {rounded(result.move_cost)} each "
            f"adds {rounded(result.move_charge)}: {rounded(result.total_cost)} in all, "
            f"{quality(result.total_cost, result.total_lower_bound, result.optimal)}"
            f"{' with those kept' * bool(result.kept)}."
        )


def _saving_line(saving: Saving, chooses_routes: bool) -> str:
    baseline = "the current design" if saving.over == "current" else _SIMPLE_PLAN
    if not saving.moves and abs(saving.amount) <= 1e-9 * saving.baseline_cost:
        return f"This {'costs' if chooses_routes else 'is'} the same as {baseline}."
    size = rounded(abs(saving.amount))
    size += "" if saving.share is None else f" ({abs(saving.share):.1%})"
    change = f"Saves {size} over" if saving.amount >= 0 else f"Costs {size} more than"
    means = f"moving {counted(len(saving.moves), 'endsystem')}" if saving.moves else "other routes"
    return f"{change} {baseline}, by {means}."


def _details(
    design: Design, moved: Saving | Replan | None, everything: bool
) -> Iterator[RenderableType]:
    def head(items: Sequence[Item]) -> Sequence[Item]:
        return items if everything or len(items) <= MOST_ROWS else items[: MOST_ROWS // 2]

    def names(items: Sequence[str]) -> str:
        rest = len(items) - len(head(items))
        return ", ".join(head(items)) + (f" and {rest:,} more" if rest else "")

    def section(title: str, items: Sequence[Item], row: Callable[[Item], Row]) -> Iterator[Table]:
        if rest := len(items) - len(head(items)):
            yield table(title, [*map(row, head(items))], f"and {rest:,} more; --all lists them")
        elif items:
            yield table(title, [*map(row, items)])

    def provider_row(used: ProviderLoad) -> Row:
        return {
            "provider": used.provider,
            "load": used.load,
            "capacity": used.capacity,
            "fee": used.fee if design.fees > design.relay_fees else None,
            "endsystems": names(used.endsystems),
        }

    serving = [used for used in design.providers if used.endsystems]
    yield from section("Providers", sorted(serving, key=lambda used: -used.load), provider_row)
    if design.relay_fees:
        yield from section(
            "Providers that only relay",
            sorted((u for u in design.providers if not u.endsystems), key=lambda u: -u.fee),
            lambda used: {"provider": used.provider, "relayed": used.relayed, "fee": used.fee},
        )
    elif design.relays:
        yield plain(f"Providers that only relay: {names(design.relays)}")
    bought = sorted(purchases(design), key=lambda part: -part.cost)
    for kind in ("access", "transport"):
        # A link's circuits stay together, and the costliest link comes first.
        groups = by_link(circuit for circuit in design.circuits if circuit.kind == kind).values()
        ordered = [c for g in sorted(groups, key=lambda g: -sum(c.cost for c in g)) for c in g]
        priced, wide = any(circuit.price for circuit in ordered), out.width >= WIDE
        row = functools.partial(circuit_row, priced=priced, wide=wide)
        yield from section(f"{kind.title()} circuits to order", ordered, row)
        chosen = [part for part in bought if part.item.kind == kind and part.item.fee is None]
        title = "bought by the unit" if design.circuits else "links to buy"
        yield from section(f"{kind.title()} {title}", chosen, metered_row)
    if any(part.item.isp for part in bought):
        totals: list[Row] = [{"ISP": isp, "cost": x} for isp, x in totals_by_isp(bought).items()]
        yield from section("Total for each ISP", totals, dict)
    yield from section("Routes", route_rows(design.route_loads), dict)
    if worst := design.worst_delays(None if everything else WORST_DELAYS):
        rest = design.instance.demand.nnz - len(worst)
        caption = f"and {rest:,} more; --all lists them" if rest else None
        yield table("Worst delays (ms, one way)", [*map(delay_row, worst)], caption)
    if moved:
        simple = isinstance(moved, Saving) and moved.over == "nearest"
        origin = "their cheapest access" if simple else "the current design"
        yield from section(
            f"Endsystems that move from {origin}",
            moved.moves,
            lambda move: {"endsystem": move.endsystem, "from": move.before, "to": move.after},
        )
