"""What a manager reads first: the cost, the saving, and how much better any design could be."""

import math
from collections.abc import Iterator

from son_meta.overlay.designs.design import Design
from son_meta.overlay.report.document import Headline
from son_meta.overlay.report.numbers import spelt
from son_meta.overlay.report.subject import Subject
from son_meta.wording import counted


def headlines(subject: Subject) -> Iterator[Headline]:
    design = subject.design
    parts = (f"{name} {spelt(cost, 'money')}" for name, cost in cost_parts(design).items() if cost)
    remark = " + ".join(parts).capitalize()
    charged = subject.replan if subject.replan and subject.replan.move_cost else None
    label = "Running cost" if charged else "Cost"
    yield Headline(label, design.cost, "money", subject.cost_unit, remark)
    yield _saving(subject)
    if charged:
        remark = (
            f"{counted(len(charged.moves), 'site')} at {spelt(charged.move_cost, 'money')} each. "
            f"With the running cost, {spelt(charged.total_cost, 'money')} in all."
        )
        yield Headline("Charge for moving", charged.move_charge, "money", subject.cost_unit, remark)
    yield _quality(subject)


def cost_parts(design: Design) -> dict[str, float]:
    return {"Access": design.access_cost, "Transport": design.transport_cost, "Fees": design.fees}


def _saving(subject: Subject) -> Headline:
    saving = subject.saving
    if saving is None:
        cause = "does not fit this data, so it has no price" if subject.replan else "was not given"
        return Headline("Saving", "Not known", remark=f"Today's network {cause}.")
    over, cost = "today", spelt(saving.baseline_cost, "money")
    baseline = f"today's {cost}"
    if subject.current is None:
        over = "a simple plan"
        baseline = f"the {cost} of giving each site its cheapest access"
    moves = f", by moving {counted(len(saving.moves), 'site')}" if subject.current else ""
    moves = moves if saving.moves else ""
    if abs(saving.amount) <= 1e-9 * saving.baseline_cost:
        return Headline(
            f"Saving over {over}", 0, "money", subject.cost_unit, f"The same as {baseline}."
        )
    share = "" if saving.share is None else f"{abs(saving.share):.1%} "
    if saving.amount > 0:
        remark = f"{share}less than {baseline}{moves}."
        return Headline(
            f"Saving over {over}", saving.amount, "money", subject.cost_unit, remark, "good"
        )
    remark = f"{share or 'It is '}more than {baseline}{moves}."
    return Headline(
        f"Extra cost over {over}", -saving.amount, "money", subject.cost_unit, remark, "bad"
    )


def _quality(subject: Subject) -> Headline:
    label, (cost, bound, optimal) = "How near the best possible", subject.standing
    rivals = "No design"
    if replan := subject.replan:
        rivals = "With its moves charged, no design" if replan.move_cost else rivals
        rivals += f" that keeps {counted(len(replan.kept), 'site')} in place" * bool(replan.kept)
    if optimal:
        return Headline(label, "Proven best", remark=f"{rivals} costs less.", tone="good")
    if bound <= 0 or not math.isfinite(cost / bound):
        return Headline(label, "Not known", remark="No floor under the cost could be proven.")
    # Rounding the gap up and the bound down keeps both promises true.
    gap = math.ceil(10_000 * (cost / bound - 1)) / 100
    floor = spelt(math.floor(bound), "money") if bound >= 100 else f"{0.9999 * bound:.5g}"
    remark = f"{rivals} can cost less than {floor}. The true gap may be smaller."
    return Headline(label, f"Within {gap:,.2f}%", remark=remark)
