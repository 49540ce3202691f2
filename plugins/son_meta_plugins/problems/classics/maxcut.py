"""The maximum cut problem."""

import numpy as np
from numpy.typing import ArrayLike

from son_meta import Ints, Model, Values, objective


class MaxCut(Model):
    """Put each node on one of two sides, so that the edges between the sides weigh most."""

    maximise = True

    def __init__(self, nodes: int, edges: ArrayLike, weights: ArrayLike) -> None:
        self.edges, self.weights = np.asarray(edges), np.asarray(weights)
        self.shape = Values(nodes)

    @objective(per="term", of="edges")
    def cut(self, edge: int, sides: Ints) -> float:
        return self.weights[edge] * (sides[0] != sides[1])
