"""The calling process's part: it hands out tasks, relays messages, and tells the observers.

Under a time limit alone, the first job to reach the target or a proof halts the others. Otherwise
the result must not depend on their speeds, so "first" is by the count of evaluations: the others go
on until they are past that count, and only the first job's result is used.
"""

import contextlib
import math
import pickle
import queue
import threading
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import IO, Any

import numpy as np

from son_meta.errors import SonMetaError
from son_meta.host.blame import warn
from son_meta.host.children import cause_of_exit
from son_meta.host.jobs import messages
from son_meta.host.jobs.merging import DECISIVE, merged
from son_meta.host.jobs.starting import Process
from son_meta.host.notes import Note, Teller
from son_meta.host.signals import handling_stops
from son_meta.host.supervisor import REPORT_SECONDS
from son_meta.search.budget import Budget
from son_meta.search.observer import Progress
from son_meta.search.result import Result

_POLL_SECONDS = 0.02


def shares(budget: Budget, seed: int, jobs: int) -> Iterator[tuple[Budget, int]]:
    """Yield each job's budget and seed. The first job has the run's own seed."""
    for job in range(jobs):
        own = budget.evaluations and (budget.evaluations + jobs - 1 - job) // jobs
        drawn = int(np.random.SeedSequence([seed, job]).generate_state(1, np.uint64)[0]) >> 1
        yield replace(budget, evaluations=own), drawn if job else seed


@dataclass
class _Member:
    """What is known of one job."""

    job: int
    process: Process
    progress: Progress = Progress(0, 0.0, math.inf, None)  # noqa: RUF009  It is a tuple.
    expects: messages.Expecting | None = None
    arrival: messages.Arrival | None = None
    result: Result | None = None
    searching: bool = False
    halted: bool = False
    ended: bool = False


class Team:
    """Some jobs under way. `tell` passes an event to the run's observers."""

    def __init__(
        self, processes: list[Process], budget: Budget, instance: str, tell: Callable[..., None]
    ) -> None:
        self._members = [_Member(job, process) for job, process in enumerate(processes)]
        self._by_time = budget.time_limit is not None and budget.evaluations is None
        self._instance, self._tell, self._teller = instance, tell, Teller()
        self._inbox: queue.SimpleQueue[tuple[int, Any]] = queue.SimpleQueue()
        self._requests, self._reported = 0, time.monotonic()

    def result(self) -> Result:
        """Wait for the jobs. A second request to stop does not wait for the slow ones."""
        with self._listening(), handling_stops(self._request_stop):
            while self._live() and self._requests < 2:
                try:
                    with contextlib.suppress(queue.Empty):
                        job, message = self._inbox.get(timeout=_POLL_SECONDS)
                        self._note(self._members[job], message)
                    self._steer()
                except KeyboardInterrupt:  # From an observer, or the program's own handler.
                    self._request_stop()
        results = [member.result for member in self._members if member.result]
        counts = [member.progress.evaluations for member in self._members]
        if not results:
            raise KeyboardInterrupt
        if (first := self._first()) and first.result and not self._by_time:
            results, most = [first.result], first.progress.evaluations
            counts = [min(count, most) for count in counts]
        result = merged(results, len(counts), sum(counts), self._by_time)
        return replace(result, stop="interrupted") if self._requests else result

    def _request_stop(self, *_: object) -> None:
        self._requests += 1

    @contextlib.contextmanager
    def _listening(self) -> Iterator[None]:
        readers = [
            threading.Thread(target=self._read, args=(m.job, m.process.answers), daemon=True)
            for m in self._members
        ]
        for reader in readers:
            reader.start()
        try:
            yield
        finally:
            for member, reader in zip(self._members, readers):
                member.process.end()
                reader.join()

    def _read(self, job: int, answers: IO[bytes]) -> None:
        try:
            with contextlib.suppress(EOFError, OSError, pickle.UnpicklingError):
                while True:
                    self._inbox.put((job, pickle.load(answers)))
        finally:
            self._inbox.put((job, None))

    def _live(self) -> list[_Member]:
        return [member for member in self._members if not member.ended]

    def _first(self) -> _Member | None:
        """Return the job that reached the target or a proof in the fewest evaluations, if any."""
        done = (m for m in self._members if m.result and m.result.stop in DECISIVE)
        return min(done, key=lambda member: member.progress.evaluations, default=None)

    def _note(self, member: _Member, message: Any) -> None:
        if member.ended:
            return
        match message:
            case Progress():
                member.progress = message
                self._report()
            case messages.Expecting():
                member.expects = message
            case messages.Arrival(evaluations, seconds):
                member.arrival = message
                member.progress = member.progress._replace(evaluations=evaluations, seconds=seconds)
            case messages.Searching():
                member.searching = True
            case messages.Compiling():
                self._tell("compiling")
            case Note():
                self._teller.tell([message], self._instance)
            case Result():
                cost = math.inf if message.violations else message.cost
                member.progress = Progress(message.evaluations, message.seconds, cost, None)
                member.result, member.ended = message, True
                if message.stop == "interrupted" and not member.halted:
                    self._requests = max(1, self._requests)
            case Exception():
                raise message
            case None:
                self._mourn(member)

    def _mourn(self, member: _Member) -> None:
        """Go on without a job whose process has died, such as for want of memory."""
        member.ended = True
        news = f"job {member.job} ended with no result ({cause_of_exit(member.process.end())})"
        if not (self._requests or self._live() or any(m.result for m in self._members)):
            raise SonMetaError(f"every job failed: {news}")
        warn(f"{news}; the result is that of the others")

    def _steer(self) -> None:
        live, first = self._live(), self._first()
        if self._requests or (first and self._by_time):
            for member in live:
                if not member.searching:
                    self._drop(member)
                elif not member.halted:
                    member.halted = True
                    member.process.send(messages.Halt())
        elif first:
            for member in live:
                if member.arrival or member.progress.evaluations > first.progress.evaluations:
                    self._drop(member)
        elif live and all(member.arrival for member in live):
            latest = max(member.progress.seconds for member in self._members)
            said = {member.job: member.arrival.message for member in live if member.arrival}
            for member in live:
                member.arrival = None
                member.process.send(messages.Release(latest, said))

    def _drop(self, member: _Member) -> None:
        member.ended = True
        member.process.end()

    def _report(self) -> None:
        if time.monotonic() - self._reported < REPORT_SECONDS / 2:
            return
        self._reported, live = time.monotonic(), self._live()
        counts, seconds, costs, _ = zip(*(member.progress for member in self._members))
        if expected := [member.expects for member in live if member.expects]:
            self._tell("expecting", *max(expected))
        fractions = [m.progress.fraction for m in live if m.progress.fraction is not None]
        fraction = min(fractions, default=None)
        self._tell("progressed", Progress(sum(counts), max(seconds), min(costs), fraction))
