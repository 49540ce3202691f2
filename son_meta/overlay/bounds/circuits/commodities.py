"""The flows that every design must carry, at several degrees of detail."""

from collections.abc import Iterator

import numpy as np
from scipy.sparse import coo_array, csgraph

from son_meta.native import Floats, Ints, compiled
from son_meta.overlay.data import CAPACITY_SLACK, OverlayData

MOST_POTENTIALS = 1_200_000
MOST_FLOWS = 20_000_000
"""Commodities times providers bound the memory, and times arcs the length of a step."""
LEAST_REFINEMENT = 2.5
"""A grouping is skipped unless the demands are so many times its groups."""


@compiled
class Commodities:
    """Each is one unit of flow, from the providers of some endsystems to those of others.

    The first `real` ones are groups of demands. The rest have no volume: they go from `root` to
    other endsystems along one tree, which the links in use must contain.
    """

    real: int
    count: int
    root: int
    volume: Floats
    starts: Ints
    commodity: Ints
    share: Floats
    """By endsystem, its share of each of its commodities; negative where it receives."""
    pace: Floats
    """One over the delay limit, or 0 for none."""

    def __init__(self, data: OverlayData, groups: Ints, leaves: Ints, root: int) -> None:
        """`groups` numbers the group of each demand between two endsystems; it may be empty."""
        flows, size = data.demand.tocoo(), len(data.endsystems)
        apart = np.flatnonzero(flows.row != flows.col)[: len(groups)]
        self.groups, self.leaves, self.root = groups, leaves, root
        self.volume = np.bincount(groups, flows.data[apart]).astype(float)
        self.real, self.count = len(self.volume), len(self.volume) + len(leaves)
        self.senders = np.concatenate([flows.row[apart], np.full(len(leaves), root)])
        self.receivers = np.concatenate([flows.col[apart], leaves])
        columns = np.concatenate([groups, np.arange(self.real, self.count)])
        shares = np.concatenate([flows.data[apart] / self.volume[groups], np.ones(len(leaves))])
        ends = np.concatenate([2 * self.senders, 2 * self.receivers + 1])
        entries = np.concatenate([shares, -shares]), (ends, np.tile(columns, 2))
        terms = coo_array(entries, (2 * size, self.count)).tocsr()
        self.starts, self.commodity = terms.indptr[::2].astype(int), terms.indices.astype(int)
        self.share = terms.data
        self.single = self.real == len(apart) == np.count_nonzero(flows.row != flows.col)
        """Whether each demand is a commodity of its own, in their order."""
        self.limit = np.full(self.count, np.inf)
        if self.single:
            self.limit[: self.real] = data.demand_limits[apart] * (1 + 2 * CAPACITY_SLACK)
        self.pace = 1 / np.where(self.limit > 1e-100, self.limit, np.inf)


def refinements(data: OverlayData, home: Ints, arcs: int) -> Iterator[Commodities]:
    """Yield no commodities, and then ever finer ones while they fit.

    Demands are grouped by their sender's `home` provider, then by both homes, and then not at all.
    """
    flows, providers, none = data.demand.tocoo(), len(data.providers), np.zeros(0, int)
    apart = flows.row != flows.col
    senders, receivers = home[flows.row[apart]], home[flows.col[apart]]
    yield Commodities(data, none, none, 0)
    if not apart.any():
        return
    parts = csgraph.connected_components(data.demand, directed=False)[1]
    members = np.flatnonzero(parts == np.bincount(parts).argmax())
    members = members[np.argsort(-(data.sent + data.received)[members], kind="stable")]
    root, leaves = int(members[0]), members[1:]
    few = leaves[np.sort(np.unique(home[leaves], return_index=True)[1])]
    most = min(MOST_POTENTIALS // providers, MOST_FLOWS // max(1, arcs))
    for keys in (senders, senders * providers + receivers):
        names, groups = np.unique(keys, return_inverse=True)
        last = len(keys) + len(leaves) > most
        if len(names) <= most and (last or LEAST_REFINEMENT * len(names) <= len(keys)):
            yield Commodities(data, groups, few[: most - len(names)], root)
    if len(senders) + len(leaves) <= most:
        yield Commodities(data, np.arange(len(senders)), leaves, root)
