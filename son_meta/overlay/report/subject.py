"""What a report is about, and the words for its numbers."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from son_meta.overlay.bounds import bound_within
from son_meta.overlay.data.units import cost_unit, money_unit
from son_meta.overlay.designs.design import Design
from son_meta.overlay.designs.failures import Failure
from son_meta.overlay.designs.purchases import Purchase, purchases
from son_meta.overlay.designs.replan import Replan
from son_meta.overlay.designs.saving import Reattachment, Saving
from son_meta.overlay.report.document import Column, Kind
from son_meta.overlay.report.numbers import spelt
from son_meta.search.ledger import proof_margin
from son_meta.search.result import Result
from son_meta.wording import listed

_MOST_NAMED = 8
_BOUNDING_SECONDS = 2.0
_LOOSE = 1.25


class Standing(NamedTuple):
    """How a cost, with any charge for moving, compares with the least that is possible."""

    cost: float
    lower_bound: float
    optimal: bool


@dataclass(frozen=True)
class Subject:
    design: Design
    current: Design | None
    saving: Saving | None
    result: Result | None
    """The run that found the design, if there was one."""

    @property
    def replan(self) -> Replan | None:
        return self.result if isinstance(self.result, Replan) else None

    @property
    def moves(self) -> tuple[Reattachment, ...]:
        """From today's network."""
        if self.replan:
            return self.replan.moves
        return self.saving.moves if self.current and self.saving else ()

    @cached_property
    def standing(self) -> Standing:
        """Where no run has proven much, a little time goes into a bound of the report's own."""
        result, cost, bound = self.result, self.design.cost, 0.0
        if replan := self.replan:
            cost, bound = replan.total_cost, replan.total_lower_bound or 0
        elif result:
            bound = result.lower_bound or 0
        if result and (result.optimal or result.stop == "interrupted" or cost <= _LOOSE * bound):
            return Standing(cost, bound, result.optimal)
        # Pins and charges only raise the optimum, so this holds under them too.
        bound = max(bound, bound_within(self.design.instance, _BOUNDING_SECONDS, self.design.cost))
        return Standing(cost, bound, cost - bound <= proof_margin(cost))

    @cached_property
    def purchases(self) -> list[Purchase]:
        return purchases(self.design)

    @cached_property
    def failures(self) -> tuple[Failure, ...]:
        return self.design.failures()

    @property
    def cost_unit(self) -> str:
        return cost_unit(self.design.instance.units)

    @property
    def money_unit(self) -> str:
        return money_unit(self.design.instance.units)

    @property
    def bandwidth_unit(self) -> str:
        return self.design.instance.units.get("bandwidth", "")

    def money(self, amount: float) -> str:
        return f"{spelt(amount, 'money')} {self.cost_unit}".strip()

    def bandwidth(self, amount: float) -> str:
        return f"{spelt(amount, 'amount')} {self.bandwidth_unit}".strip()

    def costs(self, title: str, kind: Kind = "money") -> Column:
        return Column(title, kind, self.cost_unit.replace(" per ", "/"), summed=True)

    def traffic(self, title: str) -> Column:
        return Column(title, "amount", self.bandwidth_unit)


def some(names: list[str]) -> str:
    """Return a list in words, cut short if it is long."""
    if len(names) > _MOST_NAMED + 1:
        names = [*names[:_MOST_NAMED], f"{len(names) - _MOST_NAMED:,} more"]
    return listed(names)
