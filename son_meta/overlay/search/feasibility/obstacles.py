"""The choices that no feasible design makes, and proofs of impossibility without a search."""

import numpy as np
from scipy.sparse import csgraph

from son_meta.errors import InfeasibleError
from son_meta.native import FloatMatrix, Ints
from son_meta.overlay.data import CAPACITY_SLACK, OverlayData
from son_meta.overlay.data.blocks import row_blocks


def usable_attachments(instance: OverlayData) -> FloatMatrix:
    """Return the attachment costs, made infinite where a choice cannot be feasible."""
    attachment = instance.attachment_cost
    if (
        instance.sent.max() > instance.provider_capacity.min()
        or np.isinf(instance.route_cost).any()
    ):
        attachment = attachment.copy()  # Otherwise no entry changes.
    _bar_small_providers(instance, attachment)
    _bar_unreachable_providers(instance, attachment)
    return attachment


def summing_error(instance: OverlayData) -> float:
    """Return the most, as a share, by which sums of loads or of capacities can be off."""
    return 4 * float(np.finfo(float).eps) * (len(instance.endsystems) + len(instance.providers))


def impossible(cause: str) -> InfeasibleError:
    return InfeasibleError(f"proven impossible: {cause}", proven=True)


def _bar_small_providers(instance: OverlayData, attachment: FloatMatrix) -> None:
    sent, capacity = instance.sent, instance.provider_capacity * (1 + CAPACITY_SLACK)
    for rows in row_blocks(attachment) if sent.max() > capacity.min() else ():
        attachment[rows][sent[rows, None] > capacity] = np.inf
    for i in np.flatnonzero(np.isinf(attachment.min(axis=1))):
        raise impossible(
            f"endsystem {instance.endsystems[i]!r} sends {sent[i]:g}, which is above the "
            "provider_capacity of every provider that it can use"
        )
    limit = instance.max_providers
    room = np.sort(capacity)[::-1][:limit].sum()
    if room * (1 + summing_error(instance)) < sent.sum():
        which = f"the largest max_providers = {limit}" if room < capacity.sum() else "all"
        raise impossible(
            f"the demand is {sent.sum():g}, but the provider_capacity of {which} providers "
            f"adds up to {room:g}"
        )


def pieces(instance: OverlayData) -> tuple[Ints, FloatMatrix]:
    """Return each provider's strongly connected piece, and which piece reaches which."""
    reaches = np.isfinite(instance.route_cost)
    piece = csgraph.connected_components(reaches, connection="strong")[1]
    leader = np.unique(piece, return_index=True)[1]
    return piece, reaches[np.ix_(leader, leader)].astype(float)


def _bar_unreachable_providers(instance: OverlayData, attachment: FloatMatrix) -> None:
    """Drop each provider from which some demand of the endsystem cannot be carried."""
    if np.isfinite(instance.route_cost).all():
        return
    piece, reaches = pieces(instance)
    member = np.eye(len(reaches))[piece]
    usable = np.vstack([np.isfinite(attachment[r]) @ member > 0 for r in row_blocks(attachment)])
    demand, settled = (instance.demand > 0).astype(float), False
    while not settled:
        settled = True
        for flows, routes, word in ((demand, reaches, "to"), (demand.T.tocsr(), reaches.T, "from")):
            cut_off = usable @ routes.T == 0
            kept = usable & (flows @ cut_off == 0)
            for i in np.flatnonzero(~kept.any(axis=1)):
                partners = flows[[i]].indices
                k = partners[(cut_off[partners] & usable[i]).sum(axis=1).argmax()]
                raise impossible(
                    f"no route can carry the demand of {instance.endsystems[i]!r} {word} "
                    f"{instance.endsystems[k]!r}: the providers open to them are not connected"
                )
            settled, usable = settled and bool((kept == usable).all()), kept
    attachment[~usable[:, piece]] = np.inf
