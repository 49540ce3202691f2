"""What a comparison keeps of one run: little enough that many thousands fit in memory."""

import math
from dataclasses import dataclass, field, fields
from typing import Any, Self

import numpy as np

from son_meta.errors import InfeasibleError, InputError, SonMetaError
from son_meta.experiments.comparing.plan import Slot
from son_meta.experiments.executors import Outcome
from son_meta.native import FloatMatrix

FAILURES: dict[str, type[SonMetaError]] = {
    "infeasible": InfeasibleError,
    "refused": InputError,
    "failed": SonMetaError,
}
"""The `stop` of a run without a result, and the error that leads to it."""


@dataclass(frozen=True, kw_only=True, slots=True)
class RunRecord:
    """One run. The fields that `Result` has too mean the same."""

    instance: str
    algorithm: str
    """The label of its entry."""
    repeat: int
    seed: int
    cost: float | None = None
    """None if it failed."""
    lower_bound: float | None = None
    optimal: bool = False
    evaluations: int = 0
    seconds: float = 0.0
    stop: str
    error: str | None = None
    params: dict[str, Any] = field(default_factory=dict)
    solution: tuple[int, ...] = field(default=(), repr=False)
    trace: FloatMatrix = field(default_factory=lambda: np.empty((0, 3)), repr=False, compare=False)
    """Rows of evaluations, seconds and best cost."""

    @property
    def score(self) -> float:
        """The cost, with a failure as the worst of all."""
        return math.inf if self.cost is None else self.cost

    @classmethod
    def of(cls, slot: Slot, outcome: Outcome) -> Self:
        if outcome.result is not None:
            return cls.from_dict(slot, vars(outcome.result))
        stop = next(stop for stop, kind in FAILURES.items() if isinstance(outcome.error, kind))
        return cls.from_dict(slot, {"stop": stop, "error": str(outcome.error)})

    @classmethod
    def from_dict(cls, slot: Slot, document: dict[str, Any]) -> Self:
        values = {f.name: document[f.name] for f in fields(cls) if f.name in document}
        values["solution"] = tuple(values.get("solution", ()))
        trace = np.array(values.get("trace", ()), float).reshape(-1, 3)
        values["trace"] = trace[np.isfinite(trace).all(axis=1)]
        values.update(instance=slot.case.name, algorithm=slot.entry.label)
        values.update(repeat=slot.repeat, seed=slot.seed)
        return cls(**values)

    def to_dict(self) -> dict[str, Any]:
        """Return every field but the two long ones, `solution` and `trace`."""
        return {f.name: getattr(self, f.name) for f in fields(self) if f.repr}
