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
from son_meta.search.budget import MOST_EVALUATIONS, Budget
from son_meta.search.ledger import Ledger
from son_meta.search.observer import Progress
from son_meta.search.result import TracePoint

LOOK_SECONDS = 0.001
REPORT_SECONDS = 0.1
RATE_SECONDS = 0.02
FORECAST_SECONDS = 0.5
"""No pace is trusted that was measured over less time."""
GRACE_SECONDS = 0.5
"""How long an algorithm may go on after `running()` has turned false."""
FEW_LOOKS = 50
"""If the grace passes in no more looks, the cost is slow, and the algorithm is not to blame."""
LONGEST_INTERVAL, PYTHON_INTERVAL = 200_000, 64
"""The most work between two looks; far less where it calls Python, which can take any time."""

_DELICATE = ("son_meta.search", "son_meta.native.callbacks")


class Overrun(PluginError):
    """An algorithm went on after its budget had ended."""


class CutShort(BaseException):
    """Ends a run whose slow cost leaves no time for the algorithm to finish its step."""


class Supervisor:
    """Keeps the time of one run."""

    def __init__(
        self, ledger: Ledger, budget: Budget, began: float, tell: Callable[..., None]
    ) -> None:
        """`tell` passes an event, by name, to the observers."""
        self.stop: str | None = None
        """Why the supervisor ended the run, if it did."""
        self._ledger, self._budget, self._began, self._tell = ledger, budget, began, tell
        self._interval, self._looked, self._reported = 1, self.seconds, 0.0
        self._rate_since = (self._looked, 0)
        self._pace_since: tuple[float, int] | None = None
        self._ended: float | None = None
        self._stamped = self._late_looks = 0
        self._calls_python, self._counted = getattr(ledger.evaluator, "_calls_python", False), 0
        self._longest = getattr(ledger.evaluator, "_longest_interval", LONGEST_INTERVAL)
        self._callback = Callback(self._look)
        ledger.supervisor = self._callback.address

    @property
    def seconds(self) -> float:
        return clock.now() - self._began

    def charge(self, seconds: float) -> None:
        """Count time that was spent off this run's clock."""
        self._began -= seconds
        self._looked += seconds
        self._ledger.countdown = 0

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
        ledger, now = self._ledger, self.seconds
        if self.stop == "interrupted":
            raise KeyboardInterrupt
        self._stamp(now)
        if ledger.countdown <= 0:  # A look out of turn says nothing of how fast the work goes.
            self._pace(now)
        if self._budget.time_limit is not None:
            self._keep_time(now, self._budget.time_limit)
        if ledger.evaluations < ledger.limit:
            self._ended, self._late_looks = None, 0
        elif ledger.best_cost < math.inf:
            self._ended = now if self._ended is None else self._ended
            self._late_looks += 1
            if now - self._ended > GRACE_SECONDS:
                if self._late_looks > FEW_LOOKS:
                    raise Overrun("it ignored its budget; loop on `while search.running():`")
                if now >= (self._budget.time_limit or math.inf):
                    raise CutShort
        if now - self._reported >= REPORT_SECONDS:
            self._reported = now
            if forecast := self._forecast(now):
                self._tell("expecting", *forecast)
            progress = Progress(ledger.evaluations, now, ledger.incumbent, self._fraction(now))
            self._tell("progressed", progress)

    def _forecast(self, now: float) -> tuple[float, str] | None:
        """Return the seconds to the first limit, at the pace so far, and which limit that is."""
        ledger, budget = self._ledger, self._budget
        ends = [(max(0.0, budget.time_limit - now), "time")] if budget.time_limit else []
        since, before = self._pace_since = self._pace_since or (now, ledger.evaluations)
        if now - since >= FORECAST_SECONDS and ledger.evaluations > before:
            pace = (now - since) / (ledger.evaluations - before)
            counts = {
                "evaluations": budget.evaluations or MOST_EVALUATIONS,
                "stall": min(ledger.stalls_at, ledger.expected_end),
            }
            ends += [
                (pace * max(0, count - ledger.evaluations), stop)
                for stop, count in counts.items()
                if count < MOST_EVALUATIONS
            ]
        return min(ends, default=None)

    def _pace(self, now: float) -> None:
        """Set the work until the next look."""
        work, longest = self._interval, min(2 * self._interval, self._longest)
        if self._calls_python:  # Only evaluations say how slow it is.
            work, longest = self._ledger.evaluations - self._counted, min(longest, PYTHON_INTERVAL)
        if work:
            wanted = work * LOOK_SECONDS / max(now - self._looked, 1e-9)
            self._interval = int(max(1, min(wanted, longest)))
            self._looked, self._counted = now, self._ledger.evaluations
        self._ledger.countdown = self._interval

    def _keep_time(self, now: float, time_limit: float) -> None:
        ledger = self._ledger
        opens, closes = ledger.opens, ledger.closes
        ledger.time_used = (now - opens) / (closes - opens) if now < closes else 1.0
        since, evaluations = self._rate_since
        if evaluations == 0:  # Set-up says nothing about the rate.
            self._rate_since = (now, ledger.evaluations)
        elif now - since > min(RATE_SECONDS, time_limit / 50) and ledger.evaluations > evaluations:
            rate = (ledger.evaluations - evaluations) / (now - since)
            ledger.time_left = rate * max(0.0, closes - now)
            self._rate_since = (now, ledger.evaluations)
        if now >= closes and ledger.evaluations < ledger.limit:
            self.stop = "time" if now >= time_limit else None
            ledger.end()

    def _fraction(self, now: float) -> float | None:
        pairs = (now, self._budget.time_limit), (self._ledger.evaluations, self._budget.evaluations)
        return max((min(1.0, used / limit) for used, limit in pairs if limit), default=None)

    def _stamp(self, now: float) -> None:
        trace, traced = self._ledger.trace, self._ledger.traced
        for row in range(max(0, self._stamped - 1), traced):
            if math.isnan(trace[row, 1]):
                trace[row, 1] = now
        self._stamped = traced
