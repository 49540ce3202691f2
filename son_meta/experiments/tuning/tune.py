"""Tuning an algorithm's parameters, and testing the result on unseen runs."""

import math
from collections.abc import Callable, Mapping, Sequence
from numbers import Integral, Real
from typing import Any

from son_meta.errors import InputError, check_whole, unknown
from son_meta.experiments.executors import PATIENCE, open_executor
from son_meta.experiments.sameness import instance_key, warn_of_doubts
from son_meta.experiments.suite import Choice, for_tuning
from son_meta.experiments.suite import defaults as suite_defaults
from son_meta.experiments.tuning.design import Design
from son_meta.experiments.tuning.plan import EFFORT, Plan, default_runs
from son_meta.experiments.tuning.result import Snapshot, Tuning
from son_meta.experiments.tuning.sampling import SAMPLERS
from son_meta.experiments.tuning.space import Dimension
from son_meta.experiments.tuning.study import Store, open_study
from son_meta.experiments.tuning.tuner import Tuner
from son_meta.files import StrPath
from son_meta.host.blame import blaming
from son_meta.host.hooks import Algorithm
from son_meta.host.loading import Instances, as_list, as_problem
from son_meta.host.registry import registry
from son_meta.host.solving import check_seed
from son_meta.notebook.progress import Step, counting, metered
from son_meta.search.budget import Budget
from son_meta.search.problem import Problem

EVALUATIONS = 100_000
"""The budget of a run if none is given."""
PARETO_SPAN = 100
"""The Pareto mode tries budgets down to the given one divided by this."""
MOST_RUNS_A_TRIAL = 1_000_000


def tune(
    instances: Instances = (),
    algorithm: str | Sequence[str] = "sa",
    *,
    suite: Choice = False,
    trials: int = 100,
    time_limit: float | None = None,
    evaluations: int | None = None,
    runs: int | None = None,
    params: Mapping[str, Any] | None = None,
    ranges: Mapping[str, Sequence[Any]] | None = None,
    neighbourhoods: str | Mapping[str, float] | None = None,
    weights: bool = False,
    test: Instances = (),
    hold_out: int | None = None,
    pareto: bool = False,
    gap: float | None = None,
    sampler: str = "tpe",
    seed: int = 0,
    store: StrPath | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    patience: float = PATIENCE,
    progress: bool = False,
    on_progress: Callable[[Snapshot], None] = lambda snapshot: None,
) -> Tuning:
    """Search for the parameter values with the lowest mean gap, and test them against the defaults.

    Args:
        instances: Problems, or anything that `load` reads.
        algorithm: Its name, or several to choose among, as "sa,tabu" or a list. The defaults are
            then the first one's, and a parameter may be named as "sa.r_c".
        suite: In place of `instances`, generated ones of every problem (True) or of those named.
            The defaults are then runs of 0.5 seconds, and a job for each core.
        trials: The settings to try, the defaults among them.
        time_limit: Seconds for each run.
        evaluations: For each run. With neither limit, 100,000.
        runs: The seeds of each instance in a trial. The default depends on the budget.
        params: Values to fix, by name.
        ranges: By name, two ends such as (0.8, 0.99) or ("0.1x", "2x"), or choices.
        neighbourhoods: The mix of the defaults, as for `solve`; without `weights`, of all trials.
        weights: Also tune the weights of those neighbourhoods, or else of all that there are.
        test: Instances on which only validation runs.
        hold_out: Without `test`, how many of `instances` to use so. The default is a quarter.
        pareto: Also vary the evaluations, and find the front of gap against evaluations.
        gap: Choose the cheapest setting on that front whose gap, in percent, is at most this.
        sampler: "tpe" or "random".
        seed: With an evaluation budget, the same seed gives the same result.
        store: A SQLite file or a database URL. The same call resumes from it.
        jobs: Local processes to use; 1 by default.
        scheduler: The address of a Dask scheduler to use instead.
        patience: With no time limit, the seconds without an evaluation after which a run fails.
        progress: Show a line of progress, in a notebook or on standard error.
        on_progress: Called after each run and each trial, and a few times a second in between.
    """
    check_whole("trials", trials)
    if trials < 2:
        raise InputError("trials must be at least 2: the first is the defaults")
    check_seed(seed)
    if sampler not in SAMPLERS:
        raise unknown("sampler", sampler, SAMPLERS)
    if gap is not None and not (isinstance(gap, Real) and 0 <= gap < math.inf):
        raise InputError(f"the gap must be a percentage of 0 or more, not {gap!r}")
    if suite:
        _, seconds, cores = suite_defaults(instances, {}, scheduler)
        time_limit = seconds if time_limit is None and evaluations is None else time_limit
        jobs = cores if jobs is None else jobs
    if time_limit is None and evaluations is None:
        evaluations = EVALUATIONS
    budget = Budget(time_limit=time_limit, evaluations=evaluations)
    chosen = _algorithms(algorithm)
    effort = (_effort(budget),) if pareto or gap is not None else ()
    kinds: tuple[str, ...] = ()
    if suite:
        if as_list(test) or hold_out is not None:
            raise InputError("the suite holds out instances of its own; drop --test and --hold-out")
        instances, test, kinds = for_tuning(suite, chosen)
    training, held_out = _split(_problems(instances), _problems(test), hold_out)
    design = Design(chosen, params or {}, ranges or {}, training, neighbourhoods, weights)
    design.check(held_out)
    runs = default_runs(budget, len(training)) if runs is None else runs
    check_whole("runs", runs)
    if runs * len(training) > MOST_RUNS_A_TRIAL:
        raise InputError(f"a trial can have at most {MOST_RUNS_A_TRIAL:,} runs")
    plan = Plan(
        design=design,
        space=(*design.space, *effort),
        training=training,
        held_out=held_out,
        budget=budget,
        runs=int(runs),
        seed=int(seed),
        sampler=sampler,
        kinds=kinds,
    )
    if store is not None:
        warn_of_doubts(plan.name, plan.codes)
    with (
        metered(progress, on_progress, _step) as on_progress,
        open_executor(
            jobs=1 if jobs is None else jobs, scheduler=scheduler, patience=patience
        ) as executor,
        open_study(None if store is None else Store(store), plan.study_name, plan.pareto) as study,
    ):
        return Tuner(plan, study, executor, on_progress).run(int(trials), gap)


def _step(snapshot: Snapshot) -> Step:
    noun = "trials" if snapshot.phase == "trials" else f"{snapshot.phase} runs"
    return counting(snapshot.done, snapshot.total, noun, snapshot.status)


def _algorithms(given: str | Sequence[str]) -> list[Algorithm]:
    names = list(given) if isinstance(given, list | tuple) else [given]
    if isinstance(given, str) and given not in registry().algorithms:
        names = [name.strip() for name in given.split(",")]
    if not names:
        raise InputError("name at least one algorithm")
    return [registry().algorithm(name) for name in names]  # type: ignore[arg-type]


def _effort(budget: Budget) -> Dimension:
    most = budget.evaluations
    if most is None or most < 2:
        raise InputError("the Pareto mode varies the evaluations: give the most with --evaluations")
    return Dimension(EFFORT, max(1, most // PARETO_SPAN), most, log=True, whole=True)


def _problems(instances: Instances) -> dict[object, Problem]:
    """Load the instances. One given twice would weigh double, or be its own test."""
    found: dict[object, Problem] = {}
    for problem in map(as_problem, as_list(instances)):
        with blaming(f"problem {problem.name!r}"):
            found.setdefault(instance_key(problem, problem.digest()), problem)
    return found


def _split(
    given: dict[object, Problem], test: dict[object, Problem], hold_out: int | None
) -> tuple[tuple[Problem, ...], tuple[Problem, ...]]:
    """Return the instances to tune on and those held out."""
    problems, count = tuple(given.values()), len(given)
    if not count:
        raise InputError("give at least one instance to tune on")
    if test:
        if hold_out is not None:
            raise InputError("give --test or --hold-out, not both")
        if both := [problem.name for key, problem in test.items() if key in given]:
            raise InputError(f"{both[0]} cannot be a test instance: it is also tuned on")
        return problems, tuple(test.values())
    if hold_out is None:
        hold_out = (count + 1) // 4
    if not (isinstance(hold_out, Integral) and 0 <= hold_out < count):
        raise InputError(f"hold out from 0 to {count - 1} of the instances, not {hold_out!r}")
    # Evenly spaced, because a list of files often goes by size or by family.
    held = {(2 * k + 1) * count // (2 * hold_out) for k in range(hold_out)}
    training = tuple(problem for place, problem in enumerate(problems) if place not in held)
    return training, tuple(problems[place] for place in sorted(held))
