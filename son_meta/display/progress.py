"""One run's progress on standard error."""

import math
from types import TracebackType
from typing import Self

from rich.console import Group
from rich.live import Live
from rich.progress_bar import ProgressBar
from rich.table import Table

from son_meta.display.console import err, plain
from son_meta.search.observer import Observer, Progress
from son_meta.search.problem import Problem
from son_meta.wording import outlook, rounded

PIPED_SECONDS = 2.0
LONG_SECONDS = 2.0
"""A run says when it will stop once it has taken, or is to take, this long."""
_UNKNOWN_END = "no estimate of when it stops; Ctrl-C keeps the best so far"


class LiveProgress(Observer):
    """A line that updates in a terminal; elsewhere, a plain line every few seconds."""

    def __init__(self) -> None:
        self._live = Live(console=err, auto_refresh=False, transient=True, redirect_stdout=False)
        self._algorithm, self._printed, self._announced = "", 0.0, False
        self._sense, self._nothing = 1, "best none yet"
        self._expected: tuple[float, str] | None = None

    def __enter__(self) -> Self:
        if err.is_interactive:
            self._live.start()
        return self

    def __exit__(
        self, kind: type | None, error: BaseException | None, traceback: TracebackType | None
    ) -> None:
        self._live.stop()

    def compiling(self) -> None:
        if not self._announced:
            self._announced = True
            err.print("Compiling to machine code. This happens once; later runs use the cache.")

    def started(self, problem: Problem, algorithm: str, seed: int) -> None:
        self._algorithm, self._printed, self._expected = algorithm, 0.0, None
        self._sense = problem._sense
        self._nothing = "none feasible yet" if problem._constraints else "best none yet"

    def expecting(self, seconds: float, stop: str) -> None:
        self._expected = seconds, stop

    def progressed(self, progress: Progress) -> None:
        value = self._sense * progress.best_cost + 0.0
        best = f"best {rounded(value)}" if math.isfinite(value) else self._nothing
        line = plain(
            f"{self._algorithm}: {progress.seconds:.1f} s, "
            f"{progress.evaluations:,} evaluations, {best}"
        )
        ending = outlook(*self._expected) if self._expected else _UNKNOWN_END
        if self._live.is_started:
            row = Table.grid(padding=(0, 1))
            bar = [] if progress.fraction is None else [ProgressBar(1, progress.fraction, 16)]
            row.add_row(*bar, line)
            long = progress.seconds + (self._expected or (0.0, ""))[0] >= LONG_SECONDS
            self._live.update(Group(row, *[plain(ending, "dim")] * long), refresh=True)
        elif progress.seconds - self._printed >= PIPED_SECONDS:
            self._printed = progress.seconds
            err.print(line + plain(f"; {ending}"), soft_wrap=True)
