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
"""The `stop` of a run without a feasible solution, and the error that leads to it."""


@dataclass(frozen=True, kw_only=True, slots=True)
class RunRecord:
    """One run. The fields that `Result` has too mean the same."""

    instance: str
    algorithm: str
    """The label of its entry."""
    repeat: int
    seed: int
    cost: float | None = None
    """None if it failed, or found no feasible solution."""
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
    maximise: bool = field(default=False, repr=False)
    violations: dict[str, float] = field(default_factory=dict)

    @property
    def score(self) -> float:
        """The cost, or infinity if there is none."""
        return math.inf if self.cost is None else self.cost

    @property
    def objective(self) -> float | None:
        return 0.0 - self.cost if self.maximise and self.cost is not None else self.cost

    @property
    def infeasible(self) -> bool:
        """Whether it ran to its end without finding a feasible solution."""
        return self.stop == "infeasible"

    @property
    def failed(self) -> bool:
        return self.cost is None and not self.infeasible

    @property
    def violation(self) -> float:
        """The sum of its violations: 0 if it is feasible, and infinite if it has no solution."""
        if self.cost is None and not self.violations:
            return math.inf
        return math.fsum(self.violations.values())

    @classmethod
    def of(cls, slot: Slot, outcome: Outcome) -> Self:
        if outcome.result is not None:
            unfit = {"cost": None, "stop": "infeasible"} if outcome.result.violations else {}
            return cls.from_dict(slot, vars(outcome.result) | unfit)
        stop = next(stop for stop, kind in FAILURES.items() if isinstance(outcome.error, kind))
        return cls.from_dict(slot, {"stop": stop, "error": str(outcome.error)})

    @classmethod
    def from_dict(cls, slot: Slot, document: dict[str, Any]) -> Self:
        values = {f.name: document[f.name] for f in fields(cls) if f.name in document}
        values["solution"] = tuple(values.get("solution", ()))
        trace = np.array(values.get("trace", ()), float).reshape(-1, 3)
        values["trace"] = trace[np.isfinite(trace).all(axis=1)]
        values.update(instance=slot.case.name, algorithm=slot.entry.label)
        values.update(repeat=slot.repeat, seed=slot.seed, maximise=slot.case.maximise)
        return cls(**values)

    def to_dict(self) -> dict[str, Any]:
        """Return the run as JSON values, without the long `solution` and `trace`."""
        document = {f.name: getattr(self, f.name) for f in fields(self) if f.repr}
        return document | {"objective": self.objective}
