"""The generalised assignment problem."""

import numpy as np
from numpy.typing import ArrayLike

from son_meta import Model, Values, constraint, objective


class Gap(Model):
    """Give each job to an agent, at least cost and within each agent's capacity."""

    def __init__(self, price: ArrayLike, use: ArrayLike, limit: ArrayLike) -> None:
        """`price` and `use` have a row for each job, and a column for each agent."""
        self.price, self.use, self.limit = np.asarray(price), np.asarray(use), np.asarray(limit)
        self.shape = Values(len(self.price), len(self.limit))

    @objective(per="item")
    def payment(self, job: int, agent: int) -> float:
        return self.price[job, agent]

    @constraint(per="total", of="use")
    def capacity(self, agent: int, load: float) -> float:
        return load - self.limit[agent]
