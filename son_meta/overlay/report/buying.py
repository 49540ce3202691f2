"""The sections on money: what changes, and what to order from whom."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator

from son_meta.overlay.designs.design import Design
from son_meta.overlay.designs.purchases import (
    Change,
    Item,
    Purchase,
    changes,
    purchases,
    totals_by_isp,
)
from son_meta.overlay.report.document import Cell, Column, Section, Table
from son_meta.overlay.report.headlines import cost_parts
from son_meta.overlay.report.subject import Subject, some
from son_meta.wording import counted

_ACTIONS = {"order": "To order", "cancel": "To cancel", "resize": "To resize", "stays": "Stays"}
_KINDS = ("access", "transport", "provider", "relay")
_WHOLE_LIST = 120
"""Lists to act on are shown in full up to this length."""


def what_to_order(subject: Subject) -> Section:
    groups: dict[str, list[Purchase]] = defaultdict(list)
    for bought in sorted(subject.purchases, key=lambda b: (_KINDS.index(b.item.kind), -b.cost)):
        groups[bought.item.seller].append(bought)
    totals = totals_by_isp(subject.purchases)
    cost = math.fsum(totals.values())
    by_seller = Table(
        "ISPs",
        "Total for each ISP",
        [
            Column("ISP"),
            Column("Items", "count", summed=True),
            Column("Share of the cost", "share"),
            subject.costs("Cost"),
        ],
        [(s, len(groups[s]), totals[s] / cost if cost else None, totals[s]) for s in totals],
    )
    each = f"{subject.money_unit} per {subject.bandwidth_unit or 'unit'}".strip()
    columns = [
        *_item_columns(subject, "ISP"),
        Column("Fee each", "money", subject.money_unit),
        subject.traffic("Traffic out"),
        subject.traffic("Traffic back"),
        Column("Price", "price", each),
        subject.costs("Cost"),
    ]
    rows = [(seller, *_order_cells(bought)) for seller in totals for bought in groups[seller]]
    caption = "Traffic out goes from the first place to the second."
    if any(link.source == link.target and not link.cost for link in subject.design.links):
        caption += " A site that reaches its own provider free of charge has nothing to order."
    orders = Table("Orders", "Every item", columns, rows, caption, True, _WHOLE_LIST)
    whole = "the whole network once it is changed" if subject.current else "the whole network"
    they = "With the fees, they" if subject.design.fees else "They"
    lead = f"These items make up {whole}. {they} add up to {subject.money(cost)}."
    if not any(bought.item.isp for bought in subject.purchases):
        return Section("What to order", [lead if rows else "There is nothing to buy."], [orders])
    return Section("What to order from each ISP", [lead], [by_seller, orders])


def what_changes(subject: Subject) -> Section | None:
    design, current = subject.design, subject.current
    names = [*map(Column, ("Site", "From", "To"))]
    moves = Table("Moves", "Sites that move", names, subject.moves, shown=_WHOLE_LIST)
    if current is None:
        unpriced = "Today's network does not fit this data, so its items cannot be compared."
        story = " ".join([*_who_moves(subject), unpriced])
        return Section("What changes", [story], [moves]) if subject.replan else None
    steps = sorted(changes(purchases(current), subject.purchases), key=_rank)
    before, after = cost_parts(current), cost_parts(design)
    compared = [subject.costs("Today"), subject.costs("Planned"), subject.costs("Change", "change")]
    parts = [(k, before[k], after[k], after[k] - before[k]) for k in after if before[k] or after[k]]
    columns = [
        *_item_columns(subject, "Action"),
        subject.traffic("Traffic today"),
        subject.traffic("Traffic planned"),
        *compared,
    ]
    columns.insert(4, Column("ISP"))
    caption = (
        "Today's items are the cheapest that carry today's network, and not a list of contracts."
    )
    tables = [
        Table("Cost", "The cost by parts", [Column("Part"), *compared], parts),
        moves,
        Table(
            "Changes",
            "What to order, what to cancel and what stays",
            columns,
            [*map(_change_cells, steps)],
            caption,
            True,
            _WHOLE_LIST,
        ),
    ]
    story = " ".join([*_who_moves(subject), *_work(current, design, steps)])
    return Section("What changes", [story], tables)


def _who_moves(subject: Subject) -> Iterator[str]:
    moved, sites = len(subject.moves), counted(len(subject.design.assignment), "site")
    who = f"Of {sites}, {moved:,}" if moved else f"Of {sites}, none"
    yield f"{who} {'moves' if moved < 2 else 'move'} to another provider."
    if subject.replan and subject.replan.kept:
        yield f"Kept in place, as asked: {some([*subject.replan.kept])}."


def _work(current: Design, design: Design, steps: list[Change]) -> Iterator[str]:
    old, new = ([used.provider for used in side.providers] for side in (current, design))
    for words, names, others in (("Newly used", new, set(old)), ("No longer used", old, set(new))):
        if only := [name for name in names if name not in others]:
            yield f"{words}: {some(only)}."
    counts = Counter(step.action for step in steps)
    work = [f"{counts[a]:,} to {a}" for a in ("order", "cancel", "resize") if counts[a]]
    if work:
        yield f"Items: {', '.join(work)}, and {counts['stays']:,} unchanged."
    else:
        yield "There is nothing to order or to cancel."


def _rank(step: Change) -> tuple[int, int, float]:
    kind, cost = _KINDS.index(step.after.item.kind), max(step.before.cost, step.after.cost)
    return [*_ACTIONS].index(step.action), kind, -cost


def _item_columns(subject: Subject, group: str) -> list[Column]:
    names = (group, "Item", "From", "To")
    return [*map(Column, names), Column("Circuits", "count"), subject.traffic("Size")]


def _item_cells(item: Item, number: int) -> list[Cell]:
    if item.target is None:
        return [f"{item.kind.title()} fee", item.source, None, None, None]
    what = f"{item.kind.title()} {'bandwidth' if item.fee is None else 'circuit'}"
    target = "(same site)" if item.target == item.source else item.target
    return [what, item.source, target, number or None, item.size]


def _order_cells(bought: Purchase) -> list[Cell]:
    item = bought.item
    loads = (None, None) if item.target is None else (bought.out, bought.back)
    fee = item.fee if item.target else None
    price = item.price if item.price or item.fee is None else None
    return [*_item_cells(item, bought.number), fee, *loads, price, bought.cost]


def _change_cells(step: Change) -> list[Cell]:
    action, was, now = step
    cells = [_ACTIONS[action], *_item_cells(now.item, max(was.number, now.number))]
    cells.insert(4, now.item.isp)
    loads = (side.out + side.back if now.item.fee is None else None for side in (was, now))
    return [*cells, *loads, was.cost, now.cost, now.cost - was.cost]
