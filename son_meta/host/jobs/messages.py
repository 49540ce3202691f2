"""What a job is asked to do, and what it says meanwhile."""

from collections.abc import Mapping
from typing import NamedTuple

from son_meta.host.parameters import Value
from son_meta.native import Ints
from son_meta.search.budget import Budget


class Task(NamedTuple):
    """One job's part of a run."""

    job: int
    jobs: int
    budget: Budget
    seed: int
    spent: float
    """The seconds of set-up that were done for all jobs."""
    values: dict[str, Value]
    start: Ints | None
    neighbourhoods: str | Mapping[str, float] | None
    check: bool


class Compiling(NamedTuple):
    """The job misses machine code in the cache."""


class Searching(NamedTuple):
    """From now on, the job answers an interruption with its best solution."""


class Expecting(NamedTuple):
    """The arguments of the observers' event."""

    seconds: float
    stop: str


class Arrival(NamedTuple):
    """The job waits in `Search.exchange`."""

    evaluations: int
    seconds: float
    message: bytes


class Release(NamedTuple):
    """Every job has arrived or ended; the last of them at `seconds` on its own clock."""

    seconds: float
    messages: dict[int, bytes]


class Halt(NamedTuple):
    """The job is to stop as it would on Ctrl-C."""
