"""The life of one run: set-up, the algorithm under supervision, and the re-scored result."""

import functools
import math
from collections.abc import Callable, Mapping
from typing import Any

from son_meta.errors import InfeasibleError, InputError, PluginError
from son_meta.host.blame import blaming, warn
from son_meta.host.hooks import Algorithm
from son_meta.host.parameters import Value
from son_meta.host.registry import registry
from son_meta.host.supervisor import CutShort, Supervisor
from son_meta.native import Ints, clock, implements
from son_meta.search.budget import Budget
from son_meta.search.catalogue import Catalogue
from son_meta.search.checking import Checked
from son_meta.search.evaluator import Evaluator, Neighbourhood
from son_meta.search.ledger import Ledger, proof_margin
from son_meta.search.observer import Observer
from son_meta.search.penalties import penalties_of
from son_meta.search.probing import Probe
from son_meta.search.problem import Problem
from son_meta.search.random import Random
from son_meta.search.result import Result, TracePoint, broken
from son_meta.search.search import Search

_USERS_FAULT = (InputError, InfeasibleError, MemoryError)
_DRIFT, _SPECK = 1e-7, 1e-9
"""A booked cost may differ from the true one by this share, or by this amount."""


def misfit(algorithm: Algorithm, problem: Problem, evaluator: Evaluator) -> str | None:
    """Return why an algorithm cannot run on a problem, if it cannot."""
    name, kind = algorithm.name, problem.kind or type(problem).__name__
    if algorithm.problem not in (None, kind) and kind not in algorithm.also:
        return f"{name} solves only {algorithm.problem} problems, not {kind}"
    if algorithm.problem and registry().is_namesake(problem, algorithm):
        return f"{name} solves the built-in {kind} problem, not another of that name"
    if lacking := [op for op in algorithm.needs if not implements(type(evaluator), op)]:
        return f"{name} needs operations that {kind} lacks: {', '.join(lacking)}"
    return None


class Run:
    """One algorithm on one problem, from one seed."""

    def __init__(
        self,
        problem: Problem,
        algorithm: Algorithm,
        budget: Budget,
        seed: int,
        observers: list[Observer],
        join: Callable[[Search, Supervisor], None] | None = None,
    ) -> None:
        """`join` makes the search one of several jobs, just before the algorithm begins."""
        self._problem, self._algorithm, self._budget = problem, algorithm, budget
        self._seed, self._observers, self._join = seed, observers, join
        self._announced = False
        known_as = problem.kind if problem.name == Problem.name else problem.name
        self._culprit = f"problem {known_as or type(problem).__name__!r}"

    def execute(
        self,
        values: dict[str, Value],
        start: Ints | None,
        neighbourhoods: str | Mapping[str, float] | None,
        check: bool,
    ) -> Result:
        problem, algorithm = self._problem, self._algorithm
        with clock.announcing(self._announce):
            spent, bound, evaluator = self._prepare(start)
            with blaming(self._culprit, passing=_USERS_FAULT):
                self._tell("started", problem, algorithm.name, self._seed)
                self._ledger = Ledger(evaluator, penalties_of(evaluator), self._budget)
                began = clock.now() - spent
                self._supervisor = Supervisor(self._ledger, self._budget, began, self._tell)
                with clock.paused():  # A problem may import its neighbourhoods on first use.
                    makers = self._makers(check)
                catalogue = Catalogue(problem, evaluator, makers, neighbourhoods)
                search = self._begin(catalogue, start)
            try:
                used = self._search(search, values)
                bounds = [known for known in (bound, search._bound) if known is not None]
                result = self._result(used, catalogue.chosen, max(bounds, default=None))
            finally:
                self._supervisor.close()
                del self._supervisor
        self._tell("finished", result)
        return result

    def _prepare(self, start: Ints | None) -> tuple[float, float | None, Evaluator]:
        """Return the seconds that finding a first solution took, a bound, and an evaluator."""
        problem, algorithm = self._problem, self._algorithm
        with blaming(self._culprit, passing=_USERS_FAULT):
            spent = problem._find_first_solution(start, self._budget.time_limit)
            # Deriving routes and tables is part of reading an instance: it is done once.
            bound, evaluator = problem.quick_bound(), problem.evaluator()
            if reason := misfit(algorithm, problem, evaluator):
                raise InputError(reason)
        return spent, bound, evaluator

    def _makers(self, check: bool) -> dict[str, Callable[[Any], Neighbourhood]]:
        problem = self._problem
        makers = registry().neighbourhoods(problem)
        if not check:
            return makers
        running = self._supervisor.in_time
        return {
            name: functools.partial(Checked, name, make, problem, running)
            for name, make in makers.items()
        }

    def _begin(self, catalogue: Catalogue, start: Ints | None) -> Search:
        """Put the search on its first solution, which costs no evaluation."""
        ledger, budget, rng = self._ledger, self._budget, Random(self._seed)
        if start is None:
            ledger.evaluator.randomise(rng)
        else:
            ledger.evaluator.load(start)
        ledger.best, ledger.cost = ledger.evaluator.solution.copy(), ledger.evaluator.cost()
        if not math.isfinite(ledger.cost):
            raise PluginError(f"its first solution must be feasible, but costs {ledger.cost}")
        search = Search(catalogue, ledger, rng, budget, resumed=start is not None)
        if not (budget.limits_effort or self._algorithm.stops_itself):
            search.stop_when_stalled()
        if start is not None or not self._algorithm.constructs:
            ledger.arrive(ledger.cost)
        return search

    def _search(self, search: Search, values: dict[str, Value]) -> dict[str, Any]:
        """Run the algorithm, and return the parameter values that it used."""
        algorithm, used = self._algorithm, dict(values)

        def unit_size(unit: str) -> float:
            return search.typical_delta() if unit == "delta" else search.moves

        try:
            with (
                self._supervisor.catching_ctrl_c(),
                blaming(f"algorithm {algorithm.name!r}", passing=_USERS_FAULT),
            ):
                if self._join:
                    self._join(search, self._supervisor)
                if self._ledger.constrained:
                    Probe(self._ledger, search._mix, search.rng).set_penalties()
                for name, value in values.items():
                    used[name] = algorithm.parameters[name].absolute(value, unit_size)
                chosen = algorithm.function(search, **used)
                if isinstance(chosen, Mapping):
                    for name in used.keys() & chosen.keys():
                        used[name] = algorithm.parameters[name].parse(chosen[name])
        except CutShort:
            self._ledger.cost = math.inf  # It may be in the middle of a step.
        except KeyboardInterrupt:
            self._supervisor.stop = "interrupted"
        except PluginError:
            # Ctrl-C inside the compiler comes out as some other failure.
            if self._supervisor.stop != "interrupted":
                raise
        return used

    def _result(self, params: dict[str, Any], mix: dict[str, float], bound: float | None) -> Result:
        problem, ledger = self._problem, self._ledger
        seconds, trace = self._supervisor.seconds, self._supervisor.trace()
        best = (ledger.evaluator.solution if ledger.unsaved else ledger.best).copy()
        with blaming(self._culprit):
            cost, amounts = problem._assess(best)
            if not math.isfinite(cost):
                raise PluginError(
                    f"the best solution of {self._algorithm.name} is infeasible; "
                    "run with --check to find the move at fault"
                )
            assignment, routes = problem.assignment(best), problem._chosen_routes(best)
            violations = broken(amounts)
            self._audit(cost)
        bound = None if violations else bound
        if bound is not None and bound > cost + 1e-7 * abs(cost):
            raise PluginError(f"{self._algorithm.name}: the bound {bound} is above the cost {cost}")
        optimal = bound is not None and cost - bound <= proof_margin(cost)
        if violations:
            trace = []
        elif trace:
            trace[-1] = trace[-1]._replace(cost=cost)
        else:
            trace = [TracePoint(ledger.evaluations, seconds, cost)]
        return Result(
            instance=problem.name,
            algorithm=self._algorithm.name,
            cost=cost,
            lower_bound=cost if optimal else bound and float(bound),
            optimal=bool(optimal),
            params=params,
            neighbourhoods=mix,
            seed=self._seed,
            evaluations=ledger.evaluations,
            seconds=seconds,
            stop=self._supervisor.stop or self._stop(math.inf if violations else cost),
            assignment=assignment,
            routes=routes,
            solution=tuple(best.tolist()),
            trace=tuple(trace),
            maximise=problem._sense < 0,
            violations=violations,
        )

    def _audit(self, cost: float) -> None:
        """Warn if the deltas do not add up to the cost of the best solution, or of the last."""
        ledger, pairs = self._ledger, []
        if ledger.traced:
            pairs.append((ledger.incumbent, cost))
        if math.isfinite(ledger.cost) and self._supervisor.stop != "interrupted":
            pairs.append((ledger.cost, ledger.evaluator.cost()))
        for booked, true in pairs:
            if not math.isclose(booked, true, rel_tol=_DRIFT, abs_tol=_SPECK):
                sense = self._problem._sense
                warn(
                    f"{self._algorithm.name} on {self._problem.name} booked a solution at "
                    f"{sense * booked:.10g}, but it scores {sense * true:.10g}: a delta is wrong, "
                    "or the cost is not repeatable. The cost reported is true, but the search was "
                    "misled; run with --check (check=True) to find the move at fault"
                )
                return

    def _stop(self, cost: float) -> str:
        ledger, budget = self._ledger, self._budget
        if ledger.reaches(ledger.target) and cost > ledger.target + _DRIFT * abs(cost):
            return "finished"  # Only a wrong delta reached it.
        if budget.target is not None and ledger.reaches(budget.target):
            return "target"
        if ledger.reaches(ledger.target):
            return "optimal"
        if ledger.evaluations == budget.evaluations:
            return "evaluations"
        return "stall" if ledger.evaluations >= ledger.limit else "finished"

    def _announce(self) -> None:
        if not self._announced:
            self._announced = True
            self._tell("compiling")

    def _tell(self, event: str, *arguments: object) -> None:
        for observer in self._observers:
            with blaming(f"observer {type(observer).__name__}"):
                # An observer that is no subclass may know only the first release's events.
                if event != "expecting" or hasattr(observer, event):
                    getattr(observer, event)(*arguments)
