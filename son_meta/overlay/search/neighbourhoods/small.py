"""Moves of one or two endsystems."""

import math

import numpy as np

from son_meta.native import FloatMatrix, Floats, Ints, compiled
from son_meta.overlay.search.evaluator import OverlayEvaluator
from son_meta.overlay.search.neighbourhoods.draft import Draft
from son_meta.overlay.search.price_table import SLICE
from son_meta.search.evaluator import Move, Neighbourhood
from son_meta.search.mix import LARGEST_TABLE
from son_meta.search.random import Random

_DRAWS = 20
"""A link that is in use is drawn again, but not for ever: there may be no other."""
_OPEN_SHARE = 0.9
"""Under fees and limits, the share of samples that go to a provider already in use."""


@compiled
class Reassign(Neighbourhood):
    """Attach one endsystem to another provider: the paper's move."""

    evaluator: OverlayEvaluator

    def __init__(self, evaluator: OverlayEvaluator) -> None:
        self.evaluator = evaluator
        self.rows, self.columns = len(evaluator.solution), evaluator.choices

    def sample(self, rng: Random) -> Move:
        arrays, current = self.evaluator._arrays, self.evaluator._current
        if arrays.constrained and current.used > 1 and rng.uniform() < _OPEN_SHARE:
            i, drawn = rng.below(self.rows), current.opened[rng.below(current.used - 1)]
            # The last provider is left out of the draw, and stands in for the present one.
            return i, current.opened[current.used - 1] if drawn == current.design[i] else drawn
        for _ in range(_DRAWS):
            link = np.uint32(rng.below(len(arrays.options)))
            if arrays.options[link] != current.design[arrays.owners[link]]:
                break
        return arrays.owners[link], arrays.options[link]

    def delta(self, move: Move) -> float:
        return self.evaluator.reassign_delta(move[0], move[1])

    def apply(self, move: Move) -> None:
        self.evaluator.reassign(move[0], move[1])

    def prepare_scan(self) -> bool:
        current = self.evaluator._current
        return self.evaluator._table.advance(current.design, current.used)

    def scan(self, deltas: FloatMatrix) -> None:
        table, current = self.evaluator._table, self.evaluator._current
        table.update(current.design, current.used)
        for i in range(self.rows):
            prices, row, own = table.prices[i], deltas[i], current.design[i]
            now = prices[own]
            for p in range(len(row)):
                row[p] = prices[p] - now
            if table.arrays.constrained:
                current.add_fee_changes(i, row)
            row[own] = math.inf

    def placements(self, move: Move) -> tuple[int, int, int, int]:
        return move[0], move[1], move[0], move[1]


@compiled
class Nearby(Reassign):
    """The moves of `reassign`, sampled mostly among the providers with the cheapest access."""

    def sample(self, rng: Random) -> Move:
        i = rng.below(self.rows)
        return i, self.evaluator._arrays.cheap_option(i, rng.uniform())


@compiled
class Swap(Neighbourhood):
    """Exchange the providers of two endsystems."""

    evaluator: OverlayEvaluator
    draft: Draft
    between: Floats
    """In a scan: the demand, both ways, between one endsystem and each other."""
    drafted: FloatMatrix
    """Where routes are badly scaled, the next scan, whose swaps are priced one by one."""
    drafted_design: Ints
    drafted_rows: int

    def __init__(self, evaluator: OverlayEvaluator) -> None:
        self.evaluator = evaluator
        self.rows = self.columns = len(evaluator.solution)
        self.draft, self.between = Draft(evaluator), np.zeros(self.rows)
        scanned = evaluator._arrays.badly_scaled and self.rows**2 <= LARGEST_TABLE
        self.drafted = np.full((self.rows * scanned, self.rows), math.inf)
        self.drafted_design = np.full(self.rows, -1)

    def delta(self, move: Move) -> float:
        evaluator, arrays, (i, k) = self.evaluator, self.evaluator._arrays, move
        p, q = evaluator.solution[i], evaluator.solution[k]
        if not self._allowed(i, k):
            return math.inf
        if arrays.badly_scaled:
            # Each half of the swap may cut a route that the whole leaves intact.
            self.draft.begin()
            self.draft.trial.attach(i, q)
            self.draft.trial.attach(k, p)
            return self.draft.delta()
        delta = evaluator._change(i, q) + evaluator._change(k, p)
        # Each half has counted on the other endsystem staying, which would have joined the two.
        return delta + arrays.demand_between(i, k) * (arrays.route[p, q] + arrays.back[p, q])

    def apply(self, move: Move) -> None:
        p, q = self.evaluator.solution[move[0]], self.evaluator.solution[move[1]]
        self.evaluator.reassign(move[0], q)
        self.evaluator.reassign(move[1], p)

    def prepare_scan(self) -> bool:
        design = self.evaluator.solution
        if self.evaluator._table.advance(design, self.evaluator._current.used):
            return True
        for i in range(len(self.drafted)):
            if self.drafted_design[i] != design[i]:
                self.drafted_design[i], self.drafted_rows = design[i], 0
        last = min(len(self.drafted), self.drafted_rows + 1 + SLICE // self.rows**2)
        for i in range(self.drafted_rows, last):
            for k in range(i + 1, self.rows):
                self.drafted[i, k] = self.delta((i, k))
        self.drafted_rows = last
        return last < len(self.drafted)

    def scan(self, deltas: FloatMatrix) -> None:
        table, arrays = self.evaluator._table, self.evaluator._arrays
        while self.prepare_scan():
            pass
        design, self.drafted_rows = self.evaluator.solution, 0
        deltas.fill(math.inf)
        for i in range(self.rows):
            self.between.fill(0.0)
            for e in range(arrays.starts[i], arrays.starts[i + 1]):
                self.between[arrays.partners[e]] = arrays.outgoing[e] + arrays.incoming[e]
            for k in range(i + 1, self.rows):
                p, q, prices = design[i], design[k], table.prices
                if arrays.badly_scaled:
                    deltas[i, k] = self.drafted[i, k] if len(self.drafted) else self.delta((i, k))
                elif self._allowed(i, k):
                    apart = self.between[k] * (arrays.route[p, q] + arrays.back[p, q])
                    deltas[i, k] = prices[i, q] - prices[i, p] + prices[k, p] - prices[k, q] + apart

    def placements(self, move: Move) -> tuple[int, int, int, int]:
        design = self.evaluator.solution
        return move[0], design[move[1]], move[1], design[move[0]]

    @compiled(inline=True)
    def _allowed(self, i: int, k: int) -> bool:
        arrays, current = self.evaluator._arrays, self.evaluator._current
        p, q, shift = current.design[i], current.design[k], arrays.sent[i] - arrays.sent[k]
        fits = current.load[q] + shift <= arrays.capacity[q]
        return p != q and fits and current.load[p] - shift <= arrays.capacity[p]
