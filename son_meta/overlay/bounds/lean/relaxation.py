"""The rounds of the lean bound, which goes through the endsystems a block at a time."""

import numpy as np

from son_meta.native import Bools
from son_meta.overlay.bounds.charges import Charges
from son_meta.overlay.bounds.lean.broadcasts import Broadcasts
from son_meta.overlay.bounds.lean.chains import Chains
from son_meta.overlay.bounds.lean.envelope import ERROR, Envelope, demand_of
from son_meta.overlay.bounds.lean.link_chains import LinkChains
from son_meta.overlay.bounds.relaxation import ROUNDING
from son_meta.overlay.bounds.steps import Steps
from son_meta.overlay.data.validation import MOST_PAIRS
from son_meta.overlay.search.arrays import InstanceArrays

MEMORY = 300_000_000
"""The bytes that one message for each pair of partners may take."""
BLOCK, MOST_BLOCK_ROWS = 30_000_000, 256
"""A block's partners times providers, and its endsystems."""
CHAINED_BLOCK = 1_000_000
FEW_LINKS, PAIRS_A_PROVIDER = 0.25, 4
"""Links are few if they reach this share of the providers, and two partners have so many pairs."""
SHARED_ROUNDS, UNCHARGED_ROUNDS = 4, 2
"""The first rounds are quick ones, with shared messages and with no charges."""


def chains_fit(arrays: InstanceArrays) -> bool:
    return len(arrays.partners) // 2 * len(arrays.route) <= MEMORY


def own_links_fit(arrays: InstanceArrays) -> bool:
    """Whether endsystems have so few providers that messages should cover only those."""
    counts, providers = np.diff(arrays.option_starts), len(arrays.route)
    partners = np.diff(arrays.starts)
    few = partners @ counts**2 <= PAIRS_A_PROVIDER * providers * len(arrays.partners)
    # A message takes two bytes for each link of one end, and `Broadcasts` eight for each pair.
    room = max(MEMORY, 8 * arrays.attachment.size)
    return bool(few and counts.mean() <= FEW_LINKS * providers and 2 * (partners @ counts) <= room)


class LeanRelaxation:
    """`Relaxation` with no pruning or branching. It keeps its beliefs only for charges."""

    can_branch = False

    def __init__(self, arrays: InstanceArrays, upper: float) -> None:
        self.upper = self.ceiling = upper
        self.value = 0.0
        self.design = arrays.feasible_fallback
        self._arrays, self._envelope = arrays, Envelope(arrays, upper)
        kind = LinkChains if own_links_fit(arrays) else Broadcasts
        self._messages: Broadcasts | Chains | LinkChains = kind(arrays, self._envelope)
        self._margin = ROUNDING * upper + ERROR * self._envelope.cap * demand_of(arrays)
        # Charges take three more matrices. Without them, fees and limits add nothing to the bound.
        charged = arrays.constrained and arrays.attachment.size <= MOST_PAIRS
        self._charges = Charges(arrays, upper, rough=True) if charged else None
        self._beliefs = np.empty(arrays.attachment.shape if self._charges else (0, 0))
        self._rounds = 0

    def choices(self) -> Bools:
        return np.isfinite(self._arrays.attachment)

    def round(self) -> Steps:
        """Revise the charges and every message once."""
        arrays, charges = self._arrays, self._charges
        shared = isinstance(self._messages, Broadcasts)
        if shared and self._rounds == SHARED_ROUNDS and chains_fit(arrays):
            del self._messages  # The two kinds need not fit in memory together.
            self._messages = Chains(arrays, self._envelope)
        # Under dense demand, a round of messages takes far longer than one of charges.
        if charges and self._rounds >= (1 if arrays.dense else UNCHARGED_ROUNDS):
            yield from charges.revise(self._beliefs, self.upper)
            self.value, self.design = max(self.value, charges.bound - self._margin), charges.design
        yield from self._pass_messages()
        self._rounds += 1

    def _pass_messages(self) -> Steps:
        arrays, charges, messages = self._arrays, self._charges, self._messages
        size, bound = len(arrays.sent), charges.offset if charges else 0.0
        entries = CHAINED_BLOCK if isinstance(messages, Chains) else BLOCK
        row = max(1, len(arrays.partners) // size) * len(arrays.route)
        rows = min(1 + entries // row, MOST_BLOCK_ROWS)
        for first in range(0, size, rows)[:: -1 if messages.backward else 1]:
            part = slice(first, first + rows)
            block = arrays.attachment[part] + (charges.matrix[part] if charges else 0.0)
            self._envelope.work = 0
            messages.visit(first, block)
            bound += float(block.min(axis=1).sum())
            if charges:
                self._beliefs[part] = block
            yield 3 * self._envelope.work // 2 + 4 * block.size
        self.value = max(self.value, bound - self._margin)
        if isinstance(messages, Broadcasts):
            messages.heard, messages.told, messages.silent = messages.told, messages.heard, False
        else:
            messages.backward = not messages.backward
