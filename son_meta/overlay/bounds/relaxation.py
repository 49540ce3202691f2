"""The rounds that raise the bound, and rule out choices that no optimal design makes."""

import math
from typing import NamedTuple

import numpy as np

from son_meta.native import Bools, FloatMatrix, Ints
from son_meta.overlay.bounds.charges import Charges
from son_meta.overlay.bounds.pairs import PairMessages
from son_meta.overlay.bounds.potentials import SharedMessages
from son_meta.overlay.bounds.steps import PASS, Steps
from son_meta.overlay.search.arrays import InstanceArrays

MEMORY = 45_000_000
"""The floats that all arrays together may hold."""
MATRICES = 9
"""At most so many M×N matrices are alive at once."""
MOST_PAIRS = 500_000
ROUNDING = 1e-11
"""The share of the ceiling that is taken off every bound. Sums drift by far less."""
TIGHT = 1e-10
FINE = 0.25
"""A proof leaves a gap of at most the share TIGHT, and on vast costs of at most this amount."""
LARGEST_SNAPSHOT = 1_500_000
MOST_NARROWED = 1000
"""Copying the routes among more providers than this would take more than a step."""
CHARGED_MOMENTUM = 0.8
"""Charges change from round to round, so messages should remember less."""
ROUND_OVERHEAD = 100_000


class Snapshot(NamedTuple):
    """Enough of a relaxation to come back to it."""

    value: float
    providers: Ints
    attachment: FloatMatrix
    beliefs: FloatMatrix
    charges: FloatMatrix
    messages: FloatMatrix

    @property
    def size(self) -> int:
        return 3 * self.beliefs.size + self.messages.size


class Relaxation:
    """Beliefs, M×N costs that stand in for the whole of a design's cost from below."""

    def __init__(self, arrays: InstanceArrays, upper: float, rough: bool = False) -> None:
        self.upper = self.ceiling = upper
        self.value = 0.0
        self.widest_gap = FINE
        self.design = arrays.feasible_fallback
        self.providers = np.arange(len(arrays.route))
        """The provider that each column stands for."""
        self.attachment = arrays.attachment
        """Infinite for a choice that is ruled out."""
        self.beliefs = arrays.attachment.copy()
        self.forced = arrays.attachment
        """After pruning, a bound on the designs that make each choice."""
        self._arrays, self._margin = arrays, ROUNDING * upper
        self._kept = self.providers
        """The columns of the last round that are still in use."""
        self._messages = (
            SharedMessages(arrays, upper) if rough else _messages_that_fit(arrays, upper)
        )
        self._charges = Charges(arrays, upper) if arrays.constrained else None
        self._streak, self._last = 0, -math.inf

    @property
    def closed(self) -> bool:
        """Whether no design is left that is cheaper than `upper`."""
        return self.nearly_closed and self.value >= self.upper - self.widest_gap

    @property
    def nearly_closed(self) -> bool:
        return self.value >= self.upper * (1 - TIGHT)

    @property
    def can_branch(self) -> bool:
        size = (len(self._arrays.partners) // 2 + 3 * len(self.beliefs)) * len(self.providers)
        return isinstance(self._messages, PairMessages) and size <= LARGEST_SNAPSHOT

    def choices(self) -> Bools:
        allowed = np.zeros(self._arrays.attachment.shape, bool)
        allowed[:, self.providers] = np.isfinite(self.attachment)
        return allowed

    def round(self) -> Steps:
        """Revise the charges and every message once."""
        charges, one_pass = self._charges, PASS * self.beliefs.size
        if charges:
            yield from charges.revise(self.beliefs, self.upper)
            self.value = max(self.value, charges.bound - self._margin)
            self.design = self.providers[charges.design]
        # Summing the messages anew keeps rounding from piling up.
        beliefs = np.add(self.attachment, charges.matrix if charges else 0.0, out=self.beliefs)
        yield one_pass
        momentum = min(self._streak / (self._streak + 3), CHARGED_MOMENTUM if charges else 1)
        yield from self._messages.round(beliefs, self._kept, momentum)
        self._kept, cheapest = np.arange(len(self.providers)), beliefs.argmin(axis=1)
        bound = float(beliefs[np.arange(len(beliefs)), cheapest].sum() + self._offset)
        self.value = max(self.value, bound - self._margin)
        if not charges:
            self.design = self.providers[cheapest]
        self._streak = self._streak + 1 if bound >= self._last or charges else 0
        self._last = bound
        yield one_pass + ROUND_OVERHEAD

    def prune(self) -> Steps:
        """After a round, rule out each choice that would lift the bound above `upper`."""
        least, one_pass = self.beliefs.min(axis=1, keepdims=True), PASS * self.beliefs.size
        forced = self.beliefs - least
        yield one_pass
        yield from self._messages.add_partner_slack(forced)
        forced += self._offset + least.sum()
        if self._charges:
            np.maximum(forced, self._charges.slack + self._charges.bound, out=forced)
        yield one_pass
        # Each endsystem must make some choice.
        self.value = max(self.value, float(forced.min(axis=1).max()) - self._margin)
        if self.closed:
            return
        hopeless = forced > self.upper + 2 * self._margin
        self.forced, self.attachment = forced, self.attachment.copy()
        for matrix in (forced, self.attachment, self.beliefs):
            yield one_pass
            np.putmask(matrix, hopeless, math.inf)
        kept = np.flatnonzero(~hopeless.all(axis=0))
        if len(kept) < min(len(self.providers), MOST_NARROWED):
            yield from self._narrow(kept)

    def save(self) -> Snapshot:
        assert isinstance(self._messages, PairMessages)
        charges = self._charges.matrix.copy() if self._charges else np.empty((0, 0))
        messages, beliefs = self._messages.save(self._kept), self.beliefs.copy()
        return Snapshot(self.value, self.providers, self.attachment, beliefs, charges, messages)

    def restore(self, saved: Snapshot) -> None:
        """Go back to a snapshot, which this uses up."""
        assert isinstance(self._messages, PairMessages)
        self.value, self.attachment, self.beliefs = saved.value, saved.attachment, saved.beliefs
        self._messages.restore(saved.messages)
        self._kept, self._streak, self._last = np.arange(len(saved.providers)), 0, -math.inf
        self._use(saved.providers)
        if self._charges:
            self._charges.reset(saved.charges, saved.providers)

    def bar(self, i: int, columns: Bools) -> None:
        """Take some choices from an endsystem, and with them the momentum."""
        self.attachment = self.attachment.copy()
        self.attachment[i, columns] = self.beliefs[i, columns] = math.inf
        self._streak, self._last = 0, -math.inf

    @property
    def _offset(self) -> float:
        return self._charges.offset if self._charges else 0.0

    def _narrow(self, kept: Ints) -> Steps:
        one_pass = PASS * self.beliefs.size
        self.forced, self.beliefs = self.forced.take(kept, axis=1), self.beliefs.take(kept, axis=1)
        yield 2 * one_pass
        self._kept, self.attachment = kept, self.attachment.take(kept, axis=1)
        self._use(self.providers[kept])
        yield one_pass
        if self._charges:
            self._charges.reset(self._charges.matrix.take(kept, axis=1), self.providers)
            yield one_pass

    def _use(self, providers: Ints) -> None:
        routes, among = self._messages.routes, np.ix_(providers, providers)
        routes.route, routes.back = self._arrays.route[among], self._arrays.back[among]
        self.providers = providers


def pairs_fit(arrays: InstanceArrays, copies: int = 1) -> bool:
    """Whether there is room for so many copies of a message for each pair of partners."""
    pairs, room = len(arrays.partners) // 2, MEMORY - MATRICES * arrays.attachment.size
    return pairs <= MOST_PAIRS and copies * pairs * len(arrays.route) <= room


def _messages_that_fit(arrays: InstanceArrays, ceiling: float) -> PairMessages | SharedMessages:
    if pairs_fit(arrays):
        return PairMessages(arrays, ceiling, accelerated=pairs_fit(arrays, copies=2))
    return SharedMessages(arrays, ceiling)
