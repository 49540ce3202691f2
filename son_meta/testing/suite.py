"""Running the checks in a worker process, and turning its events into verdicts."""

import contextlib
import json
import pickle
import queue
import subprocess
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import IO, Literal

from son_meta.errors import InputError, PluginError, SonMetaError
from son_meta.host.children import cause_of_exit, kill, was_told_to_stop
from son_meta.host.processes import export_plugins, start_python
from son_meta.testing.rules import Rule
from son_meta.testing.subjects import Subject, subjects_named
from son_meta.wording import WARNING

START_SECONDS = 300.0
"""The time that a worker has to import its plugins."""
LONGEST_STEP = 0.5
"""The most seconds that one wait counts for, so that a laptop's sleep is not taken for a hang."""


@dataclass(frozen=True)
class Verdict:
    """How one algorithm, neighbourhood or problem fared under one rule."""

    subject: str
    rule: str
    status: Literal["passed", "failed", "skipped"]
    """Skipped: the rule does not apply, or another failure kept it from being tried."""
    message: str = ""
    """Why it failed. On any other verdict, a warning."""


def check(
    *names: str, timeout: float = 20.0, on_progress: Callable[[str], None] | None = None
) -> list[Verdict]:
    """Try registered algorithms, neighbourhoods, problems or whole plugins against every rule.

    They run in another process. One that spends `timeout` seconds on a tiny sample, compilation
    aside, is taken to hang. `on_progress` is told in words what is being tried.
    """
    if not names:
        raise InputError("name at least one plugin to check")
    if not timeout > 0:
        raise InputError(f"the timeout must be a number of seconds above 0, not {timeout!r}")
    waiting = list(dict.fromkeys(subject for name in names for subject in subjects_named(name)))
    verdicts: list[Verdict] = []
    while waiting:
        with _started(waiting, timeout) as worker:
            while waiting and worker.alive:
                verdicts += _judge(waiting.pop(0), worker, on_progress or (lambda _: None))
    return verdicts


def assert_conforms(*names: str) -> None:
    """Raise AssertionError, naming each broken rule, unless `check` finds none. For pytest."""
    __tracebackhide__ = True
    failed = [verdict for verdict in check(*names) if verdict.status == "failed"]
    if failed:
        raise AssertionError("\n".join(f"{v.subject} fails '{v.rule}' {v.message}" for v in failed))


class _Worker:
    """The events of a worker process. When it hangs or dies, one last event says so."""

    def __init__(self, process: subprocess.Popen[bytes], output: IO[bytes], timeout: float) -> None:
        self.alive = True
        self._process, self._output, self._timeout = process, output, timeout
        self._lines: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        self._begun = False
        self.reader = threading.Thread(target=self._read, daemon=True)
        self.reader.start()

    def event(self) -> list[str]:
        left = self._timeout if self._begun else START_SECONDS
        while left > 0:
            began, line = time.monotonic(), None
            with contextlib.suppress(queue.Empty):
                line = self._lines.get(timeout=min(left, LONGEST_STEP))
            left -= min(time.monotonic() - began, LONGEST_STEP)
            if line == b"":
                self.alive = False
                return ["crashed", self._cause_of_death()]
            if line and (event := json.loads(line)) != ["alive"]:
                self._begun |= event != ["compiling"]
                return event
        self.alive = False
        return ["hung", f"it was still running after {self._timeout:g} s"]

    def _read(self) -> None:
        for line in self._process.stdout or ():
            self._lines.put(line)
        self._lines.put(b"")

    def _cause_of_death(self) -> str:
        status = self._process.wait()
        if was_told_to_stop(status):
            raise SonMetaError(f"the check was stopped from outside ({cause_of_exit(status)})")
        if not self._begun:
            self._output.seek(0)
            last = self._output.read().decode(errors="replace").strip().rpartition("\n")[2]
            raise PluginError(f"the process that checks plugins could not start: {last}")
        return (
            f"it crashed the process ({cause_of_exit(status)}); look for an index outside an array"
        )


@contextlib.contextmanager
def _started(subjects: list[Subject], timeout: float) -> Iterator[_Worker]:
    with tempfile.TemporaryFile() as orders, tempfile.TemporaryFile() as output:
        pickle.dump((export_plugins(), subjects), orders)
        orders.seek(0)
        with start_python("son_meta.testing.worker", stdin=orders, stderr=output) as process:
            worker = _Worker(process, output, timeout)
            try:
                yield worker
            finally:
                kill(process)
                worker.reader.join(timeout)


def _judge(subject: Subject, worker: _Worker, progress: Callable[[str], None]) -> list[Verdict]:
    kept: set[str] = set()
    broken: dict[str, str] = {}
    doubted: dict[str, str] = {}
    place, faults, newer = "before any sample", broken, False
    while worker.alive and (event := worker.event()) != ["done"]:
        match event:
            case ["trying", place]:
                progress(f"{subject}, {place}")
            case ["newer"] if not newer:
                # What passed before these problems were built in must go on passing.
                newer, faults = True, doubted if kept else broken
            case ["compiling"]:
                progress(f"{subject}, compiling")
            case ["kept", rule]:
                kept.add(rule)
            case ["broken", rule, message]:
                faults.setdefault(rule, message)
            case ["hung" | "crashed" as end, message]:
                overran = end == "hung" and Rule.BUDGET in subject.rules
                faults[Rule.BUDGET if overran else Rule.SURVIVES] = f"{place}: {message}"
                if faults is broken:
                    kept.clear()
    if not kept and not broken:
        broken[Rule.SURVIVES] = "for want of a sample: no registered problem has one that it takes"
    elif Rule.DELTAS in subject.rules and Rule.DELTAS not in kept and not broken:
        broken[Rule.DELTAS] = "on every sample: no sampled move has a finite delta"
    verdicts = []
    for rule in dict.fromkeys([*map(str, subject.rules), *map(str, broken | doubted)]):
        if rule in broken:
            verdicts.append(Verdict(str(subject), rule, "failed", broken[rule]))
        elif rule in doubted:
            verdicts.append(Verdict(str(subject), rule, "passed", WARNING + doubted[rule]))
        else:
            verdicts.append(Verdict(str(subject), rule, "passed" if rule in kept else "skipped"))
    return verdicts
