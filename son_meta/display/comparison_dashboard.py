"""A comparison's progress: the leaderboard and the convergence of every entry."""

import math
import time

from rich.console import Console, Group
from rich.panel import Panel
from rich.text import Text

from son_meta.display.comparison import chart_title, convergence, leaderboard
from son_meta.display.console import err
from son_meta.display.live import LiveDisplay, clock
from son_meta.display.report import (
    rule,
)
from son_meta.experiments.comparing import tables
from son_meta.experiments.comparing.comparison import Comparison
from son_meta.wording import percent

LEAST_CHART = 7


class Dashboard(LiveDisplay):
    """Give its `update` to `compare` as `on_progress`."""

    def __init__(self, console: Console = err) -> None:
        super().__init__(console)
        self.comparison: Comparison | None = None
        """The latest state, which outlives an interruption."""
        self._updated, self._timed_runs, self._working = time.monotonic(), -1, 0.0

    def update(self, comparison: Comparison, status: str | None) -> None:
        self.comparison, now = comparison, time.monotonic()
        # The pace leaves out the start of the workers, and any wait for the compiler.
        if self._timed_runs >= 0 and status is None:
            self._working += now - self._updated
        self._updated, self._timed_runs = now, len(comparison) - comparison.reused - 1
        self._show(
            lambda: self.frame(comparison, status),
            lambda: self._line(comparison, status),
            urgent=len(comparison) == len(comparison.plan),
        )

    def frame(self, comparison: Comparison, status: str | None = None) -> Panel:
        """Return the dashboard, at the size of the terminal."""
        (width, height), plan = self._size, comparison.plan
        free = height - 5  # Borders, the progress bar, the board's header and the chart's title.
        rows = max(1, min(len(plan.entries), free - LEAST_CHART))
        hidden = len(plan.entries) - rows
        more = [Text(f"and {hidden} more", "dim")] if hidden else []
        gap = [Text()] if free - rows >= 2 * LEAST_CHART else []
        body = Group(
            self._bar(len(comparison), len(plan), "runs", status or self._time_left(comparison)),
            *gap,
            leaderboard(comparison, self._console, width - 4, rows),
            *more,
            *gap,
            rule(chart_title(comparison)),
            convergence(comparison, max(1, free - rows - len(more) - 2 * len(gap))),
        )
        return self._panel(
            "compare", tables.subject(comparison), tables.conditions(comparison), body
        )

    def _line(self, comparison: Comparison, status: str | None) -> str:
        leader = comparison.standings[0]
        line = f"{len(comparison):,}/{len(comparison.plan):,} runs"
        line += f" ({comparison.reused:,} from the store)" if comparison.reused else ""
        line += f", {status or self._time_left(comparison)}"
        if math.isfinite(leader.median_gap):
            line += f"; {leader.algorithm} leads, median gap {percent(leader.median_gap)}"
        for tally in tables.setbacks(comparison.standings):
            line += f"; {sum(getattr(s, tally) for s in comparison.standings):,} {tally}"
        return line

    def _time_left(self, comparison: Comparison) -> str:
        left, limit = len(comparison.plan) - len(comparison), comparison.plan.budget.time_limit
        if not left:
            return "done"
        if self._timed_runs > 0:
            return f"{clock(left * self._working / self._timed_runs + 0.5)} left"
        return "starting" if limit is None else f"up to {clock(left * limit + 0.5)} left"
