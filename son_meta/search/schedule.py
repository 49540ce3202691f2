"""A geometric schedule, fitted to the budget so that it ends cold."""

import math
from typing import Literal

from son_meta.errors import InputError
from son_meta.native import compiled
from son_meta.search.budget import MOST_EVALUATIONS
from son_meta.search.search import Search

_SLICE = 1000
"""The budget is looked at after this part of the evaluations so far: far below a level."""


@compiled(inline=True)
class Schedule:
    """Levels of `rep_max` evaluations, at temperatures that fall by `r_c` from `t_0` to `t_f`.

    The budget after progress `start` is shared evenly among the levels. A schedule that falls
    behind catches up as `fit` says: it can "shorten" its levels, "skip" some, or "keep" to its
    plan. With no `rep_max`, its levels fill the budget. It begins at `heat` times `t_0`.
    """

    temperature: float
    _t_0: float
    _r_c: float
    _levels: int
    _rep_max: int
    _shortens: bool
    _skips: bool
    _start: float
    _level: int
    _visited: int
    _spent: int
    _began: float
    _until: float
    _level_end: int
    _slice_end: int

    def __init__(
        self,
        t_0: float,
        t_f: float,
        r_c: float = 0.95,
        rep_max: int | None = None,
        *,
        fit: Literal["shorten", "skip", "keep"] = "shorten",
        start: float = 0.0,
        heat: float = 1.0,
    ) -> None:
        if not (0 < t_f <= t_0 < math.inf and 0 < r_c < 1 and 0 < heat <= 1):
            raise InputError("a schedule needs 0 < t_f <= t_0, 0 < r_c < 1 and 0 < heat <= 1")
        if fit not in ("shorten", "skip", "keep"):
            raise InputError(f"a schedule's fit is shorten, skip or keep, not {fit!r}")
        levels = math.ceil((math.log(t_0) - math.log(t_f)) / -math.log(r_c))
        skipped = round(math.log(heat) / math.log(r_c))
        self._t_0, self._r_c, self._start = t_0 * r_c**skipped, r_c, start
        self._levels = max(1, min(levels, MOST_EVALUATIONS) - skipped)
        self._rep_max = min(rep_max or MOST_EVALUATIONS, MOST_EVALUATIONS)
        self._shortens, self._skips = fit == "shorten", fit == "skip"

    @compiled
    def cools(self, search: Search) -> bool:
        """Begin the next level, if there is one and the budget allows."""
        share, last = (1 - self._start) / self._levels, self._levels - 1
        if self._visited:
            self._spent += search.evaluations - (self._level_end - self._rep_max)
            self._level += 1
            if self._skips and self._level <= last:
                due = 2 * search.progress() - self._began  # When the next level will end.
                self._level = min(last, max(self._level, int((due - self._start) / share) - 1))
        if self._level > last or not search.running():
            return False
        self.temperature = self._t_0 * math.pow(self._r_c, self._level)
        hurried = self._shortens and self._level < last
        self._until = self._start + share * (self._level + 1) if hurried else math.inf
        self._began, self._visited = search.progress(), self._visited + 1
        self._slice_end, self._level_end = search.evaluations, search.evaluations + self._rep_max
        return True

    def holds(self, search: Search) -> bool:
        """Return whether the level has room for another move."""
        done = search.evaluations
        if done >= self._slice_end:
            if done >= self._level_end or search.progress() >= self._until:
                return False
            self._slice_end = min(self._level_end, done + 1 + done // _SLICE)
        return search.running()

    def fitted(self) -> tuple[float, int]:
        """Return the `r_c` and `rep_max` that a finished schedule came to. For plain Python."""
        r_c, rep_max = self._r_c, self._rep_max
        if self._shortens and self._visited:
            rep_max = min(rep_max, max(1, round(self._spent / self._visited)))
        if self._skips and 0 < self._visited < self._levels:
            r_c = max(r_c ** (self._levels / self._visited), math.ulp(0))
        return r_c, rep_max
