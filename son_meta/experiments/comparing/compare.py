"""Running algorithms against each other under equal budgets."""

import contextlib
import os
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from son_meta.errors import InfeasibleError, InputError, SonMetaError, check_whole
from son_meta.experiments.comparing.comparison import ALPHA, Comparison
from son_meta.experiments.comparing.entries import Entry, numbered, read_entries
from son_meta.experiments.comparing.plan import Case, Plan
from son_meta.experiments.comparing.references import TABLE_OPTIONS, Reference, is_table, resolve
from son_meta.experiments.comparing.running import run_missing
from son_meta.experiments.comparing.store import Store
from son_meta.experiments.executors import PATIENCE, open_executor
from son_meta.experiments.sameness import instance_key
from son_meta.experiments.suite import Choice, Use, defaults, members
from son_meta.files import StrPath
from son_meta.host.blame import blaming
from son_meta.host.loading import Instances, as_list, load, log_warnings, takes
from son_meta.host.notes import left_to_workers
from son_meta.host.registry import registry
from son_meta.host.run import misfit
from son_meta.host.solving import check_seed
from son_meta.notebook.progress import Step, counting, metered
from son_meta.search.budget import Budget
from son_meta.search.catalogue import Catalogue
from son_meta.search.problem import Problem

ALGORITHMS = ("sa", "tabu", "ga", "greedy")
RUNS, TIME_LIMIT = 10, 0.25


NamedInstances = Mapping[str, Problem | StrPath]


def compare(
    instances: Instances | NamedInstances = (),
    algorithms: Entry | StrPath | Iterable[Entry | StrPath] = ALGORITHMS,
    *,
    suite: Choice = False,
    runs: int | None = None,
    seed: int = 0,
    time_limit: float | None = None,
    evaluations: int | None = None,
    reference: Reference = None,
    within: float = 0.0,
    alpha: float = ALPHA,
    store: StrPath | None = None,
    retry_failed: bool = False,
    jobs: int | None = None,
    scheduler: str | None = None,
    patience: float = PATIENCE,
    reading: Mapping[str, Any] | None = None,
    progress: bool = False,
    on_progress: Callable[[Comparison, str | None], None] = lambda comparison, status: None,
) -> Comparison:
    """Run every algorithm on every instance from several seeds, and judge the outcome.

    Args:
        instances: Problems or what `load` reads: one, several, or a mapping from their names.
        algorithms: Entries, or text such as "sa", "slow=sa:r_c=0.99" or "tuned.toml". The
            default leaves out those that cannot run on one of the instances.
        suite: In place of `instances`, generated ones of every problem (True) or of those named.
            The defaults are then 4 runs of 0.5 seconds, and a job for each core.
        runs: For each entry on each instance; 10 by default.
        seed: Every run's own seed is derived from it.
        time_limit: Seconds for each run; 0.25 if `evaluations` is not given either.
        evaluations: For each run. With no time limit, the results are repeatable.
        reference: What gaps are measured from, if not the best found: an objective, objectives by
            instance, the path of a CSV file of them, or "bound" for the runs' best lower bound.
        within: A run is a hit within this many percent of the reference.
        alpha: The greatest chance of any false finding.
        store: A SQLite file that keeps each run, and supplies those that it already holds.
        retry_failed: Run again what the store holds as failed.
        jobs: Local processes; 1 by default.
        scheduler: The address of a Dask scheduler to run on instead.
        patience: With no time limit, the seconds without an evaluation after which a run fails.
        reading: Options of `load`, for the instances that are given by path or name. Its
            `decimal` and `encoding` apply to a table of references too.
        progress: Show a line of progress, in a notebook or on standard error.
        on_progress: Called after each run, and a few times a second in between, with the
            comparison so far and, in words, anything that holds it up.
    """
    usual = defaults(instances, reading, scheduler) if suite else (RUNS, TIME_LIMIT, 1)
    runs, jobs = usual[0] if runs is None else runs, usual[2] if jobs is None else jobs
    check_whole("runs", runs)
    check_seed(seed)
    if time_limit is None and evaluations is None:
        time_limit = usual[1]
    Budget(time_limit=time_limit)  # Refuses what is no number, before 1 and 1.0 are made the same.
    budget = Budget(time_limit=time_limit and float(time_limit), evaluations=evaluations)
    entries = read_entries(algorithms)
    drawn = members(suite, Use.COMPARING) if suite else []
    instances = {member.name: member.instance for member in drawn} or instances
    problems = _problems(instances, reading or {}, TABLE_OPTIONS if is_table(reference) else ())
    with left_to_workers():
        _check_neighbourhoods(entries, problems.values(), everywhere=not suite)
        choosing = algorithms is ALGORITHMS and not suite
        left_out = _misfits(entries, problems.values()) if choosing else {}
    entries = [entry for entry in entries if entry.label not in left_out]
    recipes = {member.name: member.recipe() for member in drawn}
    plan = Plan(list(problems), entries, int(runs), int(seed), budget, left_out, recipes)
    comparison = Comparison(plan, resolve(reference, plan.cases, reading), within, alpha)
    with (
        metered(progress, on_progress, _step) as on_progress,
        open_executor(jobs=jobs, scheduler=scheduler, patience=patience) as executor,
        contextlib.nullcontext() if store is None else Store(store, writing=True) as opened,
    ):
        if opened:
            scoring = {"reference": comparison.reference, "within": within, "alpha": alpha}
            opened.begin(plan, problems, scoring)
            comparison.add(run for run in opened.runs() if not (retry_failed and run.error))
            comparison.reused = len(comparison)
        on_progress(comparison, None)
        for run in run_missing(
            plan,
            problems,
            comparison.runs,
            executor=executor,
            store=opened,
            waiting=lambda: on_progress(comparison, executor.status),
            on_error=_stop_if_impossible,
        ):
            comparison.add([run])
            on_progress(comparison, None)
    return comparison


def _step(comparison: Comparison, status: str | None) -> Step:
    return counting(len(comparison), len(comparison.plan), "runs", status)


def _stop_if_impossible(case: Case, error: SonMetaError) -> None:
    if isinstance(error, InfeasibleError) and error.proven:
        raise InfeasibleError(f"{case.name}: {error}", proven=True)


def _problems(
    instances: Instances | NamedInstances, reading: Mapping[str, Any], shared: Iterable[str]
) -> dict[Case, Problem]:
    """Load the instances. One that is given twice counts once, lest it weigh double."""
    given: Iterable[tuple[str | None, Problem | StrPath]]
    if isinstance(instances, Mapping):
        given = instances.items()
    else:
        given = ((None, instance) for instance in as_list(instances))
    found: dict[tuple[str, object], tuple[Case, Problem]] = {}
    for name, instance in given:
        problem = instance if isinstance(instance, Problem) else _load(instance, reading, shared)
        log_warnings(problem)
        source = None if isinstance(instance, Problem) else os.fspath(instance)
        with blaming(f"problem {problem.name!r}"):
            digest, limit = problem.digest(), getattr(problem, "max_providers", None)
        case = Case(str(name or problem.name), source, digest, limit, problem._sense < 0)
        found.setdefault((case.name, instance_key(problem, digest)), (case, problem))
    if not found:
        raise InputError("name at least one instance")
    names = numbered(name for name, _ in found)
    return {case._replace(name=n): problem for n, (case, problem) in zip(names, found.values())}


def _load(source: StrPath, reading: Mapping[str, Any], shared: Iterable[str]) -> Problem:
    """The `shared` options have another use, so a reader that lacks them need not refuse them."""
    spare = [k for k in shared if k in reading and not takes(source, reading.get("format"), k)]
    return load(source, **{name: value for name, value in reading.items() if name not in spare})


def _misfits(entries: list[Entry], problems: Iterable[Problem]) -> dict[str, str]:
    """Return, by label, why entries cannot run. One instance speaks for those of its sort."""
    sorts = {(type(p), p.kind, type(getattr(p, "shape", None))): p for p in problems}
    found: dict[str, str] = {}
    for problem in sorts.values():
        # A problem that cannot even be set up fails in its runs, which say why.
        with contextlib.suppress(Exception):
            evaluator = problem.evaluator()
            for entry in entries:
                if reason := misfit(registry().algorithm(entry.algorithm), problem, evaluator):
                    found.setdefault(entry.label, reason)
    return found


def _check_neighbourhoods(
    entries: list[Entry], problems: Iterable[Problem], everywhere: bool
) -> None:
    """Refuse a misspelt neighbourhood now, not in each of an entry's runs.

    Unless they must suit `everywhere`, it is enough that one problem has an entry's neighbourhoods.
    """
    kinds = {(type(problem), problem.kind): problem for problem in problems}.values()
    for entry in (entry for entry in entries if entry.neighbourhoods is not None):
        errors = []
        for problem in kinds:
            try:
                makers = registry().neighbourhoods(problem)
                Catalogue(problem, problem.evaluator(), makers, entry.neighbourhoods)
            except InputError as error:
                errors.append(error)
        if errors and (everywhere or len(errors) == len(kinds)):
            raise errors[0]
