"""The capacitated vehicle routing problem."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from son_meta import Lists, Model, constraint, objective


class Cvrp(Model):
    """Serve the customers by routes from a depot, which is the last row and column of distance."""

    def __init__(
        self, customers: Iterable[int], distance: ArrayLike, demand: ArrayLike, limit: float
    ) -> None:
        self.distance, self.demand, self.limit = np.asarray(distance), np.asarray(demand), limit
        self.shape = Lists(customers, depot=True)

    @objective(per="step")
    def length(self, stop: int, following: int) -> float:
        return self.distance[stop, following]

    @constraint(per="total", of="demand")
    def capacity(self, route: int, load: float) -> float:
        return load - self.limit
