"""An instance's description in the terminal."""

from collections.abc import Iterator
from typing import Any

from rich.table import Table

from son_meta.display.console import out, plain
from son_meta.overlay.studies.description import Circuits, Description, Network, Spread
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
    access, backbone = network.access_circuits, network.transport_circuits
    if network.access_prices.count or not access.offers:
        yield "Access links", _spread(network.access_prices, "priced")
    if access.offers:
        yield "Access circuits", _circuits(access)
    transport = _spread(network.transport_prices, "counting each direction, priced")
    apart = pieces if network.pieces > 1 else ""
    if network.transport_prices.count or not backbone.offers:
        yield "Transport links", transport + ("" if backbone.offers else apart)
    if backbone.offers:
        ways = "for both directions together" if network.shared_circuits else "each way"
        yield "Transport circuits", _circuits(backbone, f" {ways}") + apart
    yield "Fees", _spread(network.fees, "of")
    if network.relay_fees.count:
        yield "Relay fees", _spread(network.relay_fees, "of")
    yield "Capacities", _spread(network.capacities, "of")
    yield from _delay_rows(network)
    if network.isps:
        yield "ISPs", _names(network.isps)
    if network.lemma_applies:
        yield "Best design", "each endsystem takes its cheapest access"


def _circuits(circuits: Circuits, ways: str = "") -> str:
    parts = (
        f"{counted(circuits.offers, 'offer')} on {counted(circuits.links, 'link')}",
        f"fees {_range(circuits.fees)}",
        circuits.sizes.count and f"sizes {_range(circuits.sizes)}{ways}",
        circuits.prices.count and f"{circuits.prices.count:,} priced {_range(circuits.prices)}",
        circuits.limited and f"{circuits.limited:,} limited in number",
    )
    return "; ".join(part for part in parts if isinstance(part, str))


def _delay_rows(network: Network) -> Iterator[tuple[str, str]]:
    delays = {"access": network.access_delays, "transport": network.transport_delays}
    if stated := [f"{kind} {_range(spread)} ms" for kind, spread in delays.items() if spread.count]:
        yield "Delays", "; ".join(stated)
    limits, own = [], network.delay_limits
    if own.count:
        limits.append(f"{_range(own)} ms for {counted(own.count, 'demand')}")
    if network.max_delay is not None:
        limits.append(f"{_number(network.max_delay)} ms for {'the rest' if limits else 'all'}")
    if limits or stated:
        yield "Delay limits", "; ".join(limits) or "none"


def _spread(spread: Spread, words: str) -> str:
    return f"{spread.count:,}, {words} {_range(spread)}" if spread.count else "none"


def _range(spread: Spread) -> str:
    ends = (_number(end) for end in (spread.least, spread.most) if end is not None)
    return " to ".join(dict.fromkeys(ends))


def _names(names: tuple[str, ...]) -> str:
    more = f" and {len(names) - _MOST_NAMES:,} more" if len(names) > _MOST_NAMES else ""
    return ", ".join(names[:_MOST_NAMES]) + more


def _number(value: float) -> str:
    return f"{value:,.10g}" if value >= 1e6 else f"{value:,.6g}"
