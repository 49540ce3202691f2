"""The result of a search that had to keep changes to the current design small."""

from dataclasses import dataclass, field, replace
from typing import Any, Self

from son_meta.notebook.result import result_html
from son_meta.overlay.designs.saving import Reattachment
from son_meta.search.result import Result
from son_meta.wording import counted


@dataclass(frozen=True, kw_only=True)
class Replan(Result):
    """A result whose `cost` is the running cost, with the charge for moving beside it.

    The search minimised `total_cost`, as `trace` shows. A design with the least total also has the
    least running cost of those that move no more endsystems, so `lower_bound` and `optimal` are
    about `cost` among the designs that `scope` names.
    """

    kept: tuple[str, ...]
    """The endsystems that had to stay where they are."""
    move_cost: float
    """The charge for each endsystem that moves."""
    moves: tuple[Reattachment, ...] = field(repr=False)
    total_lower_bound: float | None
    """No design that leaves `kept` in place has a lower total, however many it moves."""
    notes: tuple[str, ...] = ()
    """How the instance's sites differ from those of the current design."""

    @property
    def move_charge(self) -> float:
        return self.move_cost * len(self.moves)

    @property
    def total_cost(self) -> float:
        return self.cost + self.move_charge

    @property
    def scope(self) -> str:
        """Words to follow a claim about `lower_bound` or `optimal`; none if nothing limits it."""
        rules = [f"keep {counted(len(self.kept), 'endsystem')} in place"] * bool(self.kept)
        if self.move_cost:
            most = f"at most {counted(len(self.moves), 'endsystem')}"
            rules.append(f"move {most if self.moves else 'no endsystem'}")
        return f"among designs that {' and '.join(rules)}" if rules else ""

    def to_dict(self) -> dict[str, Any]:
        return super().to_dict() | {
            "moves": [move._asdict() for move in self.moves],
            "move_charge": self.move_charge,
            "total_cost": self.total_cost,
        }

    def _repr_html_(self) -> str:
        more = {"moved": len(self.moves), "charge": self.move_charge, "total": self.total_cost}
        return result_html(self.to_dict(), self.scope, more)

    @classmethod
    def from_dict(cls, document: dict[str, Any]) -> Self:
        read = super().from_dict(document)
        moves = tuple(Reattachment(**move) for move in document["moves"])
        return replace(read, kept=tuple(read.kept), moves=moves, notes=tuple(read.notes))
