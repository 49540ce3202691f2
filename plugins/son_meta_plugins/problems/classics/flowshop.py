"""The permutation flow shop."""

import numpy as np
from numpy.typing import ArrayLike

from son_meta import Ints, Model, Order, objective


class FlowShop(Model):
    """Order the jobs, which pass every machine in turn, so that the last one ends soonest."""

    def __init__(self, times: ArrayLike) -> None:
        """`times` has a row for each job, and a column for each machine."""
        self.times = np.asarray(times)
        self.shape = Order(len(self.times))

    @objective
    def makespan(self, jobs: Ints) -> float:
        free = np.zeros_like(self.times[0])
        for job in jobs:
            done = free[0]
            for machine, time in enumerate(self.times[job]):
                free[machine] = done = max(done, free[machine]) + time
        return free[-1]
