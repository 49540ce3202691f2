"""Which items are worth putting next to each other: those with a cheap step between them."""

import numpy as np

from son_meta.model.engine.steps import Steps
from son_meta.native import IntMatrix

RANKS = (0, 1, 2, 3, 4, 5, 6, 7, 9, 12, 16, 24, 40, 80, 200)
"""The nearest few, and then ever fewer, so that clusters are not cut off from each other."""
FEW = 20
"""With no more items than this, all are kept."""
MOST_RANKED = 1500
BLOCK = 2_000_000


def neighbours(steps: Steps, keep_all: bool) -> tuple[IntMatrix, IntMatrix]:
    """Return each item's best followers and best forerunners, and tell `steps` its symmetry.

    `keep_all` ranks every item, for models in which steps are not all that matters.
    """
    size = steps.nodes - 1
    everything = size <= FEW or (keep_all and size <= MOST_RANKED)
    ranks = np.arange(size - 1) if everything else np.array([k for k in RANKS if k < size - 1])
    if not (steps.layers and len(ranks)):
        return np.zeros((size, 0), np.int64), np.zeros((size, 0), np.int64)
    channels = np.array([formula.channel for formula in steps.formulas])
    guiding = channels == channels.min()
    found: tuple[list[IntMatrix], ...] = [], []
    height, rng = max(1, BLOCK // size), np.random.default_rng(0)
    for first in range(0, size, height):
        blocks = np.empty((2, steps.layers, min(height, size - first), size))
        for backward, layer in np.ndindex(2, steps.layers):
            steps.fill(layer, first, bool(backward), blocks[backward, layer])
        same = (blocks[0] == blocks[1]).all(axis=(1, 2))
        steps.symmetric &= same
        found[0].append(_ranked(blocks[0, guiding].sum(axis=0), first, ranks, rng))
        if not same.all():
            found[1].append(_ranked(blocks[1, guiding].sum(axis=0), first, ranks, rng))
        else:
            found[1].append(found[0][-1])
    return np.concatenate(found[0]), np.concatenate(found[1])


def _ranked(
    costs: np.ndarray, first: int, ranks: np.ndarray, rng: np.random.Generator
) -> IntMatrix:
    rows = np.arange(len(costs))
    # Where many steps tie, all items would otherwise choose the same few.
    costs += rng.random(costs.shape, np.float32) * (1e-9 * (np.ptp(costs) or 1.0) / costs.shape[1])
    costs[rows, first + rows] = np.inf
    nearest = np.argpartition(costs, ranks[-1], axis=1)[:, : ranks[-1] + 1]
    order = np.argsort(np.take_along_axis(costs, nearest, axis=1), axis=1, kind="stable")
    return np.take_along_axis(nearest, order[:, ranks], axis=1)
