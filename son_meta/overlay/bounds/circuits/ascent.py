"""Raising the Lagrangian bound by the volume algorithm of Barahona and Anbil."""

import math

import numpy as np

from son_meta.native import Bools, FloatMatrix, Floats, compiled
from son_meta.overlay.bounds.circuits.commodities import Commodities
from son_meta.overlay.bounds.circuits.levels import Levels
from son_meta.overlay.bounds.circuits.links import Links
from son_meta.overlay.bounds.circuits.multipliers import Multipliers, step_weights
from son_meta.overlay.bounds.circuits.sites import Sites
from son_meta.overlay.data import OverlayData

ROUNDING = 1e-12
"""A bound is lowered by this share of the sizes of all the terms in it."""
SLICE = 3_000_000
"""Work is counted in nanoseconds, roughly. A step takes this many, or else one round."""


@compiled
class Ascent:
    """Steps from the best multipliers along an average of subgradients.

    The same average of the relaxed designs tends to a solution of the linear relaxation.
    """

    sites: Sites
    links: Links
    best: Multipliers
    value: float
    """The bound at `best`, with rounding allowed for."""
    stride: float
    freshness: float
    """The most weight that the average gives to a new subgradient."""
    patience: int
    rounds: int
    mean_taken: Floats
    mean_role: FloatMatrix
    mean_level: FloatMatrix
    """For each link, the means of its level, its fee and the square of that."""
    _trial: Multipliers
    _slope: Multipliers
    _direction: Floats
    _weights: Floats
    _failures: int

    def __init__(
        self, data: OverlayData, usable: Bools, levels: Levels, flows: Commodities
    ) -> None:
        self.sites, self.links = Sites(data, usable, flows), Links(levels, flows)
        self.best, self._trial, self._slope = (
            Multipliers(len(usable), len(data.providers), flows.count) for _ in range(3)
        )
        self._weights = step_weights(len(usable), len(data.providers), flows, levels.flatness)
        self._direction = np.zeros(len(self._weights))
        self.mean_taken = np.zeros(len(self.sites.taken))
        self.mean_role = np.zeros((len(data.providers), 3))
        self.mean_level = np.zeros((len(self.links.chosen), 3))

    def begin(self, stride: float, freshness: float, patience: int) -> None:
        """Start from `best`, after a change to it or to what is allowed."""
        self.stride, self.freshness, self.patience = stride, freshness, patience
        self.rounds = self._failures = 0
        self.value = self._evaluate(self.best, math.inf)
        self._blend(1.0)

    def climb(self, target: float, enough: float, rounds: int, work: int) -> None:
        """Aim at a target, until the bound is enough or the rounds or the work are done."""
        end = self.links.work + self.sites.work + work
        while self.rounds < rounds and self.value < enough:
            self.rounds += 1
            self._step(target)
            value = self._evaluate(self._trial, math.inf)
            agreement, weight = self._compare()
            self._blend(weight)
            if self.value < value < math.inf:
                best, trial = self.best.all, self._trial.all
                for j in range(len(best)):
                    best[j] = trial[j]
                self.value, self._failures = value, 0
                self.stride = min(2.0, self.stride * (1.1 if agreement >= 0 else 1.0))
            else:
                self._failures += 1
                if self._failures >= self.patience:
                    self.stride, self._failures = 0.66 * self.stride, 0
            if self.links.work + self.sites.work >= end:
                break

    def narrow(self, enough: float) -> None:
        """Rule out each role, option and level that would lift the bound above `enough`."""
        self._evaluate(self.best, enough - self.value)

    def take_work(self) -> int:
        """Return about how many nanoseconds were spent since the last call."""
        work = self.links.work + self.sites.work
        self.links.work = self.sites.work = 0
        return 3 * work // 2

    @compiled(reorder=True)
    def _evaluate(self, at: Multipliers, spare: float) -> float:
        slope, point, pace = self._slope, at.all, self.links.flows.pace
        entries, size, value = slope.all, 0.0, 0.0
        for j in range(len(point)):
            entries[j] = 0.0
            size += abs(point[j])
        for i in range(len(at.attached)):
            value += at.attached[i]
            slope.attached[i] = 1.0
        for k in range(len(pace)):
            if pace[k] > 0:
                value -= at.lateness[k]
                slope.lateness[k] = -1.0
        value += self.sites.solve(at, slope, spare) + self.links.solve(at, slope, spare)
        self.sites.work += 500 + 4 * len(point) + 3 * len(self.mean_taken)
        return value - ROUNDING * (size + self.sites.size + self.links.size)

    @compiled(reorder=True)
    def _step(self, target: float) -> None:
        best, trial, signed = self.best.all, self._trial.all, self.best.signed
        direction, weights, norm = self._direction, self._weights, 1e-9
        for j in range(len(best)):
            free = (j < signed) | (best[j] > 0) | (direction[j] > 0)
            norm += weights[j] * direction[j] * direction[j] if free else 0.0
        length = self.stride * (target - self.value) / norm
        for j in range(len(best)):
            moved = best[j] + length * weights[j] * direction[j]
            trial[j] = moved if (j < signed) | (moved > 0) else 0.0

    @compiled(reorder=True)
    def _compare(self) -> tuple[float, float]:
        """Return the new subgradient's product with the average, and the weight that it gets."""
        slope, direction, weights = self._slope.all, self._direction, self._weights
        trial, signed = self._trial.all, self._trial.signed
        new = mixed = old = 0.0
        for j in range(len(slope)):
            weight = weights[j] if (j < signed) | (trial[j] > 0) else 0.0
            new += weight * slope[j] * slope[j]
            mixed += weight * slope[j] * direction[j]
            old += weight * direction[j] * direction[j]
        shortest = (old - mixed) / max(new - 2 * mixed + old, 1e-300)
        return mixed, min(self.freshness, max(self.freshness / 10, shortest))

    def _blend(self, weight: float) -> None:
        slope, direction, sites, links = self._slope.all, self._direction, self.sites, self.links
        for j in range(len(slope)):
            # The small term keeps an average of zeros clear of subnormal numbers, which are slow.
            direction[j] += weight * (slope[j] - direction[j] - 1e-30)
        for o in range(len(sites.taken)):
            self.mean_taken[o] += weight * (sites.taken[o] - self.mean_taken[o] + 1e-30)
        for p in range(len(sites.role)):
            for r in range(3):
                self.mean_role[p, r] += weight * ((sites.role[p] == r) - self.mean_role[p, r])
        for link in range(len(links.chosen)):
            level, means = links.chosen[link], self.mean_level[link]
            fee = links.levels.fee[level]
            means[0] += weight * (level - means[0])
            means[1] += weight * (fee - means[1])
            means[2] += weight * (fee * fee - means[2])
