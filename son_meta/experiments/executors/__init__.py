"""Where runs happen: local processes or a Dask cluster, behind one interface.

with open_executor(jobs=2) as executor:
    for outcome in executor.run(Task(problem, "sa", budget, seed) for seed in range(10)):
        print(outcome.task.seed, outcome.result or outcome.error)
"""

from son_meta.errors import InputError
from son_meta.experiments.executors.interface import PATIENCE, Executor, Outcome, Task
from son_meta.experiments.executors.local import LocalExecutor

__all__ = ["PATIENCE", "Executor", "Outcome", "Task", "check_count", "open_executor"]


def open_executor(
    *, jobs: int = 1, scheduler: str | None = None, patience: float = PATIENCE
) -> Executor:
    """Return an executor of `jobs` local processes, or of the Dask scheduler at an address.

    Without a time limit, a run fails after `patience` seconds in which it evaluates nothing.
    """
    check_count("jobs", jobs)
    if not patience > 0:
        raise InputError(f"patience must be a number of seconds above 0, not {patience!r}")
    if scheduler is None:
        return LocalExecutor(jobs, patience)
    if jobs != 1:
        raise InputError("give --jobs or --scheduler, not both: Dask's workers set the parallelism")
    from son_meta.experiments.executors.cluster import DaskExecutor

    return DaskExecutor(scheduler, patience)


def check_count(name: str, count: int) -> None:
    if isinstance(count, bool) or not hasattr(count, "__index__") or count < 1:
        raise InputError(f"{name} must be a whole number of at least 1, not {count!r}")
