"""The working state of a run, and the moves that change it.

Subclass these in plain Python, or add `@compiled` to run the same source as machine code.
"""

import math

from son_meta.native import FloatMatrix, Floats, Ints, interface
from son_meta.search.random import Random

Move = tuple[int, int]
"""A cell (row, column) of a neighbourhood's grid."""
_DRAWS = 20


@interface
class Evaluator:
    """The current solution, with whatever makes its moves cheap to price.

    Outside construction the solution is always feasible. `load`, `cost` and `randomise` are
    required; algorithms that need another operation say so when it is missing.
    """

    solution: Ints
    """One value for each position. Change it in place."""
    choices: int
    """Values lie in range(choices)."""

    def load(self, solution: Ints) -> None:
        """Make a copy of `solution` the current one."""
        raise NotImplementedError

    def cost(self) -> float:
        """Return the current solution's full cost, or infinity if it is infeasible."""
        raise NotImplementedError

    def randomise(self, rng: Random) -> None:
        """Move to a random feasible solution."""
        raise NotImplementedError

    def recombine(self, first: Ints, second: Ints, rng: Random) -> None:
        """Move to a feasible child of two solutions."""
        raise NotImplementedError

    def repair(self, wish: Ints, rng: Random) -> None:
        """Move to a feasible solution close to `wish`, in which -1 leaves a position free."""
        raise NotImplementedError

    def clear(self) -> None:
        """Begin a construction: set every position to -1."""
        raise NotImplementedError

    def price(self, position: int, costs: Floats) -> None:
        """Fill `costs` with what each value would add at a free position; infinity if barred."""
        raise NotImplementedError

    def place(self, position: int, value: int) -> None:
        """Fill a free position."""
        raise NotImplementedError

    def withdraw(self, position: int) -> float:
        """Free one position, and return the change in cost; infinity if it must stay.

        Once `place` has filled all such positions again, moves must work as before. Where that
        takes a `repair`, return NaN.
        """
        raise NotImplementedError

    def withdrawal_delta(self, position: int) -> float:
        """Return what `withdraw` would, and change nothing. By default, all positions tie."""
        return math.nan

    def related_to(self, position: int, rng: Random) -> int:
        """Return a position that is worth rebuilding together with another; with -1, any.

        By default it is one with the same value, if a few draws find one.
        """
        other = rng.below(len(self.solution))
        for _ in range(_DRAWS if position >= 0 else 0):
            if other != position and self.solution[other] == self.solution[position]:
                break
            other = rng.below(len(self.solution))
        return other

    def revert_to(self, solution: Ints) -> None:
        """Do what `load` does, for a feasible solution that may differ in few positions."""
        self.load(solution)


@interface
class Neighbourhood:
    """A grid of moves on one evaluator. Only `delta` and `apply` are required.

    What a move does may depend on the current solution, but on nothing else.
    """

    rows: int
    columns: int
    effort: int = 1
    """The evaluations charged for one delta. Above 1, moves are sampled but not scanned."""

    def delta(self, move: Move) -> float:
        """Return the change in cost; infinity if the move is infeasible or is no move."""
        raise NotImplementedError

    def apply(self, move: Move) -> None:
        """Make a move whose delta is finite."""
        raise NotImplementedError

    def sample(self, rng: Random) -> Move:
        """Return a random move."""
        return rng.below(self.rows), rng.below(self.columns)

    def scan(self, deltas: FloatMatrix) -> None:
        """Write the delta of every move. Override this to keep a table up to date instead.

        A move that the grid holds twice may be infinite in one of its two cells.
        """
        for row in range(self.rows):
            for column in range(self.columns):
                deltas[row, column] = self.delta((row, column))

    def prepare_scan(self) -> bool:
        """Do some milliseconds of the next scan's work, and return whether more is left.

        Override this where a scan can take long: the host looks at the clock between calls.
        """
        return False

    def placements(self, move: Move) -> tuple[int, int, int, int]:
        """Return two (position, value) pairs that the move sets, or the same pair twice.

        Tabu search forbids moves by these. The default, -1, leaves it to forbid the same move.
        """
        return -1, -1, -1, -1
