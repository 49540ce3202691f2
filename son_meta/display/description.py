"""An instance's description in the terminal."""

from collections.abc import Iterator
from typing import Any

from rich.table import Table

from son_meta.display.console import out, plain
from son_meta.overlay.studies.description import Description, Network, Spread
from son_meta.wording import counted, noted

_MOST_NAMES = 8


def print_description(description: Description) -> None:
    out.print(plain(f"{description.name} ({description.kind})", "bold"))
    table = Table.grid(padding=(0, 2))
    table.add_column(style="dim", no_wrap=True)
    table.add_column(overflow="fold")
    for label, text in _rows(description):
        table.add_row(label, plain(text))
    out.print(table)
    for note in description.notes:
        out.print(plain(noted(str(note)), "yellow"), soft_wrap=True)


def _rows(description: Description) -> Iterator[tuple[str, str]]:
    if description.network:
        yield from _network_rows(description.network)
    if description.model:
        yield from _model_rows(description.model)
    if (bound := description.lower_bound) is not None:
        maximise = description.model and description.model["maximise"]
        yield ("Upper bound", _number(0.0 - bound)) if maximise else ("Lower bound", _number(bound))
    yield "Feasible", {True: "yes", False: "no", None: "not known"}[description.feasible]


def _model_rows(model: dict[str, Any]) -> Iterator[tuple[str, str]]:
    items, values = counted(model["items"], "item"), model["values"]
    lists = counted(values, "list") if values else "as many lists as needed"
    solution = {
        "Order": f"an order of {items}",
        "Lists": f"{items} dealt into {lists}",
    }.get(model["shape"], f"one of {counted(values or 0, 'value')} for each of {items}")
    yield "Solution", solution + (f", {model['pinned']:,} pinned" if model["pinned"] else "")
    yield "Maximises" if model["maximise"] else "Minimises", " + ".join(model["objective"]) or "-"
    yield "Constraints", ", ".join(model["constraints"]) or "none"


def _network_rows(network: Network) -> Iterator[tuple[str, str]]:
    limit = f", of which at most {network.max_providers} are used"
    total = f"; {_number(network.demands.total)} in all"
    pieces = f"; the providers are in {network.pieces:,} separate groups"
    yield "Endsystems", f"{network.endsystems:,}"
    yield "Providers", f"{network.providers:,}" + (limit if network.max_providers else "")
    if network.relay_only:
        yield "Can only relay", _names(network.relay_only)
    yield "Demands", _spread(network.demands, "of") + (total if network.demands.count else "")
    yield "Access links", _spread(network.access_prices, "priced")
    transport = _spread(network.transport_prices, "counting each direction, priced")
    yield "Transport links", transport + (pieces if network.pieces > 1 else "")
    yield "Fees", _spread(network.fees, "of")
    yield "Capacities", _spread(network.capacities, "of")
    if network.isps:
        yield "ISPs", _names(network.isps)
    yield "Lemma 1", "gives the optimum" if network.lemma_applies else "does not apply"


def _spread(spread: Spread, words: str) -> str:
    if spread.least is None or spread.most is None:
        return "none"
    ends = dict.fromkeys((_number(spread.least), _number(spread.most)))
    return f"{spread.count:,}, {words} {' to '.join(ends)}"


def _names(names: tuple[str, ...]) -> str:
    more = f" and {len(names) - _MOST_NAMES:,} more" if len(names) > _MOST_NAMES else ""
    return ", ".join(names[:_MOST_NAMES]) + more


def _number(value: float) -> str:
    return f"{value:,.10g}" if value >= 1e6 else f"{value:,.6g}"
