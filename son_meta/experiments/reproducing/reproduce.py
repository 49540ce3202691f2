"""The experiments of the paper, with its numbers beside ours."""

from collections.abc import Callable, Iterable
from functools import partial

from son_meta.errors import unknown
from son_meta.experiments.reproducing.experiments import Effort, figure, table1, table2
from son_meta.experiments.reproducing.paper import K
from son_meta.experiments.reproducing.parts import Figure, Table1, Table2
from son_meta.experiments.reproducing.reproduction import Reproduction
from son_meta.experiments.reproducing.runner import Runner, Step
from son_meta.files import StrPath
from son_meta.host.solving import check_seed

QUICK = Effort(large_instances=10, large_seeds=10, rungs_a_doubling=2, figure_runs=8, figure_k=0.2)
FULL = Effort(large_instances=50, large_seeds=10, rungs_a_doubling=4, figure_runs=100, figure_k=K)

_PARTS: dict[str, Callable[[Runner, Effort], Table1 | Table2 | Figure]] = {
    "table1": table1,
    "table2": table2,
    "figure4": partial(figure, 4),
    "figure5": partial(figure, 5),
}


def reproduce(
    parts: str | Iterable[str] = (),
    *,
    full: bool = False,
    seed: int = 0,
    store: StrPath | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    on_progress: Callable[[Step, str | None], None] = lambda step, status: None,
) -> Reproduction:
    """Run the paper's experiments with plain `sa` from random starts.

    No run has a time limit, so the results depend on the seed but not on the machine's load.

    Args:
        parts: Any of "table1", "table2", "figure4" and "figure5"; by default all.
        full: Run at the paper's scale, not in about a minute.
        seed: Every instance and every run's own seed are derived from it.
        store: A SQLite file that keeps each run, and supplies those that it already holds.
        jobs: Local processes.
        scheduler: The address of a Dask scheduler to run on instead.
        on_progress: Called often, with the present step and, in words, anything that holds it up.
    """
    check_seed(seed)
    names = [parts] if isinstance(parts, str) else list(parts) or list(_PARTS)
    for name in names:
        if name not in _PARTS:
            raise unknown("part", name, _PARTS)
    effort = FULL if full else QUICK
    with Runner(int(seed), store, on_progress, jobs=jobs, scheduler=scheduler) as runner:
        results = {name: run(runner, effort) for name, run in _PARTS.items() if name in names}
    return Reproduction(full, int(seed), results)
