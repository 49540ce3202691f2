"""The Python side of a run: the clock, Ctrl-C and observers.

Machine code calls back here about once a millisecond. Nothing here changes the path of a search
under an evaluation budget, so results do not depend on when those calls fall.
"""

import math
from collections.abc import Callable
from contextlib import AbstractContextManager
from types import FrameType

from son_meta.errors import PluginError
from son_meta.host.signals import handling_stops
from son_meta.native import Callback, clock
from son_meta.search.budget import Budget
from son_meta.search.ledger import Ledger
from son_meta.search.observer import Progress
from son_meta.search.result import TracePoint

LOOK_SECONDS = 0.001
REPORT_SECONDS = 0.1
RATE_SECONDS = 0.02
GRACE_SECONDS = 0.5
"""How long an algorithm may go on after `running()` has turned false."""

_DELICATE = ("son_meta.search", "son_meta.native.callbacks")


class Overrun(PluginError):
    """An algorithm went on after its budget had ended."""


class Supervisor:
    """Keeps the time of one run."""

    def __init__(
        self, ledger: Ledger, budget: Budget, began: float, report: Callable[[Progress], None]
    ) -> None:
        self.stop: str | None = None
        """Why the supervisor ended the run, if it did."""
        self._ledger, self._budget, self._began, self._report = ledger, budget, began, report
        self._interval, self._looked, self._reported = 1, self.seconds, 0.0
        self._rate_since = (self._looked, 0)
        self._ended: float | None = None
        self._stamped = 0
        self._callback = Callback(self._look)
        ledger.supervisor = self._callback.address

    @property
    def seconds(self) -> float:
        return clock.now() - self._began

    def in_time(self) -> bool:
        """Look at the clock from slow Python code, and return whether the run may go on."""
        self._look(0)
        return self.stop is None

    def trace(self) -> list[TracePoint]:
        self._stamp(self.seconds)
        rows = self._ledger.trace[: self._ledger.traced].tolist()
        return [TracePoint(int(evaluations), seconds, cost) for evaluations, seconds, cost in rows]

    def close(self) -> None:
        """Break the cycle through the callback, so that the run's memory is freed at once."""
        del self._callback

    def catching_ctrl_c(self) -> AbstractContextManager[None]:
        """Make Ctrl-C, and any signal that acts like it, end the run in good order."""
        return handling_stops(self._interrupt)

    def _interrupt(self, number: int, frame: FrameType | None) -> None:
        again, self.stop = self.stop == "interrupted", "interrupted"
        self._ledger.countdown = 0
        # Raising in the middle of a move could spoil the best solution, and ctypes drops what is
        # raised on entering a callback. There, the next look ends the run instead.
        while frame is not None and not frame.f_globals.get("__name__", "").startswith(_DELICATE):
            frame = frame.f_back
        if frame is None or again or clock.is_paused():
            raise KeyboardInterrupt

    def _look(self, _: int) -> None:
        ledger, now, time_limit = self._ledger, self.seconds, self._budget.time_limit
        if self.stop == "interrupted":
            raise KeyboardInterrupt
        self._stamp(now)
        wanted = self._interval * LOOK_SECONDS / max(now - self._looked, 1e-9)
        self._interval = ledger.countdown = int(max(1, min(wanted, 2 * self._interval, 200_000)))
        self._looked = now
        if time_limit is not None:
            self._keep_time(now, time_limit)
        if ledger.evaluations >= ledger.limit:
            self._ended = now if self._ended is None else self._ended
            if now - self._ended > GRACE_SECONDS and ledger.best_cost < math.inf:
                raise Overrun("it ignored its budget; loop on `while search.running():`")
        if now - self._reported >= REPORT_SECONDS:
            self._reported = now
            self._report(Progress(ledger.evaluations, now, ledger.best_cost, self._fraction()))

    def _keep_time(self, now: float, time_limit: float) -> None:
        ledger = self._ledger
        ledger.time_used = min(1.0, now / time_limit)
        since, evaluations = self._rate_since
        if evaluations == 0:  # Set-up says nothing about the rate.
            self._rate_since = (now, ledger.evaluations)
        elif now - since > min(RATE_SECONDS, time_limit / 50) and ledger.evaluations > evaluations:
            rate = (ledger.evaluations - evaluations) / (now - since)
            ledger.time_left = rate * max(0.0, time_limit - now)
            self._rate_since = (now, ledger.evaluations)
        if now >= time_limit and ledger.evaluations < ledger.limit:
            self.stop = "time"
            ledger.end()

    def _fraction(self) -> float | None:
        budget = self._budget
        if budget.evaluations is None:
            return None if budget.time_limit is None else self._ledger.time_used
        return max(self._ledger.time_used, self._ledger.evaluations / budget.evaluations)

    def _stamp(self, now: float) -> None:
        trace, traced = self._ledger.trace, self._ledger.traced
        for row in range(max(0, self._stamped - 1), traced):
            if math.isnan(trace[row, 1]):
                trace[row, 1] = now
        self._stamped = traced
