"""The Lagrange multipliers, as one vector and by name."""

import numpy as np

from son_meta.native import FloatMatrix, Floats, compiled
from son_meta.overlay.bounds.circuits.commodities import Commodities

TREE_WEIGHT, ATTACHMENT_WEIGHT, PASSAGE_WEIGHT = 0.25, 1.0, 0.3
"""Beside the potentials of all demands, which weigh 1."""
EVEN_WEIGHT = 0.1
"""Shared out equally, so that the potentials of a tiny demand move too."""


@compiled
class Multipliers:
    """One number for each relaxed constraint. From `signed` on, multipliers are not negative."""

    all: Floats
    signed: int
    attached: Floats
    """Each endsystem has one provider."""
    potential: FloatMatrix
    """At each provider, each commodity is conserved."""
    passage: FloatMatrix
    """A commodity passes only a provider that is in use, and only once."""
    parent: Floats
    """The tree enters only a provider that is in use, and only once."""
    lateness: Floats
    """Each commodity meets its delay limit."""

    def __init__(self, endsystems: int, providers: int, commodities: int) -> None:
        table = providers * commodities
        ends = np.cumsum([endsystems, table, table, providers, commodities])
        self.all, self.signed = np.zeros(ends[-1]), endsystems + table
        self.attached, potential, passage, self.parent, self.lateness = np.split(
            self.all, ends[:-1]
        )
        self.potential = potential.reshape(providers, commodities)
        self.passage = passage.reshape(providers, commodities)


def step_weights(endsystems: int, providers: int, flows: Commodities, flatness: float) -> Floats:
    """Return how far each multiplier moves for a unit of violation: about its likely size.

    The tree matters the more, the more of a link's cost is for having it at all: its `flatness`.
    """
    weights, real = Multipliers(endsystems, providers, flows.count), flows.real
    own = np.full(
        flows.count, TREE_WEIGHT * flatness / (1.02 - flatness) / max(1, flows.count - real)
    )
    if real:
        own[:real] = flows.volume / flows.volume.sum() + EVEN_WEIGHT / real
    weights.attached[:] = ATTACHMENT_WEIGHT / endsystems
    weights.parent[:] = PASSAGE_WEIGHT / providers
    weights.potential[:], weights.passage[:], weights.lateness[:] = own, PASSAGE_WEIGHT * own, own
    return weights.all


def inherit(fine: Multipliers, flows: Commodities, coarse: Multipliers, old: Commodities) -> None:
    """Set the multipliers of finer commodities so that they give the same bound."""
    fine.attached[:], fine.parent[:] = coarse.attached, coarse.parent
    if old.real:
        groups = old.groups[np.unique(flows.groups, return_index=True)[1]]
        _, new, known = np.intersect1d(flows.leaves, old.leaves, return_indices=True)
        for mine, theirs in (fine.potential, coarse.potential), (fine.passage, coarse.passage):
            mine[:, : flows.real] = theirs[:, groups] * (flows.volume / old.volume[groups])
            mine[:, flows.real + new] = theirs[:, old.real + known]
