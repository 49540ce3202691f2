"""Batches of runs on the executors and store of `compare`.

`compare` itself always sets a budget, and with one `sa` would go on after its schedule.
"""

import contextlib
from collections.abc import Callable
from typing import Any, NamedTuple, Self

from son_meta.errors import SonMetaError
from son_meta.experiments.comparing.comparison import ALPHA
from son_meta.experiments.comparing.entries import Entry, read_entries
from son_meta.experiments.comparing.plan import SEED_DIGITS, Case, Plan, hashed
from son_meta.experiments.comparing.record import RunRecord
from son_meta.experiments.comparing.running import run_missing
from son_meta.experiments.comparing.store import Store
from son_meta.experiments.executors import open_executor
from son_meta.experiments.reproducing import paper
from son_meta.files import StrPath
from son_meta.overlay import Instance, generate
from son_meta.search.budget import Budget

MOST_HELD = 400
"""An executor holds every instance that it has seen, so it is replaced after this many."""

Instances = dict[Case, Instance]


class Step(NamedTuple):
    """Where a reproduction has got to."""

    label: str
    done: int
    total: int
    """Of the rows or points of the present table or figure."""


def annealing(rep_max: int) -> Entry:
    """Return the paper's algorithm: one schedule of single reassignments, from a random start."""
    params = {"r_c": paper.COOLING, "rep_max": rep_max}
    return Entry("sa", params=params, neighbourhoods="reassign")


class Runner:
    """Draws instances and runs entries on them. What the store holds is not run again."""

    def __init__(
        self,
        seed: int,
        store: StrPath | None,
        on_progress: Callable[[Step, str | None], None],
        **workers: Any,
    ) -> None:
        self.step = Step("", 0, 1)
        self._seed, self._on_progress, self._workers = seed, on_progress, workers
        self._held = 0
        with contextlib.ExitStack() as stack:
            self._executor = open_executor(**workers)
            stack.callback(lambda: self._executor.close())
            self._store = None if store is None else stack.enter_context(Store(store, writing=True))
            self._open = stack.pop_all()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self._open.close()

    def draw(self, count: int, endsystems: int, providers: int, **model: Any) -> Instances:
        """Return instances of one family. A larger count begins with the same ones."""
        if self._held >= MOST_HELD:
            self._executor.close()
            self._executor, self._held = open_executor(**self._workers), 0
        self._held += count
        instances = {}
        for index in range(count):
            seed = int(hashed(self._seed, endsystems, providers, model, index)[:SEED_DIGITS], 16)
            instance = generate(endsystems, providers, seed=seed, **model)
            instances[Case(instance.name, None, instance.digest(), None)] = instance
            self._report()
        return instances

    def run(self, instances: Instances, entry: Entry, runs: int = 1) -> list[RunRecord]:
        """Return so many runs on each instance, in the order of the instances."""
        plan = Plan(list(instances), read_entries(entry), runs, self._seed, Budget())
        known = []
        if self._store:
            self._store.begin(plan, instances, {"reference": None, "within": 0.0, "alpha": ALPHA})
            known = list(self._store.runs())
        records = {run.seed: run for run in known}
        for run in run_missing(
            plan,
            instances,
            known,
            executor=self._executor,
            store=self._store,
            waiting=self._report,
            on_error=self._fail,
        ):
            records[run.seed] = run
            self._report()
        return [records[slot.seed] for slot in plan]

    def _fail(self, case: Case, error: SonMetaError) -> None:
        raise SonMetaError(f"{self.step.label}, {case.name}: {error}")

    def _report(self) -> None:
        self._on_progress(self.step, self._executor.status)
