"""Lemma 1 as a bound, for where its conditions nearly hold, as on a graph. It takes one pass."""

from collections.abc import Generator

import numpy as np

from son_meta.overlay.bounds.relaxation import ROUNDING
from son_meta.overlay.bounds.steps import PASS
from son_meta.overlay.search.arrays import InstanceArrays

SHARES = np.array([0.25, 0.5, 0.75, 1.0])
_BLOCK = 100_000


def bound_by_homes(arrays: InstanceArrays) -> Generator[int, None, float]:
    """Yield the work done, and return a bound. Demand must be `dense`, so no route is missing.

    By the triangle inequality, a demand's route costs at least that between the cheapest providers
    of its ends, their homes, less each end's way from home. So does any share of it. Then each
    endsystem can choose alone.
    """
    size, providers = arrays.attachment.shape
    homes = arrays.options[arrays.option_starts[:-1]]
    bounds, magnitude, count = np.zeros(len(SHARES)), 0.0, 1 + _BLOCK // max(size, providers)
    for first in range(0, size, count):
        rows = slice(first, first + count)
        away, attachment = arrays.route[homes[rows]], arrays.attachment[rows]
        # Unless routes are directed, a pair's demand both ways stands in the rows of both ends.
        between = (arrays.demand[rows] * away[:, homes]).sum() / (1 if arrays.directed else 2)
        ways = arrays.total_outgoing[rows, None] * away
        if arrays.directed:
            ways += arrays.total_incoming[rows, None] * arrays.back[homes[rows]]
        for k, share in enumerate(SHARES):
            bounds[k] += share * between + (attachment - share * ways).min(axis=1).sum()
        magnitude += between + ways.max(axis=1).sum() + attachment.min(axis=1).sum()
        yield PASS * (len(SHARES) * ways.size + len(ways) * size)
    return float(bounds.max() - ROUNDING * magnitude)
