"""What the verdict, the tables and the exports read of a comparison."""

from typing import Any, Protocol

from son_meta.experiments.comparing.plan import Plan
from son_meta.experiments.comparing.record import RunRecord
from son_meta.experiments.comparing.references import Resolved
from son_meta.experiments.comparing.standings import Pair, Scores, Standing
from son_meta.experiments.statistics import Interval


class Findings(Protocol):
    """`Comparison` is one, and says what each member means."""

    plan: Plan
    reference: Resolved
    within: float
    alpha: float

    def __len__(self) -> int: ...
    @property
    def runs(self) -> list[RunRecord]: ...
    @property
    def scores(self) -> Scores: ...
    @property
    def standings(self) -> list[Standing]: ...
    @property
    def pairs(self) -> list[Pair]: ...
    @property
    def timed(self) -> bool: ...
    @property
    def winner(self) -> str | None: ...
    @property
    def verdict(self) -> str: ...
    def intervals(self, standing: Standing) -> tuple[Interval | None, ...]: ...
    def to_dict(self) -> dict[str, Any]: ...
