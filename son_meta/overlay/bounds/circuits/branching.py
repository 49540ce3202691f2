"""How to split a domain, from what its relaxation leaves undecided."""

import numpy as np

from son_meta.native import Floats
from son_meta.overlay.bounds.circuits.ascent import Ascent
from son_meta.overlay.bounds.circuits.domain import Domain, Rules
from son_meta.overlay.bounds.circuits.sites import OPEN, RELAY, UNUSED
from son_meta.overlay.data.routing import traffic

PROVIDER_WEIGHT, OPTION_WEIGHT = 1.5, 1.0
NOISE = 0.03
"""An average this close to 0 or 1 counts as decided."""
LEAST_SPREAD = 0.4
"""A link whose fee is in less doubt than this share of the gap is not the cause of it."""
TIE = 1e-4
"""Within this gap all fees are settled first, as routes of equal cost may be countless."""


def split(rules: Rules, ascent: Ascent, domain: Domain, upper: float) -> list[Domain] | None:
    """Return domains that share out a tightened one, the likeliest last; None if it is one design.

    The choice with most money in doubt comes first. Routes come when nothing else is in doubt.
    """
    sites, data, fee = rules.sites, rules.data, rules.levels.fee
    roles, taken, (level, mean, square) = ascent.mean_role, ascent.mean_taken, ascent.mean_level.T
    transport = max(mean.sum(), upper - sites.cost @ taken - (sites.fees * roles).sum())
    busy = (data.sent + data.received) / (2 * data.sent.sum() or 1.0) + 0.3 / len(data.sent)
    free = domain.allowed & (np.bincount(sites.endsystem[domain.allowed]) > 1)[sites.endsystem]
    undecided = domain.roles[:, OPEN] & domain.roles[:, :OPEN].any(axis=1)
    stake = sites.fees[:, OPEN] + transport / max(1.0, roles[:, OPEN].sum())
    spread = np.sqrt(np.maximum(0, square - mean**2))
    widths = fee[domain.highest] - fee[domain.lowest]
    gap = upper - ascent.value
    telling = (spread > LEAST_SPREAD * gap) | (gap < TIE * upper)
    scores = [
        np.where(undecided, PROVIDER_WEIGHT * stake * _doubt(roles[:, OPEN]), -1),
        np.where(
            domain.roles[:, UNUSED] & domain.roles[:, RELAY] & (sites.fees[:, RELAY] > 0),
            sites.fees[:, RELAY] * _doubt(roles[:, UNUSED]),
            -1,
        ),
        np.where(free, OPTION_WEIGHT * transport * busy[sites.endsystem] * _doubt(taken), -1),
        np.where((widths > 0) & telling, np.minimum(spread, widths), -1),
    ]
    kind = int(np.argmax([score.max(initial=-1) for score in scores]))
    if scores[kind].max(initial=-1) < 0:
        return _by_route(rules, domain)
    k, first, second = int(scores[kind].argmax()), domain.copy(), domain.copy()
    if kind < 2:
        role = UNUSED if kind else OPEN
        first.roles[k, role], second.roles[k] = False, np.arange(3) == role
        lean = roles[k, role]
    elif kind == 2:
        second.allowed &= sites.endsystem != sites.endsystem[k]
        first.allowed[k], second.allowed[k], lean = False, True, taken[k]
    else:
        cut = int(np.searchsorted(fee[domain.lowest[k] : domain.highest[k]], mean[k], "right"))
        cut = domain.lowest[k] + max(0, cut - 1)
        first.highest[k], second.lowest[k], lean = cut, cut + 1, level[k] - cut
    return [first, second] if lean > 0.5 else [second, first]


def _by_route(rules: Rules, domain: Domain) -> list[Domain] | None:
    """Extend the route of the most traffic that has not arrived."""
    u = rules.mask(domain).argmax(axis=1)
    volumes = traffic(rules.data, u)
    pending = [pair for pair in volumes if domain.paths.get(pair, pair[:1])[-1] != pair[1]]
    return rules.extensions(domain, u, max(pending, key=volumes.__getitem__)) if pending else None


def _doubt(shares: Floats) -> Floats:
    """Return about the standard deviation of a choice that is made so often."""
    return np.sqrt(np.maximum(0, shares * (1 - shares) - NOISE) + 1e-6)
