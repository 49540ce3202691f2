"""Where runs happen: local processes or a Dask cluster, behind one interface.

with open_executor(jobs=2) as executor:
    for outcome in executor.run(Task(problem, "sa", budget, seed) for seed in range(10)):
        print(outcome.task.seed, outcome.result or outcome.error)
"""

from son_meta.errors import InputError, check_whole
from son_meta.experiments.executors.interface import PATIENCE, Disturbed, Executor, Outcome, Task
from son_meta.experiments.executors.local import LocalExecutor

__all__ = ["PATIENCE", "Disturbed", "Executor", "Outcome", "Task", "open_executor"]


def open_executor(
    *, jobs: int = 1, scheduler: str | None = None, patience: float = PATIENCE
) -> Executor:
    """Return an executor of `jobs` local processes, or of the Dask scheduler at an address.

    Without a time limit, a run fails after `patience` seconds in which it evaluates nothing.
    """
    check_whole("jobs", jobs)
    if not patience > 0:
        raise InputError(f"patience must be a number of seconds above 0, not {patience!r}")
    if scheduler is None:
        return LocalExecutor(jobs, patience)
    if jobs != 1:
        raise InputError("give --jobs or --scheduler, not both: Dask's workers set the parallelism")
    from son_meta.experiments.executors.cluster import DaskExecutor

    return DaskExecutor(scheduler, patience)
