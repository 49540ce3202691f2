"""Random sites on a map, with circuits and delays that follow from their distances."""

from typing import Any

import numpy as np
from scipy.sparse import csgraph, csr_array

from son_meta.native import Bools, FloatMatrix
from son_meta.overlay.data.offers import Offer
from son_meta.overlay.formats.circuit_model import (
    ACCESS_FEES,
    KM_PER_MS,
    TRANSPORT_FEES,
    circuits_on,
)

MAP_KM = (2400, 1800)
ACCESS_LINKS, TRANSPORT_LINKS = 4, 5
"""Each site has quotes for so many of the nearest providers that it can reach."""
MARKUPS = (0.8, 1.25)
PROVIDER_FEES = (500, 1500)
MEAN_SENT = 500
"""In Mbit/s, by each endsystem."""
GIGABIT = 1000


def on_a_map(
    rng: np.random.Generator, names: list[str], reachable: Bools, linked: Bools, demand: csr_array
) -> dict[str, Any]:
    """Return an instance's arguments, for the links and the pairs with demand that were drawn."""
    from scipy.spatial.distance import cdist

    m, n = reachable.shape
    points = (rng.random((m + n, 2)) * MAP_KM).round()
    access_km = np.where(reachable, cdist(points[:m], points[m:]), np.inf)
    transport_km = np.where(linked, cdist(points[m:], points[m:]), np.inf)
    access = _nearest(access_km, ACCESS_LINKS)
    # The shortest tree keeps the providers connected. To SciPy, a length of 0 is no link.
    tree = csgraph.minimum_spanning_tree(np.where(linked, transport_km + 1, 0)).toarray() > 0
    transport = _nearest(transport_km, TRANSPORT_LINKS) | tree
    transport |= transport.T

    def offers(links: Bools, km: FloatMatrix, fees: Any) -> list[Offer]:
        rows, columns = np.nonzero(links)
        markups = rng.uniform(*MARKUPS, len(rows))
        return circuits_on((rows, columns), km[links], fees, GIGABIT, markups)

    fee = np.round(rng.uniform(*PROVIDER_FEES, n))
    return {
        "demand": _bandwidths(rng, demand),
        "access_offers": offers(access, access_km, ACCESS_FEES),
        "transport_offers": offers(np.triu(transport), transport_km, TRANSPORT_FEES),
        "provider_fee": fee,
        "relay_fee": fee / 2,
        "access_delay": np.where(access, access_km / KM_PER_MS, np.inf).round(2),
        "transport_delay": np.where(transport, transport_km / KM_PER_MS, np.inf).round(2),
        "positions": dict(zip(names, map(tuple, points.tolist()))),
    }


def _nearest(km: FloatMatrix, count: int) -> Bools:
    chosen = np.zeros(km.shape, dtype=bool)
    np.put_along_axis(chosen, np.argsort(km, axis=1, kind="stable")[:, :count], True, axis=1)
    return chosen & np.isfinite(km)


def _bandwidths(rng: np.random.Generator, pairs: csr_array) -> csr_array:
    """Whole Mbit/s, in proportion to the log-normal sizes of both ends and of the pair."""
    flows, sizes = pairs.tocoo(), rng.lognormal(sigma=0.6, size=pairs.shape[0])
    weights = sizes[flows.row] * sizes[flows.col] * rng.lognormal(sigma=0.5, size=flows.nnz)
    scaled = weights * (MEAN_SENT * len(sizes) / (weights.sum() or 1))
    return csr_array((np.maximum(1, scaled.round()), (flows.row, flows.col)), shape=pairs.shape)
