"""What an algorithm sees: a working solution, the moves on it, and the budget."""

import math
from collections.abc import Callable, Mapping
from typing import Any

from son_meta.errors import PluginError
from son_meta.native import Floats, Ints, compiled, implements
from son_meta.search.attempt import narrowed
from son_meta.search.budget import MOST_EVALUATIONS, Budget
from son_meta.search.catalogue import Catalogue
from son_meta.search.evaluator import Evaluator
from son_meta.search.ledger import Ledger
from son_meta.search.mix import Mix, MixedMove
from son_meta.search.probing import Probe
from son_meta.search.problem import Problem
from son_meta.search.random import Random
from son_meta.search.rebuilding import Rebuilding
from son_meta.search.replicas import Replicas, replica_maker

_STALL_A_MOVE = 1000
_LEAST_STALL = 50_000
_MENDING_A_MOVE, _STUCK_A_MOVE, _KICK = 200, 10, 5
"""Mending tries each move so often in all, and so often in vain before some random ones."""


@compiled(inline=True)
class Search:
    """One run. It keeps the best solution that it visits.

    Where a problem has named constraints, costs and deltas include a price for breaking them, which
    the host moves in `running`. Otherwise every solution is feasible.

    It is the same type for every problem, so an algorithm is compiled only once.
    """

    rng: Random
    _ledger: Ledger
    _mix: Mix
    _replicas: Replicas
    _rebuilding: Rebuilding
    _constructing: bool

    def __init__(
        self, catalogue: Catalogue, ledger: Ledger, rng: Random, budget: Budget, resumed: bool
    ) -> None:
        self.problem: Problem = catalogue.problem
        self.budget = budget
        self.resumed = resumed
        """Whether the first solution is the user's, rather than a random one."""
        self.rng, self._ledger, self._catalogue = rng, ledger, catalogue
        self._replicas, self._rebuilding = Replicas(ledger), Rebuilding(ledger, rng)
        self._replica_maker = replica_maker(self._replicas, catalogue)
        self._mix = catalogue.mix(catalogue.chosen)
        self._bound: float | None = None
        self._typical_delta: float | None = None
        self.job, self.jobs = 0, 1
        """This search's number, from 0, among so many that run at once."""
        self._exchange: Callable[[Any], list[Any]] | None = None

    @property
    def _evaluator(self) -> Evaluator:
        return self._ledger.evaluator

    @property
    def cost(self) -> float:
        return self._ledger.cost

    @property
    def best_cost(self) -> float:
        return self._ledger.best_cost

    @property
    def evaluations(self) -> int:
        return self._ledger.evaluations

    @property
    def size(self) -> int:
        """The number of positions in a solution."""
        return len(self._ledger.best)

    @property
    def choices(self) -> int:
        """Each position holds a value in range(choices)."""
        return self._evaluator.choices

    @property
    def moves(self) -> int:
        """The number of moves in the most used neighbourhood."""
        return self._mix.moves

    @property
    def neighbourhoods(self) -> int:
        """The number of neighbourhoods in the mix."""
        return len(self._mix.thresholds)

    @property
    def exhaustive(self) -> bool:
        """Whether a scan holds every move, or only a sample of some."""
        return self._mix.exhaustive

    def running(self) -> bool:
        """Return whether any budget is left."""
        ledger = self._ledger
        if ledger.evaluations >= ledger.next_review:
            ledger.review()
            self._mix.last_member = -1
        return ledger.in_budget()

    def progress(self) -> float:
        """Return the share used of the time or the evaluations, whichever is larger."""
        ledger = self._ledger
        return max(ledger.time_used, (ledger.evaluations - ledger.first) * ledger.share)

    def remaining(self) -> float:
        """Estimate the evaluations left; infinity if neither they nor time are limited."""
        ledger = self._ledger
        if ledger.allowed == MOST_EVALUATIONS:
            return ledger.time_left
        return min(ledger.time_left, float(ledger.allowed - ledger.evaluations))

    def spend(self, evaluations: int) -> None:
        """Charge work that the algorithm does by itself to the budget."""
        self._ledger.spend(max(0, evaluations))

    def focus(self, neighbourhood: int) -> None:
        """Sample and scan only one neighbourhood, by its place in the mix; with -1, all again."""
        if not -1 <= neighbourhood < self.neighbourhoods:
            raise IndexError("focus takes a number below `neighbourhoods`, or -1")
        self._mix.focus(neighbourhood)

    def sample(self) -> MixedMove:
        """Return a random move."""
        self._check_complete()
        return self._mix.sample(self.rng)

    def delta(self, move: MixedMove) -> float:
        """Return the change in cost that a move would make; infinity if it is infeasible."""
        self._ledger.spend(self._mix.effort(move))
        return self._mix.delta(move)

    def apply(self, move: MixedMove) -> None:
        """Make a move. An infeasible one changes nothing."""
        mix, ledger = self._mix, self._ledger
        if not mix.is_priced(move):
            ledger.spend(mix.unpaid_effort(move))
            mix.delta(move)
        delta = mix.last_delta
        if delta < math.inf:
            if not ledger.surely_improves(ledger.cost + delta):
                ledger.leave()
            mix.apply(move)
            ledger.shift(delta)
        else:
            mix.forget()  # Or trying it again would be free, and a loop of tries would never end.

    def scan(self) -> Floats:
        """Return the deltas of all small moves and of a sample of large ones.

        The next scan overwrites the array.
        """
        self._check_complete()
        self.spend(max(1, self._mix.scan(self._ledger, self.rng)))
        return self._mix.scanned_deltas()

    def move(self, index: int) -> MixedMove:
        """Return the move at an index of `scan`'s array."""
        return self._mix.move(index)

    def placements(self, move: MixedMove) -> tuple[int, int, int, int]:
        """Return two (position, value) pairs that a move sets; all -1 if unknown."""
        return self._mix.placements(move)

    def solution(self) -> Ints:
        """Return a copy of the current solution."""
        return self._evaluator.solution.copy()

    def best_solution(self) -> Ints:
        """Return a copy of the best solution so far."""
        self._ledger.leave()
        return self._ledger.best.copy()

    def switch(self, replica: int) -> None:
        """Turn to another working solution. The run begins on 0; a new one copies the current."""
        if replica < 0:
            raise IndexError("working solutions are numbered from 0")
        self._check_complete()
        self._replicas.switch(replica)
        self._mix.select(replica)

    def save(self) -> None:
        """Remember the current solution for `restore`. Each working solution has its own memory."""
        self._check_complete()
        self._replicas.save()

    def restore(self) -> None:
        """Go back to the saved solution, for the price of the moves undone."""
        self._constructing = False
        self._mix.forget()
        self._replicas.restore()

    def load(self, solution: Ints) -> None:
        """Move to a solution. If it is infeasible, `cost` is infinite until another is loaded."""
        self._check(solution, 0)
        self._ledger.leave()
        self._evaluator.load(solution)
        self._score()

    def randomise(self) -> None:
        """Move to a random solution."""
        self._ledger.leave()
        self._evaluator.randomise(self.rng)
        self._score()

    def recombine(self, first: Ints, second: Ints) -> None:
        """Move to a child of two solutions."""
        self._check(first, 0)
        self._check(second, 0)
        self._ledger.leave()
        self._evaluator.recombine(first, second, self.rng)
        self._score()

    def repair(self, wish: Ints) -> None:
        """Move to a feasible solution close to `wish`, in which -1 leaves a position free."""
        self._check(wish, -1)
        self._move_near(wish)
        if self._ledger.constrained:
            self._mend()

    def clear(self) -> None:
        """Begin a construction. It ends with `repair(solution())` or `rebuild()`."""
        self._ledger.leave()
        self._evaluator.clear()
        self._ledger.penalties.tighten()
        self._mix.forget()
        self._rebuilding.begin_from_nothing()
        self._ledger.cost, self._constructing = math.inf, True
        if self._ledger.constrained:
            self._ledger.reprice()

    def remove(self, count: int, rule: int) -> Ints:
        """Begin a construction by freeing up to `count` positions, as a `Removal` chooses.

        Returns those positions, in an array that the next removal overwrites.
        """
        self._check_complete()
        self._rebuilding.remove(count, rule)
        self._mix.forget()
        self._constructing = True
        return self._rebuilding.removed[: self._rebuilding.count]

    def rebuild(self) -> None:
        """End a construction: in random order, give each free position its cheapest value."""
        if self._constructing:
            if self._rebuilding.fill():
                self._constructing = False
            else:
                self._move_near(self.solution())

    def price(self, position: int, costs: Floats) -> None:
        """In a construction, fill `costs` with what each value would add at a free position."""
        if not (0 <= position < self.size and len(costs) == self.choices):
            raise IndexError("price takes a position, and an array of `choices` costs")
        if math.isnan(self._rebuilding.change):
            self._ledger.spend(self.choices)
            self._evaluator.price(position, costs)
        else:
            self._rebuilding.price(position, costs)

    def place(self, position: int, value: int) -> None:
        """In a construction, fill a free position."""
        if not (self._constructing and 0 <= position < self.size and 0 <= value < self.choices):
            raise IndexError("place takes a position and a value, after `clear` or `remove`")
        if math.isnan(self._rebuilding.change):
            self._evaluator.place(position, value)
        else:
            self._rebuilding.place(position, value)

    # The next eight are for plain Python, such as a function that calls compiled ones.

    def use(self, neighbourhoods: str | Mapping[str, float] | None) -> None:
        """Switch to another mix, such as "reassign=9,swap"; None returns to the run's own."""
        self._mix = self._catalogue.mix(neighbourhoods or self._catalogue.chosen)
        self._mix.select(self._ledger.slot)
        self._mix.focus(-1)

    def offers(self, operation: str) -> bool:
        """Return whether the problem has an optional operation, such as "recombine"."""
        kind = type(self._evaluator)
        return operation in vars(Evaluator) and implements(kind, operation)

    def typical_delta(self) -> float:
        """Return the median size of a sample of deltas that are not zero; 1 if all are."""
        if self._typical_delta is None:
            self._typical_delta = Probe(self._ledger, self._mix, self.rng).typical_delta()
        return self._typical_delta

    def stop_when_stalled(self) -> None:
        """Take on the stall that the host gives to algorithms which do not stop by themselves."""
        ledger = self._ledger
        ledger.stall = min(ledger.stall, self._patience())
        ledger.stalls_at = min(ledger.stalls_at, ledger.evaluations + ledger.stall)
        ledger.limit = min(ledger.limit, ledger.stalls_at)

    def attempt(self, algorithm: Callable[["Search"], object], share: float) -> tuple[float, float]:
        """Run an algorithm from the current solution, as if a share of the budget left were all.

        Returns the violation and the cost of the best solution that it met. With no limit on time
        or evaluations, the share is of the default stall.
        """
        if not share > 0:
            raise ValueError(f"an attempt needs a share above 0, not {share}")
        ledger, whole = self._ledger, self.budget
        self._mix.forget()
        try:
            with narrowed(ledger, share, self._patience()) as self.budget:
                algorithm(self)
                return ledger.best_violation, ledger.best_cost
        finally:
            self.budget = whole
            self._mix.focus(-1)

    def report_bound(self, bound: float) -> None:
        """State that no solution costs less. The run ends when its best cost meets the bound."""
        ledger = self._ledger
        if not bound <= ledger.incumbent + 1e-7 * abs(ledger.incumbent):
            raise PluginError(f"its lower bound {bound} is above a known cost, {ledger.incumbent}")
        self._bound = bound if self._bound is None else max(bound, self._bound)
        ledger.aim_at(bound)

    def expect(self, evaluations: float) -> None:
        """Tell observers that the algorithm gives up after so many more, unless it improves."""
        self._ledger.expected_end = int(min(self.evaluations + evaluations, MOST_EVALUATIONS))

    def exchange(self, message: Any) -> list[Any]:
        """Wait until every other job has called this too, or has ended; return all their messages.

        They come in the order of the jobs, this one's among them, and may be anything that pickles.
        """
        if self._exchange is None or self._ledger.reaches(self._ledger.target):
            return [message]
        return self._exchange(message)

    def _patience(self) -> int:
        return max(_LEAST_STALL, _STALL_A_MOVE * self.moves)

    @compiled
    def _mend(self) -> None:
        """Descend, under rising penalties, until no constraint is broken or patience ends."""
        end, idle = self.evaluations + _LEAST_STALL + _MENDING_A_MOVE * self.moves, 0
        while self._ledger.penalties.violation() > 0 and self.evaluations < end and self.running():
            move = self.sample()
            delta = self.delta(move)
            idle = 0 if delta < 0 and idle >= 0 else idle + 1
            if idle > _STUCK_A_MOVE * self.moves:
                idle = -_KICK
            if delta <= 0 or idle < 0:
                self.apply(move)

    def _move_near(self, wish: Ints) -> None:
        self._ledger.leave()
        self._evaluator.repair(wish, self.rng)
        self._score()

    def _check(self, solution: Ints, lowest: int) -> None:
        if not _in_range(solution, self.size, lowest, self.choices):
            raise ValueError("a solution has `size` values, each in range(choices)")

    def _check_complete(self) -> None:
        if self._constructing:
            raise RuntimeError("there are no moves until `repair` or `rebuild` ends a construction")

    def _score(self) -> None:
        self._constructing = False
        self._mix.forget()
        self._ledger.steps += self.size
        self._ledger.spend(self.size)
        self._ledger.arrive(self._evaluator.cost())


@compiled
def _in_range(solution: Ints, size: int, lowest: int, choices: int) -> bool:
    for value in solution:
        if not lowest <= value < choices:
            return False
    return len(solution) == size
