"""Noticing that this process stood still, as it does while a laptop sleeps."""

import threading
import time

from son_meta.experiments.executors.interface import TICK_SECONDS

LEAST_SECONDS = 0.3
"""A shorter wait for the processor is the ordinary noise of a busy machine."""


class SuspensionMeter:
    """Adds up the time in which no thread ran. One thread must call `look` at every tick.

    An algorithm that sleeps lets that thread run, and one that keeps it out uses the processor.
    """

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self.reset()

    def reset(self) -> None:
        with self._lock:
            self._looked, self._seconds = (time.perf_counter(), time.process_time()), 0.0

    def look(self) -> float:
        """Return the seconds lost since `reset`."""
        with self._lock:
            (wall, busy), self._looked = self._looked, (time.perf_counter(), time.process_time())
            lost = self._looked[0] - wall - max(TICK_SECONDS, self._looked[1] - busy)
            if lost > LEAST_SECONDS:
                self._seconds += lost
            return self._seconds
