"""The bound under linear transport prices, in short steps."""

import math

import numpy as np

from son_meta.native import Bools, Ints
from son_meta.overlay.bounds.homes import bound_by_homes
from son_meta.overlay.bounds.lean.relaxation import LeanRelaxation, chains_fit, own_links_fit
from son_meta.overlay.bounds.relaxation import FINE, MATRICES, MEMORY, TIGHT, Relaxation, pairs_fit
from son_meta.overlay.bounds.steps import OPERATIONS_PER_EVALUATION, STEP, Steps
from son_meta.overlay.bounds.tree import FIRST_ATTEMPT, Tree
from son_meta.overlay.data import OverlayData
from son_meta.overlay.data.lemma import quick_bound
from son_meta.overlay.search.feasibility import arrays_of
from son_meta.overlay.search.pausing import pausing

RESCALING = 4
"""Rounding grows with the known cost, so the work starts anew when that falls by this factor."""
SLOW_ROUND = 400_000_000
ROUGH_ROUNDS = 3
"""Where a round may take more operations than SLOW_ROUND, so many cheap ones come first."""
LARGE = 5_000_000
"""With more pairs of partners times providers, the lean bound comes first."""
LEAST_LEAN_ROUNDS, HANDOVER = 9, 0.1
"""As LEAST_ROUNDS and NEGLIGIBLE below, for when the full relaxation takes over from it."""
ROUNDS_BETWEEN_PRUNING = 5
LEAST_ROUNDS = 30
NEGLIGIBLE = 0.02
WIDEST_GAP = 0.02
"""The last third of the rounds must close NEGLIGIBLE of the gap, counted as at most this wide."""


class LinearBound:
    """`LowerBound` for an instance whose routes are least-cost paths."""

    def __init__(self, instance: OverlayData) -> None:
        self._instance, self._arrays = instance, arrays_of(instance)
        self._value, self._upper = instance._cached(quick_bound), math.inf
        self._exhausted = False
        self._found: tuple[float, Ints] | None = None
        self._start()

    @property
    def value(self) -> float:
        return min(self._value, self._upper)

    @property
    def converged(self) -> bool:
        if self.exhausted or self._tree:
            return self.exhausted or self._branching > FIRST_ATTEMPT
        # A proof is quick only if the gap is below the cost of an average endsystem.
        near = (self._upper - self._value) * len(self._arrays.sent) < self._value
        return self._settled and not (near and self._relaxation and self._relaxation.can_branch)

    @property
    def exhausted(self) -> bool:
        gap, can_branch = (
            self._upper - self._value,
            self._relaxation and self._relaxation.can_branch,
        )
        met = gap <= 2 * TIGHT * self._value and (gap <= FINE or not can_branch)
        return self._exhausted or met

    def improve(self, upper: float) -> int:
        self._upper, work = min(self._upper, upper), 0
        if self._upper == math.inf:
            self._upper = self._instance.cost(self._arrays.feasible_fallback)
        if self._relaxation and self._relaxation.ceiling > RESCALING * self._upper:
            self._start()
        if self._tree:
            self._tree.learn(self._upper)
        elif self._relaxation:
            self._relaxation.upper = self._upper
        rounds = len(self._history)
        while work < STEP and len(self._history) == rounds and not self.exhausted:
            done = next(self._steps, None)
            work, self._exhausted = work + (done or 0), done is None
            self._take_stock()
        self._branching += work if self._tree else 0
        return 1 + work // OPERATIONS_PER_EVALUATION

    def design(self) -> Ints:
        if self._found is not None and self._found[0] <= self._upper:
            return self._found[1].copy()
        return (
            self._relaxation.design if self._relaxation else self._arrays.feasible_fallback
        ).copy()

    def choices(self) -> Bools:
        if self._tree:
            return self._tree.choices.copy()
        if self._relaxation:
            return self._relaxation.choices()
        return np.isfinite(self._arrays.attachment)

    def _start(self) -> None:
        self._relaxation: Relaxation | LeanRelaxation | None = None
        self._tree: Tree | None = None
        self._history: list[float] = []
        self._branching, self._steps = 0, self._work()

    @pausing
    def _work(self) -> Steps:
        arrays = self._arrays
        roomy = MATRICES * arrays.attachment.size <= MEMORY
        if not roomy or len(arrays.partners) // 2 * len(arrays.route) > LARGE:
            chained = chains_fit(arrays) or own_links_fit(arrays)
            yield from self._work_lean(for_good=not roomy or (chained and not pairs_fit(arrays)))
        elif len(arrays.partners) * arrays.route.size > SLOW_ROUND:
            self._relaxation = Relaxation(arrays, self._upper, rough=True)
            for _ in range(ROUGH_ROUNDS):
                yield from self._relaxation.round()
        self._relaxation = relaxation = Relaxation(arrays, self._upper)
        yield STEP
        while not (self._settled and relaxation.can_branch):
            yield from relaxation.round()
            if len(self._history) % ROUNDS_BETWEEN_PRUNING == ROUNDS_BETWEEN_PRUNING - 1:
                yield from relaxation.prune()
            self._history.append(relaxation.value)
            yield 0
        self._tree = Tree(self._instance, relaxation)
        yield from self._tree.steps()

    @pausing
    def _work_lean(self, for_good: bool) -> Steps:
        """Raise the bound for large instances: for good, or until the full one should take over."""
        if self._arrays.dense:  # The first two rounds can take many seconds.
            self._value = max(self._value, (yield from bound_by_homes(self._arrays)))
        self._relaxation = lean = LeanRelaxation(self._arrays, self._upper)
        values = self._history if for_good else []
        yield STEP
        while for_good or not self._levels_off(values, LEAST_LEAN_ROUNDS, HANDOVER):
            yield from lean.round()
            values.append(lean.value)
            yield 0

    def _take_stock(self) -> None:
        source = self._tree or self._relaxation
        self._value = max(self._value, source.value if source else 0.0)
        if self._tree and self._tree.best is not None and self._tree.best_cost < self._upper:
            self._upper, self._found = self._tree.best_cost, (self._tree.best_cost, self._tree.best)

    @property
    def _settled(self) -> bool:
        return self._levels_off(self._history, LEAST_ROUNDS, NEGLIGIBLE)

    def _levels_off(self, values: list[float], rounds: int, share: float) -> bool:
        """Whether the last third of at least so many rounds closed at most a share of the gap."""
        if len(values) < rounds:
            return False
        gain = values[-1] - values[len(values) * 2 // 3]
        return gain <= share * min(self._upper - self._value, WIDEST_GAP * self._value)
