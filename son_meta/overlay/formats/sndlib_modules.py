"""The modules and installed capacity of SNDlib's links, as offers of circuits."""

from collections.abc import Sequence
from typing import Any

from son_meta.errors import InputError
from son_meta.overlay.data.offers import Offer
from son_meta.overlay.formats.sndlib_records import LINK_LAYOUT, Record
from son_meta.reading.values import amount
from son_meta.wording import counted

RECORDS = object()
"""The key under which a graph from an SNDlib file has its links and demands."""
_TERMS = ("installed capacity", "cost of installed capacity", "routing cost", "setup cost")


def own_circuits(
    records: Sequence[Record], nodes: Sequence[Any], notes: list[str]
) -> dict[str, Any] | None:
    """Return the offers on links; None if no link has a module or installed capacity."""
    index = {node: place for place, node in enumerate(nodes)}
    links = [r for r in records if r.kind == "link" and r.fields[0] != r.fields[1]]
    if not any(link.fields[2:] for link in links):
        return None
    offers, sunk, setups, bare = [], 0, 0, 0
    for record in links:
        link = index[record.fields[0]], index[record.fields[1]]
        (installed, paid, price, setup), modules = _terms(record)
        offers += [Offer(link, size=installed, price=price, most=1)] if installed else []
        offers += [Offer(link, fee, size, price) for size, fee in modules if size]
        sunk, setups = sunk + (paid > 0), setups + (setup > 0)
        bare += not installed and not any(size for size, _ in modules)
    if not offers:
        return None
    notes.append(
        "Circuits are the file's own modules, in any mix, and its installed capacity. Each node "
        "attaches to its own provider; the option circuits=distance models circuits instead."
    )
    hops = sum(r.kind == "demand" and (r.fields[3] or "").isdecimal() for r in records)
    unused = [
        f"{what} {counted(count, noun)}"
        for count, what, noun in (
            (setups, "the setup cost of", "link"),
            (sunk, "the cost of installed capacity on", "link"),
            (hops, "the limit on hops of", "demand"),
        )
        if count
    ]
    if unused:
        notes.append(f"Not used: {'; '.join(unused)}.")
    if bare:
        notes.append(f"With no module and no capacity, {counted(bare, 'link')} cannot be used.")
    if again := len(links) - len({frozenset(link.fields[:2]) for link in links}):
        notes.append(
            f"Nodes are joined again, in either direction, by {counted(again, 'link')}. The "
            "modules and capacity between two nodes are pooled."
        )
    return {"transport_offers": offers, "shared_circuits": True}


def _terms(link: Record) -> tuple[list[float], list[tuple[float, float]]]:
    terms, modules = link.fields[2:6], link.fields[6:]
    if len(terms) < len(_TERMS) or len(modules) % 2:
        raise InputError(f"{link.place}: a link must be written as: {LINK_LAYOUT}")
    return [amount(f"{link.place}: the {what}", text) for what, text in zip(_TERMS, terms)], [
        (
            amount(f"{link.place}: a module's capacity", size),
            amount(f"{link.place}: a module's cost", fee),
        )
        for size, fee in zip(modules[::2], modules[1::2])
    ]
