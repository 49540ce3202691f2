"""Finding one feasible design before any search, or the reason why there is none."""

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from son_meta.errors import InfeasibleError, InputError
from son_meta.native import FloatMatrix, Ints
from son_meta.overlay.data import CAPACITY_SLACK, OverlayData
from son_meta.overlay.search.arrays import InstanceArrays
from son_meta.overlay.search.builder import RANDOM, TIGHTEST, Builder
from son_meta.overlay.search.feasibility.packing import pack
from son_meta.search.random import Random

_ATTEMPTS = 200
_ATTEMPT_PAIRS = 50_000_000
"""Large instances get fewer attempts, so that attempts times M·N stays below this."""
_PROOF_SECONDS = 10.0
_PROOF_ENTRIES = 3_000_000


def arrays_of(instance: OverlayData) -> InstanceArrays:
    """Return the instance's arrays, with a feasible design in them. They are built once."""
    return instance._cached(_build_arrays)


def _build_arrays(instance: OverlayData) -> InstanceArrays:
    if instance.chooses_routes:
        raise InputError(
            f"{instance.name} has transport offers, relay fees or delay limits, but this needs "
            "linear transport prices"
        )
    attachment = instance.attachment_cost.copy()
    _bar_small_providers(instance, attachment)
    _bar_unreachable_providers(instance, attachment)
    arrays = InstanceArrays(instance, attachment)
    arrays.feasible_fallback = _feasible_design(instance, arrays)
    return arrays


def _impossible(cause: str) -> InfeasibleError:
    return InfeasibleError(f"proven impossible: {cause}", proven=True)


def _bar_small_providers(instance: OverlayData, attachment: FloatMatrix) -> None:
    sent, capacity = instance.sent, instance.provider_capacity * (1 + CAPACITY_SLACK)
    attachment[sent[:, None] > capacity] = np.inf
    for i in np.flatnonzero(np.isinf(attachment).all(axis=1)):
        raise _impossible(
            f"endsystem {instance.endsystems[i]!r} sends {sent[i]:g}, which is above the "
            "provider_capacity of every provider that it can use"
        )
    limit = instance.max_providers
    room = np.sort(capacity)[::-1][:limit].sum()
    if room < sent.sum():
        which = f"the largest max_providers = {limit}" if room < capacity.sum() else "all"
        raise _impossible(
            f"the demand is {sent.sum():g}, but the provider_capacity of {which} providers "
            f"adds up to {room:g}"
        )


def _pieces(instance: OverlayData) -> tuple[Ints, FloatMatrix]:
    """Return each provider's strongly connected piece, and which piece reaches which."""
    reaches = np.isfinite(instance.route_cost)
    piece = csgraph.connected_components(reaches, connection="strong")[1]
    leader = np.unique(piece, return_index=True)[1]
    return piece, reaches[np.ix_(leader, leader)].astype(float)


def _bar_unreachable_providers(instance: OverlayData, attachment: FloatMatrix) -> None:
    """Drop each provider from which some demand of the endsystem cannot be carried."""
    if np.isfinite(instance.route_cost).all():
        return
    piece, reaches = _pieces(instance)
    usable = np.isfinite(attachment) @ np.eye(len(reaches))[piece] > 0
    demand, settled = (instance.demand > 0).astype(float), False
    while not settled:
        settled = True
        for flows, routes, word in ((demand, reaches, "to"), (demand.T.tocsr(), reaches.T, "from")):
            cut_off = usable @ routes.T == 0
            kept = usable & (flows @ cut_off == 0)
            for i in np.flatnonzero(~kept.any(axis=1)):
                partners = flows[[i]].indices
                k = partners[(cut_off[partners] & usable[i]).sum(axis=1).argmax()]
                raise _impossible(
                    f"no route can carry the demand of {instance.endsystems[i]!r} {word} "
                    f"{instance.endsystems[k]!r}: the providers open to them are not connected"
                )
            settled, usable = settled and bool((kept == usable).all()), kept
    attachment[~usable[:, piece]] = np.inf


def _feasible_design(instance: OverlayData, arrays: InstanceArrays) -> Ints:
    builder, rng, free = Builder(arrays), Random(0), np.full(len(arrays.sent), -1)
    for attempt in range(min(_ATTEMPTS, 2 + _ATTEMPT_PAIRS // arrays.attachment.size)):
        if builder.attempt(free, RANDOM if attempt % 2 else TIGHTEST, rng):
            return builder.built.design.copy()
    if arrays.capacitated:
        builder.attempt(free, TIGHTEST, rng)  # Under a provider limit, this permits roomy ones.
        design = pack(
            arrays.sent, arrays.capacity, np.isfinite(arrays.attachment) & builder.permitted
        )
        if design is not None and instance.violation(design) is None:
            return design
    limits = {
        f"max_providers = {arrays.limit}": arrays.limit < len(instance.providers),
        "provider_capacity": arrays.capacitated,
        "the missing routes": arrays.missing_routes,
    }
    named = " and ".join(name for name, binds in limits.items() if binds)
    design, proven = _integer_search(instance, arrays)
    if design is not None and instance.violation(design) is None:
        return design
    if proven:
        raise _impossible(f"no design attaches every endsystem under {named}")
    raise InfeasibleError(f"none found: no design under {named} was found, though one may exist")


def _integer_search(instance: OverlayData, arrays: InstanceArrays) -> tuple[Ints | None, bool]:
    """Ask HiGHS for any feasible design. Return it, and whether there is provably none."""
    from scipy.optimize import Bounds, LinearConstraint, milp

    size, providers = arrays.attachment.shape
    piece, reaches = _pieces(instance)
    if (
        size + arrays.missing_routes * instance.demand.nnz * len(reaches)
    ) * providers > _PROOF_ENTRIES:
        return None, False
    # Variables: x[i, p], row by row, then y[p] for the providers in use.
    x = sparse.eye_array(size * providers, (size + 1) * providers, format="csr")
    y = sparse.eye_array(providers, (size + 1) * providers, k=size * providers, format="csr")
    usable, kron, eye = np.isfinite(arrays.attachment), sparse.kron, sparse.eye_array
    rules = [
        LinearConstraint(kron(eye(size), np.ones((1, providers))) @ x, 1, 1),
        LinearConstraint(np.ones((1, providers)) @ y, 0, arrays.limit),
        LinearConstraint(sparse.csr_array(usable, dtype=float) @ y, lb=1),
    ]
    total = arrays.sent.sum() or 1.0
    room = sparse.diags_array(np.minimum(arrays.capacity / total, 1))
    rules.append(LinearConstraint(kron([arrays.sent / total], eye(providers)) @ x - room @ y, ub=0))
    rules.append(LinearConstraint(kron(np.ones((1, size)), eye(providers)) @ x - size * y, ub=0))
    if arrays.missing_routes:
        flows, ends = instance.demand.tocoo(), eye(size, format="csr")
        inside = np.eye(len(reaches))[piece].T
        unmet = kron(ends[flows.row], inside) - kron(ends[flows.col], reaches @ inside)
        rules.append(LinearConstraint(unmet @ x, ub=0))
    upper = np.concatenate([usable.ravel(), np.ones(providers)])
    answer = milp(
        np.zeros(len(upper)),
        constraints=rules,
        integrality=np.ones(len(upper)),
        bounds=Bounds(0, upper),
        options={"time_limit": _PROOF_SECONDS},
    )
    if answer.x is None:
        return None, answer.status == 2
    return answer.x[: size * providers].reshape(size, providers).argmax(axis=1), False
