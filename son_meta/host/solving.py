"""Running one algorithm on one instance."""

import dataclasses
import os
from collections.abc import Iterable, Mapping
from numbers import Integral
from typing import Any

from son_meta.errors import InfeasibleError, InputError, check_whole
from son_meta.files import StrPath
from son_meta.host.evaluating import starting_solution
from son_meta.host.loading import as_problem
from son_meta.host.parameter_file import ParameterFile, read_params
from son_meta.host.parameters import checked
from son_meta.host.progress import Metered
from son_meta.host.registry import registry
from son_meta.host.run import Run
from son_meta.notebook.progress import Meter
from son_meta.search.budget import Budget
from son_meta.search.observer import Observer
from son_meta.search.problem import Problem
from son_meta.search.result import Interrupted, Result
from son_meta.wording import breaches, counted

MOST_JOBS = 512
"""More is taken for a slip of the keyboard, which could bring a machine down."""


def solve(
    instance: Problem | StrPath,
    algorithm: str | None = None,
    *,
    params: Mapping[str, Any] | StrPath | ParameterFile | None = None,
    seed: int = 0,
    time_limit: float | None = None,
    evaluations: int | None = None,
    target: float | None = None,
    stall: int | None = None,
    start: Any = None,
    neighbourhoods: str | Mapping[str, float] | None = None,
    check: bool = False,
    observers: Iterable[Observer] = (),
    progress: bool = False,
    jobs: int = 1,
) -> Result:
    """Run an algorithm and return the best solution that it found.

    Args:
        instance: A problem, or anything that `load` reads.
        algorithm: Its name. The default is the parameter file's, or else "auto".
        params: Values by name, or the path of a parameter file.
        seed: With an evaluation budget, the same seed gives the same result.
        time_limit: Seconds of set-up and search.
        evaluations: The most candidate solutions to price.
        target: Stop at this cost; where the problem maximises, at this objective.
        stall: Stop after this many evaluations without a better solution.
        start: A result, an assignment, or a file that `evaluate` reads, to continue from.
        neighbourhoods: Names with optional weights, such as "reassign=9,swap". The default is
            the parameter file's mix, or else the problem's.
        check: Verify every delta against the full cost. This is slow.
        observers: Told of the run's progress, beside those of plugins.
        progress: Show a line of progress, in a notebook or on standard error.
        jobs: So many searches run at once, each in a process. They divide the evaluations.

    Raises:
        InfeasibleError: If no feasible solution is found, with the least violating one if any.
        Interrupted: On Ctrl-C, with the best result so far.
    """
    budget = Budget(time_limit=time_limit, evaluations=evaluations, target=target, stall=stall)
    check_seed(seed)
    check_whole("jobs", jobs)
    if jobs > MOST_JOBS:
        raise InputError(f"jobs must be at most {MOST_JOBS}, not {jobs}")
    if isinstance(params, str | os.PathLike):
        params = read_params(params, algorithm)
    if isinstance(params, ParameterFile):
        neighbourhoods = params.neighbourhoods if neighbourhoods is None else neighbourhoods
        algorithm, params = params.algorithm, params.params
    chosen = registry().algorithm("auto" if algorithm is None else algorithm)
    if params and algorithm is None:
        raise InputError(
            f"unknown parameter {next(iter(params))!r}: the default algorithm, auto, has none; "
            "name an algorithm, such as --algorithm sa"
        )
    values = checked(chosen.parameters, params or {})
    problem = as_problem(instance)
    if (strategy := registry().algorithm(chosen.name, problem)) is not chosen:
        chosen, values = strategy, checked(strategy.parameters, {})
    if budget.target is not None:
        budget = dataclasses.replace(budget, target=problem._sense * budget.target)
    first = None if start is None else starting_solution(problem, start)
    with Meter() as meter:
        watching = [*observers, *registry().observers(), *([Metered(meter)] if progress else [])]
        run = problem, chosen, budget, int(seed), watching
        if (jobs := min(int(jobs), budget.evaluations or jobs)) == 1:
            result = Run(*run).execute(values, first, neighbourhoods, check)
        else:
            from son_meta.host.jobs.joint_run import JointRun

            result = JointRun(*run).execute_on(jobs, values, first, neighbourhoods, check)
    if result.stop == "interrupted":
        raise Interrupted(result)
    if result.violations:
        of = "" if problem.name == Problem.name else f" of {problem.name}"
        error = InfeasibleError(
            f"no feasible solution{of} was found in {counted(result.evaluations, 'evaluation')}; "
            f"the least violating one {breaches(result.violations)}"
        )
        error.result = result
        raise error
    return result


def check_seed(seed: int) -> None:
    if isinstance(seed, bool) or not isinstance(seed, Integral) or not 0 <= seed < 2**63:
        raise InputError(f"the seed must be a whole number from 0 to 2^63 - 1, not {seed!r}")
