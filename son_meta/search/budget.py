"""When a run must end."""

import math
from dataclasses import dataclass
from numbers import Integral, Real

from son_meta.errors import InputError

MOST_EVALUATIONS = 2**62


@dataclass(frozen=True, kw_only=True)
class Budget:
    """Limits on one run, in any combination. The first one reached ends it."""

    time_limit: float | None = None
    """Seconds of set-up and search. Compilation does not count."""
    evaluations: int | None = None
    target: float | None = None
    """A cost that is good enough."""
    stall: int | None = None
    """Evaluations in a row without a better solution."""

    def __post_init__(self) -> None:
        for name in ("evaluations", "stall"):
            count = getattr(self, name)
            if count is None:
                continue
            if not (_is_finite(count) and count == int(count) and 1 <= count <= MOST_EVALUATIONS):
                raise InputError(f"{name} must be a whole number from 1 to 2^62, not {count!r}")
            object.__setattr__(self, name, int(count))
        seconds = self.time_limit
        if seconds is not None and not (_is_finite(seconds) and seconds > 0):
            raise InputError(f"the time limit must be a number of seconds above 0, not {seconds!r}")
        if self.target is not None and not _is_finite(self.target):
            raise InputError(f"the target must be a finite cost, not {self.target!r}")

    @property
    def limits_effort(self) -> bool:
        """Whether the run is sure to end: a target alone may never be reached."""
        return (self.time_limit, self.evaluations, self.stall) != (None, None, None)


def _is_finite(value: object) -> bool:
    if isinstance(value, bool) or not isinstance(value, Real):
        return False
    return isinstance(value, Integral) or math.isfinite(value)
