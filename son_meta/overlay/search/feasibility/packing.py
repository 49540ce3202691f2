"""Fitting endsystems into capacities that are too tight for placing them one by one."""

import numpy as np
from numpy.typing import NDArray

from son_meta.native import Floats, Ints, clock
from son_meta.overlay.data.blocks import row_blocks

_MOST_STEPS = 20_000
_UPHILL = 0.1
"""The chance of making the best move although it adds overload."""


def pack(
    sent: Floats, capacity: Floats, usable: NDArray[np.bool_], start: Ints | None, deadline: float
) -> Ints | None:
    """Return a design that overloads no provider, if moves and swaps come upon one."""
    if not usable.any(axis=1).all():
        return None
    rng = np.random.default_rng(0)
    blocks = (usable[rows] for rows in row_blocks(usable))
    design = np.concatenate([np.where(b, rng.random(b.shape), -1).argmax(axis=1) for b in blocks])
    if start is not None:
        design = start.copy()
    # Small instances get few steps, because backtracking settles them at once.
    for _ in range(min(_MOST_STEPS, 10 * len(sent) ** 2)):
        excess = np.bincount(design, sent, len(capacity)) - capacity
        crowded = np.flatnonzero(excess[design] > 0)
        if not len(crowded):
            return design
        if clock.now() > deadline:
            break
        i = crowded[rng.integers(len(crowded))]
        home = design[i]
        # A swap with each endsystem, then a move to each provider.
        targets = np.concatenate([design, np.arange(len(capacity))])
        shifted = sent[i] - np.concatenate([sent, np.zeros(len(capacity))])
        allowed = usable[i, targets] & (targets != home)
        allowed[: len(sent)] &= usable[:, home]
        after = np.maximum(excess[home] - shifted, 0) + np.maximum(excess[targets] + shifted, 0)
        change = after - excess[home] - np.maximum(excess[targets], 0)
        options = rng.permutation(np.flatnonzero(allowed))
        if not len(options):
            continue
        best = options[change[options].argmin()]
        if change[best] <= 0 or rng.random() < _UPHILL:
            design[i] = targets[best]
            if best < len(sent):
                design[best] = home
    return None
