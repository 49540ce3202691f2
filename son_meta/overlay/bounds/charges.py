"""What providers charge endsystems, so that beliefs account for fees, capacities and the limit."""

import math

import numpy as np

from son_meta.native import FloatMatrix, Ints
from son_meta.overlay.bounds.location import Location
from son_meta.overlay.bounds.steps import PASS, Steps
from son_meta.overlay.search.arrays import InstanceArrays

BID_ITERATIONS = 100
LEAST_STEP_SIZE = 1e-3
STEP_RECOVERY = 4
"""Each revision starts with this multiple of the step size on which the last one ended."""


class Charges:
    """On any feasible design, the charges and `offset` add up to no more than the fees."""

    def __init__(self, arrays: InstanceArrays, ceiling: float) -> None:
        self.matrix = np.zeros(arrays.attachment.shape)
        self.offset = 0.0
        self.bound = -math.inf
        self.design = arrays.feasible_fallback
        self.slack: FloatMatrix = self.matrix
        """What each choice adds to `bound`, at least."""
        self._arrays, self._ceiling = arrays, ceiling
        self._location = Location(arrays, np.arange(len(arrays.route)), ceiling)

    def reset(self, matrix: FloatMatrix, providers: Ints) -> None:
        """Take over charges whose columns stand for `providers`."""
        self.matrix, step_size = matrix, self._location.step_size
        self._location = Location(self._arrays, providers, self._ceiling)
        self._location.step_size = step_size

    def revise(self, beliefs: FloatMatrix, upper: float) -> Steps:
        """Choose the charges anew, and replace the old ones in `beliefs`."""
        location, one_pass = self._location, PASS * beliefs.size
        location.bids = beliefs.min(axis=1)
        beliefs -= self.matrix
        yield one_pass
        location.costs = beliefs.T
        yield 2 * one_pass
        yield from self._raise_bids(upper)
        opened = location.ranking[: location.opened]
        threshold = location.profit[opened[-1]]
        if location.opened < location.most:
            threshold = min(threshold, 0.0)
        self.slack = slack = np.outer(location.sent, location.toll)
        yield one_pass
        slack += beliefs
        self.design = opened[slack[:, opened].argmin(axis=1)]
        yield one_pass
        slack -= location.bids[:, None]
        np.maximum(slack, 0, out=slack)
        slack += np.maximum(threshold - location.profit, 0)
        yield one_pass
        for p in range(beliefs.shape[1]):
            location.charge(p, threshold, self.matrix)
            yield 50 * (len(beliefs) + 100)
        self.offset = self.bound - location.bids.sum()
        beliefs += self.matrix

    def _raise_bids(self, upper: float) -> Steps:
        location = self._location
        location.best, location.step_size = (
            -math.inf,
            min(1.0, max(STEP_RECOVERY * location.step_size, LEAST_STEP_SIZE)),
        )
        left = BID_ITERATIONS
        while left:
            location.work = 0
            left = location.ascend(left, upper)
            yield location.work
        location.bids, priced = location.best_bids.copy(), False
        while not priced:
            location.work = 0
            priced = location.price()
            yield location.work
        self.bound = location.open_best()
