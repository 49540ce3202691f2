"""The neighbourhoods of designs with routes, by name."""

import math

from son_meta.native import compiled
from son_meta.overlay.circuits.arrays import CircuitArrays
from son_meta.overlay.circuits.evaluator import CircuitEvaluator
from son_meta.overlay.circuits.ruins import ATTRACT, BYPASS, SHED, STIR
from son_meta.search.evaluator import Move, Neighbourhood
from son_meta.search.random import Random

VARIANTS = 256
"""The columns of a grid whose moves draw lots: each column is one way for the lots to fall."""
_DRAWS = 8
_RUINS = (STIR,) * 8 + (SHED,) * 4 + (ATTRACT,) * 3 + (BYPASS,)


@compiled
class OnTrial(Neighbourhood):
    """Moves that are made to be priced, so that applying the last one priced only keeps it."""

    evaluator: CircuitEvaluator
    tag: int

    def __init__(self, evaluator: CircuitEvaluator, tag: int, rows: int, columns: int) -> None:
        self.evaluator, self.tag, self.rows, self.columns = evaluator, tag, rows, columns

    def make(self, row: int, column: int) -> float:
        """Put a move on trial, and return its change in cost."""
        raise NotImplementedError

    def delta(self, move: Move) -> float:
        self.evaluator.begin(self._number(move))
        return self.make(move[0], move[1]) if self.evaluator.feasible else math.inf

    def apply(self, move: Move) -> None:
        if self.evaluator.pending != self._number(move):
            self.delta(move)
        self.evaluator.keep()

    @compiled(inline=True)
    def _number(self, move: Move) -> int:
        return (move[0] * self.columns + move[1]) * 8 + self.tag


@compiled
class Reassign(OnTrial):
    """Move one endsystem, and reroute its traffic where that would need more circuits."""

    def __init__(self, evaluator: CircuitEvaluator) -> None:
        super().__init__(evaluator, 0, len(evaluator.trial.arrays.sent), evaluator.choices)

    def sample(self, rng: Random) -> Move:
        """Prefer providers in use: a new one needs many new routes, and seldom pays."""
        trial, i, p = self.evaluator.trial, 0, 0
        for _ in range(_DRAWS):
            i = rng.below(self.rows)
            p = trial.arrays.cheap_option(i, rng.uniform())
            if trial.kept.members[p] > 0 and trial.kept.provider[i] != p:
                break
        return i, p

    def make(self, row: int, column: int) -> float:
        return self.evaluator.reassign_delta(row, column)

    def placements(self, move: Move) -> tuple[int, int, int, int]:
        return move[0], move[1], move[0], move[1]


@compiled
class Exchange(OnTrial):
    """Move one endsystem, and another away from where it arrives."""

    def __init__(self, evaluator: CircuitEvaluator) -> None:
        super().__init__(evaluator, 1, len(evaluator.trial.arrays.sent), VARIANTS)
        self.effort = 2

    def make(self, row: int, column: int) -> float:
        evaluator = self.evaluator
        if not evaluator.moves.exchange(row, evaluator.dice):
            return math.inf
        evaluator.moves.relieve(column % 2 == 0)
        return evaluator.finish(0.0)


@compiled
class Relocate(OnTrial):
    """Open a provider, close one, or do both, and move the endsystems concerned."""

    def __init__(self, evaluator: CircuitEvaluator) -> None:
        super().__init__(evaluator, 2, evaluator.choices, VARIANTS)
        self.effort = 10

    def make(self, row: int, column: int) -> float:
        evaluator = self.evaluator
        if not evaluator.moves.relocate(row, evaluator.dice):
            return math.inf
        evaluator.moves.relieve(column % 2 == 0)
        return evaluator.finish(0.0)


@compiled
class Reroute(OnTrial):
    """Lift routes on or near a link, and put them back by what they add to the cost."""

    def __init__(self, evaluator: CircuitEvaluator) -> None:
        super().__init__(evaluator, 3, max(1, len(evaluator.router.fare)), VARIANTS)
        self.effort = 5

    def sample(self, rng: Random) -> Move:
        return self.evaluator.ruins.busy_link(rng), rng.below(self.columns)

    def make(self, row: int, column: int) -> float:
        evaluator = self.evaluator
        if row >= len(evaluator.router.fare):
            return math.inf
        evaluator.ruins.ruin(_RUINS[column % len(_RUINS)], row, evaluator.dice)
        return evaluator.finish(3 * evaluator.dice.uniform() ** 2)


NEIGHBOURHOODS = {
    "reassign": Reassign,
    "exchange": Exchange,
    "relocate": Relocate,
    "reroute": Reroute,
}


def default_mix(arrays: CircuitArrays) -> dict[str, float]:
    if not len(arrays.movable):
        return {"reroute": 1.0}
    return {"reassign": 20.0, "exchange": 4.0, "relocate": 1.0, "reroute": 4.0}
