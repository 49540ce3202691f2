"""Message passing with one message for each pair of partners."""

import numpy as np

from son_meta.native import FloatMatrix, Floats, Ints, compiled
from son_meta.overlay.bounds.routes import Routes, compact
from son_meta.overlay.bounds.steps import STEP, Steps, in_steps
from son_meta.overlay.search.arrays import InstanceArrays

SHARE = 2.0
MOST_SHARE = 0.7
"""A pair takes this multiple of its part of an endsystem's demand from its beliefs, up to a cap.

Taking them whole, as MPLP does, needs ten times the rounds on dense demand and stalls lower.
"""


@compiled
class Pairs:
    """The pairs of partners and their messages.

    A message φ obeys φ[p] − φ[q] ≤ the pair's transport cost on providers p and q. It is added to
    the beliefs of the first endsystem and taken from those of the second, so the beliefs of a
    design never add up to more than its cost. Each method pauses after a step's work.
    """

    routes: Routes
    first: Ints
    second: Ints
    forth: Floats
    back: Floats
    weights: Floats
    messages: FloatMatrix
    previous: FloatMatrix
    """The messages of a round ago. It has no rows if they do not fit in memory."""
    scratch: FloatMatrix

    def __init__(self, arrays: InstanceArrays, routes: Routes, accelerated: bool) -> None:
        size, providers = arrays.attachment.shape
        owners = np.repeat(np.arange(size), np.diff(arrays.starts))
        pairs = np.flatnonzero(owners < arrays.partners)
        if accelerated:
            pairs = np.random.default_rng(0).permutation(pairs)
        self.routes, self.weights = routes, arrays.total_outgoing + arrays.total_incoming
        self.first, self.second = owners[pairs], arrays.partners[pairs].astype(np.int64)
        self.forth, self.back = arrays.outgoing[pairs], arrays.incoming[pairs]
        self.messages = np.zeros((len(pairs), providers))
        self.previous = np.zeros((len(pairs) * accelerated, providers))
        self.scratch = np.zeros((2, providers))

    def restate(self, e: int, beliefs: FloatMatrix, kept: Ints, momentum: float) -> int:
        """Carry each message on in its last direction, and add it to the beliefs."""
        while e < len(self.first) and self.routes.work < STEP:
            message, narrowed = self.messages[e], kept[-1] >= len(kept)
            if narrowed:
                compact(message, kept)
            if len(self.previous):
                previous = self.previous[e]
                if narrowed:
                    compact(previous, kept)
                for p in range(len(kept)):
                    now = message[p]
                    message[p], previous[p] = now + momentum * (now - previous[p]), now
            first, second = beliefs[self.first[e]], beliefs[self.second[e]]
            for p in range(len(kept)):
                first[p] += message[p]
                second[p] -= message[p]
            self.routes.work += 8 * (len(kept) + 16)
            e += 1
        return e

    def update(self, e: int, beliefs: FloatMatrix) -> int:
        """Choose each message anew, so that its two endsystems come to agree."""
        routes, costs, least = self.routes, self.scratch[0], self.scratch[1]
        while e < len(self.first) and routes.work < STEP:
            i, k, message = self.first[e], self.second[e], self.messages[e]
            first, second, demand = beliefs[i], beliefs[k], self.forth[e] + self.back[e]
            share = min(MOST_SHARE, SHARE * demand / self.weights[k])
            for p in range(len(first)):
                costs[p] = share * second[p] + message[p]
            routes.envelope(costs, self.back[e], self.forth[e], least)
            share = min(MOST_SHARE, SHARE * demand / self.weights[i])
            for p in range(len(first)):
                costs[p] = 0.5 * (share * first[p] - message[p] - least[p])
            routes.envelope(costs, self.forth[e], self.back[e], least)
            for p in range(len(first)):
                change, message[p] = least[p] + message[p], -least[p]
                first[p] -= change
                second[p] += change
            e += 1
        return e

    def add_partner_slack(self, e: int, slack: FloatMatrix, total: FloatMatrix) -> int:
        """Add to total[i, p] the least that i's partners and pairs pay extra if i is on p."""
        routes, costs, least = self.routes, self.scratch[0], self.scratch[1]
        while e < len(self.first) and routes.work < STEP:
            i, k, message = self.first[e], self.second[e], self.messages[e]
            forth, back, sign = self.forth[e], self.back[e], 1.0
            for _ in range(2):
                for p in range(slack.shape[1]):
                    costs[p] = slack[k, p] + sign * message[p]
                lowest = routes.envelope(costs, back, forth, least)
                for p in range(slack.shape[1]):
                    total[i, p] += lowest + least[p] - sign * message[p]
                i, k, forth, back, sign = k, i, back, forth, -sign
            e += 1
        return e


class PairMessages:
    """Ascent, with Nesterov's momentum, on the dual of the pairwise linear relaxation."""

    def __init__(self, arrays: InstanceArrays, ceiling: float, accelerated: bool) -> None:
        self.routes = Routes(arrays, ceiling)
        self._pairs = Pairs(arrays, self.routes, accelerated)
        self._count = len(self._pairs.first)

    def round(self, beliefs: FloatMatrix, kept: Ints, momentum: float) -> Steps:
        """Improve every message, and add it to `beliefs`.

        `kept` lists the columns of the last round that are still in use.
        """
        yield from in_steps(self.routes, self._count, self._pairs.restate, beliefs, kept, momentum)
        yield from in_steps(self.routes, self._count, self._pairs.update, beliefs)

    def save(self, kept: Ints) -> FloatMatrix:
        return self._pairs.messages.take(kept, axis=1)

    def restore(self, saved: FloatMatrix) -> None:
        """The next round must have no momentum."""
        self._pairs.messages[:, : saved.shape[1]] = saved

    def add_partner_slack(self, slack: FloatMatrix) -> Steps:
        """Raise what each choice is known to add to the bound, by its effect on the partners."""
        yield from in_steps(
            self.routes, self._count, self._pairs.add_partner_slack, slack.copy(), slack
        )
