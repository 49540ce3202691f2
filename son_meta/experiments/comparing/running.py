"""Carrying out the runs of a plan that are still missing."""

from collections.abc import Callable, Iterable, Iterator, Mapping

from son_meta.errors import SonMetaError
from son_meta.experiments.comparing.plan import Case, Plan, Slot
from son_meta.experiments.comparing.record import RunRecord
from son_meta.experiments.comparing.store import Store
from son_meta.experiments.executors import Disturbed, Executor, Task
from son_meta.search.problem import Problem


def run_missing(
    plan: Plan,
    problems: Mapping[Case, Problem],
    known: Iterable[RunRecord],
    *,
    executor: Executor,
    store: Store | None,
    waiting: Callable[[], None],
    on_error: Callable[[Case, SonMetaError], None],
) -> Iterator[RunRecord]:
    """Yield each run that is not `known` as it ends, once it is in the store.

    `on_error` is told of a failed run first, and may raise to end the work without keeping it.
    """
    done = {(run.instance, run.algorithm, run.repeat) for run in known}
    tasks = (
        Task(
            problems[slot.case],
            slot.entry.algorithm,
            plan.budget,
            slot.seed,
            params=slot.entry.params,
            neighbourhoods=slot.entry.neighbourhoods,
            tag=slot,
        )
        for slot in _in_running_order(plan)
        if (slot.case.name, slot.entry.label, slot.repeat) not in done
    )
    for outcome in executor.run(tasks, waiting):
        slot = outcome.task.tag
        if outcome.error:
            on_error(slot.case, outcome.error)
        run = RunRecord.of(slot, outcome)
        if store and not isinstance(outcome.error, Disturbed):
            store.save(slot, run)
        yield run


def _in_running_order(plan: Plan) -> list[Slot]:
    """One run on each of a suite's problems goes first, so that no two workers compile the same."""
    slots = list(plan)
    leaders: dict[str, int] = {}
    for k, slot in enumerate(slots if plan.suite else ()):
        leaders.setdefault(plan.suite[slot.case.name]["problem"], k)
    first = set(leaders.values())
    return [slots[k] for k in sorted(range(len(slots)), key=lambda k: k not in first)]
