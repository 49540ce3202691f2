"""Finding one feasible design with routes before any search, or the reason why there is none."""

import math

import numpy as np
from scipy.sparse import csr_array

from son_meta.errors import InfeasibleError
from son_meta.native import Bools, FloatMatrix, Ints, clock
from son_meta.overlay.circuits.annealer import Annealer
from son_meta.overlay.circuits.arrays import CircuitArrays
from son_meta.overlay.circuits.backbone import Backbone
from son_meta.overlay.circuits.deadlines import timely_options
from son_meta.overlay.circuits.layout import Layout
from son_meta.overlay.circuits.room import check_room
from son_meta.overlay.data import OverlayData
from son_meta.overlay.search.feasibility import arrays_of as linear_arrays_of
from son_meta.overlay.search.feasibility import find_first_design
from son_meta.search.random import Random

_THRIFT = 0.1
_PARSIMONY = 1e12
"""Slopes of the guide: for a cheap first design, and for one that uses the least room."""
_ROUNDS = 8
_MENDING_A_POSITION, _MOST_MENDING = 3000, 200_000_000
"""The steps of each round."""
_SLICE = 1_000_000
"""The steps between looks at the clock, and for Ctrl-C."""


def layout_of(data: OverlayData) -> Layout:
    return data._cached(_build_layout)


def arrays_of(
    data: OverlayData, known: Ints | None = None, seconds: float | None = None
) -> CircuitArrays:
    """Return the instance's arrays, with a feasible design in them. They are built once.

    A `known` feasible design spares all but the quickest search, and `seconds` limits the rest.
    """
    if not (built := data._cached(_built)):
        built.append(_arrays_within(data, np.isfinite(data.attachment_cost), known, seconds))
    return built[0]


def pinned_arrays(data: OverlayData, attachments: Ints) -> CircuitArrays:
    """Return arrays in which only the routes are left to choose."""
    return _arrays_within(data, np.arange(len(data.providers)) == attachments[:, None])


def adopt(data: OverlayData, design: Ints) -> None:
    """Let `arrays_of` use a feasible design from elsewhere, as it has found none itself."""
    backbone = data._cached(Backbone)
    usable = timely_options(data, backbone, np.isfinite(data.attachment_cost))
    attachment = np.where(usable, data.attachment_cost, np.inf)
    arrays = CircuitArrays(data, backbone, layout_of(data), attachment)
    arrays.feasible_fallback[:] = design
    data._cached(_built).append(arrays)


def _built(data: OverlayData) -> list[CircuitArrays]:
    return []


def _build_layout(data: OverlayData) -> Layout:
    usable = csr_array(np.isfinite(data.attachment_cost), dtype=float)
    pairs = (usable.T @ (data.demand > 0).astype(float) @ usable).toarray() > 0
    np.fill_diagonal(pairs, False)
    return Layout(len(data.endsystems), pairs, data.demand.nnz, data._cached(Backbone).longest)


def _arrays_within(
    data: OverlayData, usable: Bools, known: Ints | None = None, seconds: float | None = None
) -> CircuitArrays:
    backbone, layout = data._cached(Backbone), layout_of(data)
    ends = np.flatnonzero(usable.any(axis=0))
    if np.isinf(backbone.least_price[np.ix_(ends, ends)]).any():
        usable = np.isfinite(_unrouted(data, backbone, usable, known, seconds)[0])
    usable = timely_options(data, backbone, usable)
    check_room(data, usable)
    arrays = CircuitArrays(data, backbone, layout, np.where(usable, data.attachment_cost, np.inf))
    annealer, rng = Annealer(arrays), Random(0)
    trial, builder, router = annealer.trial, annealer.builder, annealer.router
    cheapest = arrays.attachment.argmin(axis=1)
    fastest = np.lexsort((arrays.attachment, arrays.access_delay, ~usable))[:, 0]
    attached, deadline = None, clock.now() + (seconds or math.inf)
    for attempt in range(-1, _ROUNDS if known is None else 0):
        if attempt > 0 and clock.now() > deadline:
            break
        annealer.ruins.forget()
        trial.smooth(_THRIFT if attempt < 0 else _PARSIMONY, 0.0, 0.0)
        wish = cheapest if attempt < 0 else fastest if attempt == 0 else np.full_like(fastest, -1)
        if not builder.attach(wish, attempt > 0, rng):
            if attempt < 0:
                continue
            if attached is None:
                attached = _unrouted(data, backbone, usable, None, seconds)[1]
            trial.clear()
            for i, p in enumerate(attached.tolist()):
                trial.attach(i, p)
        if router.recreate(np.inf, max(0.0, attempt), True, rng) == np.inf:
            continue
        trial.keep()
        end = trial.work + min(_MENDING_A_POSITION * layout.size, _MOST_MENDING) * (attempt >= 0)
        while trial.kept.stranded > 0 and trial.work < end and clock.now() <= deadline:
            annealer.mend(min(_SLICE, end - trial.work), rng)
        if trial.kept.stranded == 0:
            trial.write(arrays.feasible_fallback, True)
            return arrays
    if known is not None:
        arrays.feasible_fallback[:] = known
        return arrays
    limits = ["the room on the links", *["the delay limits"] * arrays.timed]
    advice = "; allow more with --time-limit, or give one as --start" * (clock.now() > deadline)
    raise InfeasibleError(
        f"none found: no design within {' and '.join(limits)} was found, though one may exist"
        f"{advice}"
    )


def _unrouted(
    data: OverlayData, backbone: Backbone, usable: Bools, known: Ints | None, seconds: float | None
) -> tuple[FloatMatrix, Ints]:
    """Leave out delays and the room on links, and let the linear search settle what is left.

    Return finite numbers for the attachments that remain possible, and a design.
    """
    transport = np.full(data.transport.shape, np.inf)
    transport[backbone.head[backbone.out_arcs ^ 1], backbone.head[backbone.out_arcs]] = 1.0
    relaxed = OverlayData(
        endsystems=data.endsystems,
        providers=data.providers,
        access=np.where(usable, 1.0, np.inf),
        transport=transport,
        demand=data.demand,
        provider_capacity=data.provider_capacity,
        max_providers=data.max_providers,
    )
    find_first_design(relaxed, None if known is None else known[: len(usable)], seconds)
    linear = linear_arrays_of(relaxed)
    return linear.attachment, linear.feasible_fallback
