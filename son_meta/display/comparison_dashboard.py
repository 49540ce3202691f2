"""A comparison's progress on standard error: a dashboard in a terminal, plain lines elsewhere."""

import importlib
import math
import time
from typing import Self

from rich.console import Console, Group
from rich.live import Live
from rich.panel import Panel
from rich.progress_bar import ProgressBar
from rich.rule import Rule
from rich.segment import Segments
from rich.table import Table
from rich.text import Text

from son_meta.display.charts import FRAME
from son_meta.display.comparison import chart_title, convergence, leaderboard
from son_meta.display.console import err, plain
from son_meta.display.progress import PIPED_SECONDS
from son_meta.experiments.comparing import tables
from son_meta.experiments.comparing.comparison import Comparison
from son_meta.experiments.wording import percent

FRAME_SECONDS = 0.25
DRAWING_SHARE = 0.02
"""Frames are spaced so that drawing takes at most this share of one core."""
LARGEST = (120, 32)
LEAST_CHART = 7
_ACCENT = "color(39)"


class Dashboard:
    """Give its `update` to `compare` as `on_progress`."""

    def __init__(self, console: Console = err) -> None:
        self.comparison: Comparison | None = None
        """The latest state, which outlives an interruption."""
        self._console = console
        self._live = Live(
            console=console, auto_refresh=False, transient=True, redirect_stdout=False
        )
        self._due, self._line = 0.0, ""
        self._updated = self._began = time.monotonic()
        self._timed_runs, self._working = -1, 0.0

    def __enter__(self) -> Self:
        if self._console.is_interactive:
            importlib.import_module("plotext")  # Now, or it would count as a frame's cost.
            self._live.start()
        return self

    def __exit__(self, *exception: object) -> None:
        self._live.update("")
        self._live.stop()

    def update(self, comparison: Comparison, status: str | None) -> None:
        now, spent = time.monotonic(), time.thread_time()
        self.comparison = comparison
        # The pace leaves out the start of the workers, and any wait for the compiler.
        if self._timed_runs >= 0 and status is None:
            self._working += now - self._updated
        self._updated, self._timed_runs = now, len(comparison) - comparison.reused - 1
        if now < self._due and len(comparison) < len(comparison.plan):
            return
        if self._live.is_started:
            # Rendered here, or Live would draw the chart anew for each line that is printed.
            drawn = Segments(self._console.render(self.frame(comparison, status)))
            # The cursor rests on an empty line, where an echoed ^C cannot push the frame up.
            self._live.update(Group(drawn, Text()), refresh=True)
        else:
            self._print_line(comparison, status)
        pause = FRAME_SECONDS if self._live.is_started else PIPED_SECONDS
        self._due = now + max(pause, (time.thread_time() - spent) / DRAWING_SHARE)

    def frame(self, comparison: Comparison, status: str | None = None) -> Panel:
        """Return the dashboard, at the size of the terminal."""
        console, entries = self._console, len(comparison.plan.entries)
        width, height = min(console.width, LARGEST[0]), min(console.height - 1, LARGEST[1])
        free = height - 5  # Borders, the progress bar, the board's header and the chart's title.
        rows = max(1, min(entries, free - LEAST_CHART))
        more = [Text(f"and {entries - rows} more", "dim")] if rows < entries else []
        gap = [Text()] if free - rows >= 2 * LEAST_CHART else []
        lines = free - rows - len(more) - 2 * len(gap)
        body = Group(
            self._progress(comparison, status),
            *gap,
            leaderboard(comparison, console, width - 4, rows),
            *more,
            *gap,
            Rule(Text(chart_title(comparison), "dim"), style=FRAME, align="left"),
            convergence(comparison, max(1, lines)),
        )
        title = Text.assemble(
            ("son-meta compare ", f"bold {_ACCENT}"),
            plain(tables.subject(comparison), "bold default"),
        )
        return Panel(
            body,
            title=title,
            title_align="left",
            subtitle=Text(tables.conditions(comparison)),
            subtitle_align="right",
            border_style=FRAME,
            width=width,
        )

    def _progress(self, comparison: Comparison, status: str | None) -> Table:
        row = Table.grid(padding=(0, 2), expand=True)
        row.add_column(ratio=1)
        row.add_column(no_wrap=True)
        done, total = len(comparison), len(comparison.plan)
        bar = ProgressBar(
            total, done, style="grey30", complete_style=_ACCENT, finished_style="green"
        )
        elapsed = _clock(time.monotonic() - self._began)
        words = Text.assemble((f"{done:,}/{total:,} runs", "bold"), (f"  {elapsed}  ", "dim"))
        row.add_row(bar, words + Text(status or self._time_left(comparison)))
        return row

    def _print_line(self, comparison: Comparison, status: str | None) -> None:
        leader = comparison.standings[0]
        line = f"{len(comparison):,}/{len(comparison.plan):,} runs"
        line += f" ({comparison.reused:,} from the store)" if comparison.reused else ""
        line += f", {status or self._time_left(comparison)}"
        if math.isfinite(leader.median_gap):
            line += f"; {leader.algorithm} leads, median gap {percent(leader.median_gap)}"
        if failed := sum(standing.failed for standing in comparison.standings):
            line += f"; {failed:,} failed"
        if line != self._line:
            self._line = line
            self._console.print(plain(line), soft_wrap=True)

    def _time_left(self, comparison: Comparison) -> str:
        left, limit = len(comparison.plan) - len(comparison), comparison.plan.budget.time_limit
        if not left:
            return "done"
        if self._timed_runs > 0:
            return f"{_clock(left * self._working / self._timed_runs + 0.5)} left"
        return "starting" if limit is None else f"up to {_clock(left * limit + 0.5)} left"


def _clock(seconds: float) -> str:
    minutes, rest = divmod(round(min(seconds, 1e9)), 60)
    return (
        f"{minutes // 60}:{minutes % 60:02}:{rest:02}" if minutes >= 60 else f"{minutes}:{rest:02}"
    )
