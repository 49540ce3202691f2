"""A custom neighbourhood for overlays.

son-meta solve INSTANCE --plugin join.py --algorithm sa --neighbourhoods reassign=3,join
"""

from son_meta import Move, Neighbourhood, NeighbourhoodType, compiled, hookimpl
from son_meta.overlay import OverlayEvaluator


@compiled
class Join(Neighbourhood):
    """Move (i, k) attaches endsystem i to the provider of endsystem k."""

    evaluator: OverlayEvaluator

    def __init__(self, evaluator: OverlayEvaluator) -> None:
        self.evaluator = evaluator
        self.rows = self.columns = len(evaluator.solution)

    def delta(self, move: Move) -> float:
        return self.evaluator.reassign_delta(move[0], self.evaluator.solution[move[1]])

    def apply(self, move: Move) -> None:
        self.evaluator.reassign(move[0], self.evaluator.solution[move[1]])

    def placements(self, move: Move) -> tuple[int, int, int, int]:
        provider = self.evaluator.solution[move[1]]
        return move[0], provider, move[0], provider


@hookimpl
def son_meta_neighbourhoods() -> list[NeighbourhoodType]:
    return [NeighbourhoodType("join", Join, problem="overlay")]
