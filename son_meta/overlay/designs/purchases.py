"""All that a design pays for, as a buyer lists it, and how two such lists differ."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Literal, NamedTuple

from son_meta.overlay.designs.design import Design

Kind = Literal["access", "transport", "provider", "relay"]
FEES = "Fees to providers"


class Item(NamedTuple):
    """Something for sale. A fee has no target, and no ISP."""

    kind: Kind
    source: str
    """The endsystem, or the provider that the instance lists first."""
    target: str | None
    isp: str | None
    size: float | None = None
    fee: float | None = None
    """None for bandwidth that is bought by the unit."""
    price: float = 0.0

    @property
    def seller(self) -> str:
        return FEES if self.target is None else self.isp or f"{self.kind.title()}, no ISP named"


class Purchase(NamedTuple):
    item: Item
    number: int = 0
    """How many times its fee is paid."""
    out: float = 0.0
    back: float = 0.0

    @property
    def cost(self) -> float:
        return self.number * (self.item.fee or 0) + (self.out + self.back) * self.item.price


class Change(NamedTuple):
    action: Literal["order", "cancel", "resize", "stays"]
    before: Purchase
    after: Purchase


def purchases(design: Design) -> list[Purchase]:
    """Return what adds up to the running cost. Nobody orders a free link from a site to itself."""
    merged: dict[Item, Purchase] = {}
    for part in _parts(design):
        if known := merged.get(part.item):
            sums = known.number + part.number, known.out + part.out, known.back + part.back
            part = Purchase(part.item, *sums)
        merged[part.item] = part
    return [part for item, part in merged.items() if part.cost or item.source != item.target]


def _parts(design: Design) -> Iterator[Purchase]:
    for c in design.circuits:
        item = Item(c.kind, c.source, c.target, c.isp, c.size, c.fee, c.price)
        yield Purchase(item, c.count, c.bandwidth, c.back)
    place = {name: p for p, name in enumerate(design.instance.providers)}
    for kind, source, target, isp, bandwidth, price, _ in design.metered:
        turned = kind == "egress" or (kind == "transport" and place[source] > place[target])
        ends = (target, source) if turned else (source, target)
        item = Item("transport" if kind == "transport" else "access", *ends, isp, price=price)
        yield Purchase(item, back=bandwidth) if turned else Purchase(item, out=bandwidth)
    for used in design.providers:
        if used.fee:
            role: Kind = "provider" if used.endsystems else "relay"
            yield Purchase(Item(role, used.provider, None, None, fee=used.fee), 1)


def totals_by_isp(bought: Iterable[Purchase]) -> dict[str, float]:
    """Return what each seller is paid, the most first and the fees last."""
    costs = defaultdict(list)
    for part in bought:
        costs[part.item.seller].append(part.cost)
    totals = ((seller, math.fsum(parts)) for seller, parts in costs.items())
    return dict(sorted(totals, key=lambda total: (total[0] == FEES, -total[1])))


def changes(before: Iterable[Purchase], after: Iterable[Purchase]) -> Iterator[Change]:
    """Yield the steps from one list to the other. Of three circuits in place of two, two stay."""
    old, new = ({bought.item: bought for bought in side} for side in (before, after))
    for item in new | old:
        nothing = Purchase(item)
        was, now = old.get(item, nothing), new.get(item, nothing)
        if nothing in (was, now):
            yield Change("order" if was == nothing else "cancel", was, now)
        elif item.fee is None:
            same = math.isclose(was.out, now.out) and math.isclose(was.back, now.back)
            yield Change("stays" if same else "resize", was, now)
        else:
            kept = min(was.number, now.number)
            yield Change("stays", was._replace(number=kept), now._replace(number=kept))
            if now.number > kept:
                yield Change("order", nothing, Purchase(item, now.number - kept))
            if was.number > kept:
                yield Change("cancel", Purchase(item, was.number - kept), nothing)
