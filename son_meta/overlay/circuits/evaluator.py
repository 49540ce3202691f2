"""The incremental evaluator of designs with routes."""

import math

import numpy as np

from son_meta.native import Floats, Ints, compiled
from son_meta.overlay.circuits.arrays import CircuitArrays
from son_meta.overlay.circuits.builder import Builder
from son_meta.overlay.circuits.moves import Moves
from son_meta.overlay.circuits.router import Router
from son_meta.overlay.circuits.ruins import Ruins
from son_meta.overlay.circuits.trial import Trial
from son_meta.search.evaluator import Evaluator
from son_meta.search.random import Random

SLOPE = 0.2
"""Of the guide by which moves choose paths. Deltas are always of the true cost."""
_RANDOM_DISORDER = 4.0
_LONGEST_INTERVAL = 5_000
"""Evaluations between two looks at the clock. The pace so far is no guide: the price of a route's
position takes no time, and that of an endsystem a search for routes."""


@compiled
class CircuitEvaluator(Evaluator):
    """A move is priced by making it on trial, where it stays until it is applied or another is."""

    trial: Trial
    router: Router
    ruins: Ruins
    moves: Moves
    dice: Random
    """Seeded by the move, so that the same move always does the same."""
    feasible: bool
    pending: int
    """The number of the move that is on trial, or -1."""
    _builder: Builder
    _wish: Ints

    def __init__(self, arrays: CircuitArrays) -> None:
        self.trial, self.dice, self.pending = Trial(arrays), Random(0), -1
        self.router = Router(self.trial)
        self.ruins = Ruins(self.router)
        self.moves = Moves(self.ruins)
        self._builder = Builder(self.moves)
        self.trial.pricer.slope, self.choices = SLOPE, len(arrays.fee)
        self.solution = np.zeros_like(arrays.feasible_fallback)
        self._wish = np.zeros(len(arrays.sent), np.int64)
        self._longest_interval = _LONGEST_INTERVAL

    def begin(self, number: int) -> None:
        """Drop whatever is on trial, to make way for the move with this number."""
        self.trial.drop()
        self.ruins.forget()
        self.pending = self.dice._state = number

    def finish(self, disorder: float) -> float:
        """Put back the lifted routes, and return the move's change in cost."""
        rise = self.router.recreate(math.inf, disorder, False, self.dice)
        return self.trial.change() if rise < math.inf else math.inf

    def keep(self) -> None:
        self.trial.keep()
        self.trial.write(self.solution, False)
        self.pending = -1

    def reassign_delta(self, endsystem: int, provider: int) -> float:
        """Put the move of an endsystem on trial, with new routes where they are called for."""
        if not self.moves.shift(endsystem, provider):
            return math.inf
        self.moves.relieve(True)
        return self.finish(0.0)

    def load(self, solution: Ints) -> None:
        self.begin(-1)
        self.feasible = self._builder.load(solution)
        for position in range(len(solution)):
            self.solution[position] = solution[position]

    def cost(self) -> float:
        return self.trial.cost() if self.feasible else math.inf

    def randomise(self, rng: Random) -> None:
        self._wish.fill(-1)
        self._complete(self._attach(True, rng), True, rng)

    def repair(self, wish: Ints, rng: Random) -> None:
        for i in range(len(self._wish)):
            self._wish[i] = wish[i]
        attached = self._attach(False, rng)
        if attached:
            self._builder.adopt(wish, True)
        self._complete(attached, False, rng)

    def recombine(self, first: Ints, second: Ints, rng: Random) -> None:
        """Take the region around a provider from the second parent, and the rest from the first."""
        builder, distance = self._builder, self.trial.arrays.backbone.least_rate
        centre = second[rng.below(len(self._wish))]
        radius = distance[centre, second[rng.below(len(self._wish))]]
        for p in range(self.choices):
            builder.sources[p] = distance[centre, p] <= radius
        for i in range(len(self._wish)):
            self._wish[i] = second[i] if builder.sources[first[i]] else first[i]
        attached = self._attach(False, rng)
        if attached:
            builder.adopt(second, False)
            builder.adopt(first, True)
            builder.adopt(second, True)
        self._complete(attached, False, rng)

    @compiled(inline=True)
    def _attach(self, at_random: bool, rng: Random) -> bool:
        self.begin(-1)
        return self._builder.attach(self._wish, at_random, rng)

    def _complete(self, attached: bool, at_random: bool, rng: Random) -> None:
        disorder = _RANDOM_DISORDER if at_random else 0.0
        if attached and self.router.recreate(math.inf, disorder, False, rng) < math.inf:
            self.trial.keep()
            self.trial.write(self.solution, True)
            self.feasible = True
            return
        # Walk from the design that is known to be feasible, as far as the limits allow.
        arrays = self.trial.arrays
        self.load(arrays.feasible_fallback)
        for step in range(2 * len(self._wish)):
            i = step % len(self._wish)
            provider = arrays.cheap_option(i, rng.uniform()) if at_random else self._wish[i]
            if provider >= 0 and self.reassign_delta(i, provider) < math.inf:
                self.keep()
            self.begin(-1)

    def clear(self) -> None:
        self.begin(-1)
        self.trial.clear()
        self.solution.fill(-1)

    def price(self, position: int, costs: Floats) -> None:
        """Routes come with the endsystems that need them, so their positions offer no value."""
        for provider in range(len(costs)):
            costs[provider] = math.inf
            if position < len(self._wish):
                costs[provider] = self.reassign_delta(position, provider)
                self.begin(-1)

    def place(self, position: int, value: int) -> None:
        if position < len(self._wish):
            if self.reassign_delta(position, value) < math.inf:
                self.keep()
            self.begin(-1)
            self.solution[position] = value

    def withdraw(self, position: int) -> float:
        """Take out an endsystem, and with it the routes that only its traffic used."""
        delta = self._try_without(position)
        if delta < math.inf:
            self.keep()
        return delta

    def withdrawal_delta(self, position: int) -> float:
        delta = self._try_without(position)
        self.begin(-1)
        return delta

    def _try_without(self, position: int) -> float:
        self.begin(-1)
        if position >= len(self._wish):
            return math.inf
        self.trial.attach(position, -1)
        self.trial.rise()
        return self.trial.change()

    def related_to(self, position: int, rng: Random) -> int:
        """Return an endsystem of the same provider, if a few draws find one."""
        other = rng.below(len(self._wish))
        for _ in range(self.choices if position >= 0 else 0):
            if other != position and self.solution[other] == self.solution[position]:
                break
            other = rng.below(len(self._wish))
        return other
