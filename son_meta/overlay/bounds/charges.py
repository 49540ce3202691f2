"""What providers charge endsystems, so that beliefs account for fees, capacities and the limit."""

import math

import numpy as np

from son_meta.native import FloatMatrix, Ints
from son_meta.overlay.bounds.location import Location
from son_meta.overlay.bounds.steps import Steps, in_blocks
from son_meta.overlay.search.arrays import InstanceArrays

BID_ITERATIONS, ROUGH_BID_ITERATIONS = 100, 30
LEAST_STEP_SIZE = 1e-3
STEP_RECOVERY = 4
"""Each revision starts with this multiple of the step size on which the last one ended."""


class Charges:
    """On any feasible design, the charges and `offset` add up to no more than the fees."""

    def __init__(self, arrays: InstanceArrays, ceiling: float, rough: bool = False) -> None:
        self.matrix = np.zeros(arrays.attachment.shape)
        self.offset = 0.0
        self.bound = -math.inf
        self.design = arrays.feasible_fallback
        self.slack: FloatMatrix = self.matrix
        """What each choice adds to `bound`, at least. Rough charges leave it out."""
        self._arrays, self._ceiling, self._rough = arrays, ceiling, rough
        self._location = Location(arrays, np.arange(len(arrays.route)), ceiling)

    def reset(self, matrix: FloatMatrix, providers: Ints) -> None:
        """Take over charges whose columns stand for `providers`."""
        self.matrix, step_size = matrix, self._location.step_size
        self._location = Location(self._arrays, providers, self._ceiling)
        self._location.step_size = step_size

    def revise(self, beliefs: FloatMatrix, upper: float) -> Steps:
        """Choose the charges anew, and replace the old ones in `beliefs`."""
        location = self._location
        if not hasattr(location, "costs"):
            location.costs = np.empty(beliefs.shape[::-1])
        for rows, one_pass in in_blocks(beliefs):
            location.bids[rows] = beliefs[rows].min(axis=1)
            beliefs[rows] -= self.matrix[rows]
            yield one_pass
            location.costs[:, rows] = beliefs[rows].T
            yield 2 * one_pass
        yield from self._raise_bids(upper)
        opened = location.ranking[: location.opened]
        threshold = location.profit[opened[-1]]
        if location.opened < location.most:
            threshold = min(threshold, 0.0)
        design = np.empty(len(beliefs), np.int64)
        self.slack = self.slack if self._rough else np.empty(beliefs.shape)
        for rows, one_pass in in_blocks(beliefs):
            slack = np.outer(location.sent[rows], location.toll)
            yield one_pass
            slack += beliefs[rows]
            design[rows] = opened[slack[:, opened].argmin(axis=1)]
            yield one_pass
            if not self._rough:
                slack = np.maximum(slack - location.bids[rows, None], 0)
                self.slack[rows] = slack + np.maximum(threshold - location.profit, 0)
                yield one_pass
        self.design = design
        for p in range(beliefs.shape[1]):
            location.charge(p, threshold, self.matrix)
            yield 50 * (len(beliefs) + 100)
        self.offset = self.bound - location.bids.sum()
        for rows, _ in in_blocks(beliefs):
            beliefs[rows] += self.matrix[rows]
            yield 0

    def _raise_bids(self, upper: float) -> Steps:
        location = self._location
        location.best, location.step_size = (
            -math.inf,
            min(1.0, max(STEP_RECOVERY * location.step_size, LEAST_STEP_SIZE)),
        )
        left = ROUGH_BID_ITERATIONS if self._rough and not self._arrays.dense else BID_ITERATIONS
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
