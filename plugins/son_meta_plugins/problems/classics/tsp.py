"""The travelling salesman problem, symmetric or not."""

import numpy as np
from numpy.typing import ArrayLike

from son_meta import Model, Order, objective


class Tsp(Model):
    """Visit each city once, and return, by the shortest tour. Cities are numbered from 1."""

    def __init__(self, distance: ArrayLike) -> None:
        self.distance = np.asarray(distance)
        self.shape = Order(range(1, len(self.distance) + 1), cycle=True)

    @objective(per="step")
    def length(self, city: int, following: int) -> float:
        return self.distance[city, following]
