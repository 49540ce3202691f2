"""The bound for circuits, in short steps: ever finer relaxations, and then branching."""

import math

import numpy as np

from son_meta.native import Bools, Ints
from son_meta.overlay.bounds.circuits.ascent import SLICE, Ascent
from son_meta.overlay.bounds.circuits.commodities import refinements
from son_meta.overlay.bounds.circuits.domain import Rules
from son_meta.overlay.bounds.circuits.goal import Goal
from son_meta.overlay.bounds.circuits.levels import levels_of
from son_meta.overlay.bounds.circuits.multipliers import inherit
from son_meta.overlay.bounds.circuits.tree import Tree
from son_meta.overlay.bounds.steps import Steps
from son_meta.overlay.circuits.feasibility import arrays_of, layout_of
from son_meta.overlay.data import OverlayData
from son_meta.overlay.data.lemma import quick_bound
from son_meta.overlay.search.pausing import pausing

WORK_AN_EVALUATION = 50
STRIDE, FRESHNESS, PATIENCE = 0.03, 0.06, 14
ROUNDS, MOST_BOUTS = 100, 50
NEGLIGIBLE, NEGLIGIBLE_AT_LAST = 0.06, 0.01
"""A relaxation ends when a bout of ROUNDS closes less than this share of the gap."""
FARTHEST_TARGET = 30
"""Times the bound, so that a vastly dear first design does not set the length of the steps."""
BRANCHING = 2_000_000_000
"""The work, some seconds' worth, that branching gets before `converged`."""


class CircuitBound:
    """`LowerBound` for an instance that chooses routes."""

    def __init__(self, data: OverlayData, usable: Bools) -> None:
        """`usable` marks at least the M×N attachments that feasible designs have."""
        self._data, self._goal, self._value = data, Goal(data), data._cached(quick_bound)
        self._choices = usable
        self._ascent: Ascent | None = None
        self.tree: Tree | None = None
        self._steps, self._branching, self._ended = self._work(), 0, False

    @property
    def value(self) -> float:
        return min(self._goal.rounded(self._value), self._goal.upper)

    @property
    def converged(self) -> bool:
        return self.exhausted or self._branching > BRANCHING

    @property
    def exhausted(self) -> bool:
        return self._ended or self._value >= self._goal.enough

    def improve(self, upper: float) -> int:
        goal, work = self._goal, 0
        goal.lower_to(upper)
        if goal.upper == math.inf:
            goal.lower_to(self._data.cost(arrays_of(self._data).feasible_fallback))
        while work < SLICE and not self.exhausted:
            done = next(self._steps, None)
            work, self._ended = work + (done or 0), done is None
            if self.tree:
                self._rise_to(self.tree.value)
        self._branching += work if self.tree else 0
        return 1 + work // WORK_AN_EVALUATION

    def design(self) -> Ints:
        layout = layout_of(self._data)
        if self.tree and (found := self.tree.best_design(layout)) is not None:
            return found
        wish = np.full(layout.size, -1)
        if self._ascent:
            sites, shares = self._ascent.sites, np.full(self._choices.shape, -1.0)
            shares[sites.endsystem, sites.provider] = self._ascent.mean_taken
            wish[: len(shares)] = shares.argmax(axis=1)
        return wish

    def choices(self) -> Bools:
        return self._choices.copy()

    def _rise_to(self, bound: float) -> None:
        """Take a bound on the designs that are below `enough`. The others are not looked at."""
        self._value = max(self._value, min(bound, self._goal.enough))

    @pausing
    def _work(self) -> Steps:
        data, usable = self._data, self._choices
        costs = np.where(usable, data.attachment_cost, np.inf)
        levels = yield from levels_of(data)
        for flows in refinements(data, costs.argmin(axis=1), len(levels.head)):
            ascent = Ascent(data, usable, levels, flows)
            if coarse := self._ascent:
                inherit(ascent.best, flows, coarse.best, coarse.links.flows)
            else:
                ascent.best.attached[:] = costs.min(axis=1)
            self._ascent, coarse, rules = ascent, None, Rules(data, ascent)
            yield 1_000_000 + 300 * data.demand.nnz + 20 * len(ascent.best.all)
            if not rules.tighten(domain := rules.whole()):
                self._rise_to(math.inf)
                return
            rules.impose(domain)
            yield rules.work
            yield from self._climb(ascent, NEGLIGIBLE_AT_LAST if flows.single else NEGLIGIBLE)
        if flows.single:
            ascent.narrow(self._goal.upper)
            self._choices = rules.mask(domain)
            self.tree = Tree(rules, ascent, self._goal, self._value)
            yield from self.tree.steps()
        else:
            yield from self._climb(ascent, NEGLIGIBLE_AT_LAST / 10)

    @pausing
    def _climb(self, ascent: Ascent, negligible: float) -> Steps:
        goal = self._goal
        ascent.begin(STRIDE, FRESHNESS, PATIENCE)
        for bout in range(1, MOST_BOUTS + 1):
            before = ascent.value
            while True:
                target = min(goal.upper, FARTHEST_TARGET * self._value or math.inf)
                ascent.climb(target, goal.enough, bout * ROUNDS, SLICE)
                self._rise_to(ascent.value)
                yield ascent.take_work()
                if ascent.rounds == bout * ROUNDS:
                    break
            # Long strides fail at first, whatever there is to gain.
            if ascent.stride < STRIDE / 4 and ascent.value - before < negligible * (
                target - before
            ):
                return
