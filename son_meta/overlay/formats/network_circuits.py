"""Circuits and delays on a graph, modelled from distance."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from son_meta.native import FloatMatrix
from son_meta.overlay.data.offers import Offer
from son_meta.overlay.formats.circuit_model import (
    ACCESS_FEES,
    KM_PER_MS,
    QUOTED_KM,
    TRANSPORT_FEES,
    circuits_on,
)
from son_meta.overlay.formats.lengths import Edge
from son_meta.reading.tables.delays import milliseconds
from son_meta.reading.tables.units import split_unit
from son_meta.reading.values import amount
from son_meta.wording import counted, listed

MOST_ACCESS_LINKS = 20_000
LEAST_REACH = 4


class Lengths(NamedTuple):
    """In km."""

    direct: FloatMatrix
    links: FloatMatrix
    """Infinite where there is no edge."""


def in_km(
    edges: Sequence[Edge], distance: FloatMatrix, unit: str, directed: bool, notes: list[str]
) -> Lengths:
    links = np.full_like(distance, np.inf)
    for i, k, far, *_ in edges:
        links[i, k] = min(links[i, k], distance[i, k] if far is None else far)
    links = links if directed else np.minimum(links, links.T)
    known = links[np.isfinite(links)]
    if unit == "km" or not known.any():
        return Lengths(distance, links)
    scale = QUOTED_KM / known.mean()
    notes.append(
        f"Distances are not known to be km, so a {unit} is taken as {scale:,.4g} km, which makes "
        f"the mean link {QUOTED_KM} km long."
    )
    return Lengths(distance * scale, links * scale)


def modelled_circuits(
    km: Lengths, edges: Sequence[Edge], demand: float, rates: tuple[float, float], notes: list[str]
) -> dict[str, Any]:
    """`rates` multiply the fees of access and of transport."""
    size = len(km.direct)
    # Demand comes in any unit, so the sizes follow it.
    gigabit = 10.0 ** round(np.log10(demand / size)) if demand else 1.0
    reach = max(LEAST_REACH, MOST_ACCESS_LINKS // size)
    others = np.where(np.eye(size, dtype=bool), np.inf, km.direct)
    near = np.zeros(others.shape, dtype=bool)
    np.put_along_axis(near, np.argsort(others, axis=1, kind="stable")[:, :reach], True, axis=1)
    i, p = np.nonzero(near & np.isfinite(others))
    both = np.minimum(km.links, km.links.T)
    a, b = np.nonzero(np.triu(np.isfinite(both)))
    isps = {frozenset(edge[:2]): str(edge.isp) for edge in edges if edge.isp is not None}
    transport = circuits_on((a, b), both[a, b], TRANSPORT_FEES, gigabit, rates[1])

    def ladder(fees: Any, rate: float) -> str:
        sizes = listed([f"{step * gigabit:,.12g}" for step in fees])
        return f"{sizes} cost {listed([f'{fee * rate:,.6g}' for fee in fees.values()])}"

    notes.append(
        f"Circuits are modelled from distance. Over {QUOTED_KM} km, transport circuits of "
        f"{ladder(TRANSPORT_FEES, rates[1])}, and access circuits of "
        f"{ladder(ACCESS_FEES, rates[0])}; half of that grows with the length."
    )
    if reach < size - 1:
        notes.append(f"Each node has access to its own provider and the {reach:,} nearest others.")
    if priced := sum(edge.price is not None for edge in edges):
        notes.append(f"Circuits take the place of the price on {counted(priced, 'link')}.")
    if (np.isfinite(km.links) != np.isfinite(both)).any():
        notes.append("Circuits are two-way, also where the graph has an edge one way only.")
    return {
        "access_offers": [Offer((own, own)) for own in range(size)]
        + circuits_on((i, p), km.direct[i, p], ACCESS_FEES, gigabit, rates[0]),
        "transport_offers": [o._replace(isp=isps.get(frozenset(o.link))) for o in transport],
    }


def modelled_delays(
    km: Lengths, edges: Sequence[Edge], names: Sequence[str], directed: bool, notes: list[str]
) -> dict[str, FloatMatrix]:
    """An edge may state its own. Of parallel edges that do, the longest holds."""
    own, timed = np.full_like(km.links, np.nan), [e for e in edges if e.delay is not None]
    for edge in timed:
        text, unit = split_unit(str(edge.delay).strip())
        what = f"the delay of the link from {names[edge.source]!r} to {names[edge.target]!r}"
        factor = milliseconds(unit or "ms")
        delay = amount(what, text if factor else edge.delay) * (factor or 1)
        own[edge[:2]] = np.fmax(own[edge[:2]], delay)
    own = own if directed else np.fmax(own, own.T)
    links = np.where(np.isnan(own), km.links / KM_PER_MS, own)
    but = f", except on {counted(len(timed), 'link')} with a delay, in ms" if timed else ""
    notes.append(f"Delays are modelled from distance: 1 ms for {KM_PER_MS} km, as in fibre{but}.")
    return {
        "access_delay": km.direct / KM_PER_MS,
        "transport_delay": np.where(np.isfinite(links), links, links.T),
    }
