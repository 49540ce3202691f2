"""A step for large overlays, which draws an endsystem's provider among all of them at once."""

import math

import numpy as np
from numpy.typing import ArrayLike

from son_meta.errors import InputError
from son_meta.native import FloatMatrix, Ints
from son_meta.overlay.data import OverlayData
from son_meta.overlay.search.feasibility import arrays_of
from son_meta.overlay.search.visits import Visits, offer, place, sweep, tabulate
from son_meta.search.budget import MOST_EVALUATIONS
from son_meta.search.random import Random

_STEP = 40_000_000
"""The work of one call: a few milliseconds."""
_WORK_AN_EVALUATION = 450
_GAP_SAMPLE, _GAP_PRICES = 256, 100_000
_TOLL_STEP = 1.0
"""The typical gaps by which a toll moves in a sweep, at most."""


class HeatBath:
    """Gibbs sampling of designs under linear transport prices, on a design of its own.

    Links, routes and capacities always hold. Fees and the provider limit depend on which providers
    are on offer, and that is the caller's choice.
    """

    def __init__(self, instance: OverlayData, rng: Random) -> None:
        self._arrays, self._rng = arrays_of(instance), rng
        self._visits, self._tolls = Visits(self._arrays, rng), np.zeros(len(instance.providers))
        self.sweeps = 0
        """How often every endsystem has been visited."""
        self.load(self._arrays.feasible_fallback)

    @property
    def work(self) -> int:
        """The evaluations of annealing that would take about as long as all steps and prices."""
        return self._visits.work // _WORK_AN_EVALUATION

    def load(self, design: ArrayLike, providers: ArrayLike | None = None) -> None:
        """Begin a sweep from a design, with some providers on offer.

        By default these are all; under fees or a limit, those that the design uses. An endsystem
        leaves any other provider as soon as it can.
        """
        arrays, visits, count = self._arrays, self._visits, len(self._tolls)
        start = _indices(design, count, "a design")
        if len(start) != len(arrays.sent):
            raise InputError(f"a design has {len(arrays.sent)} values, not {len(start)}")
        if providers is None:
            located = arrays.fee.any() or arrays.limit < count
            providers = np.flatnonzero(np.bincount(start)) if located else np.arange(count)
        offered = np.unique(_indices(providers, count, "providers"))
        place(visits.current, start)
        self._offer(offered)
        visits.position = 0
        self._gap: float | None = None

    def step(self, heat: float, evaluations: int = MOST_EVALUATIONS) -> int:
        """Go on with the sweep for some milliseconds, and return the number of prices seen.

        At a `heat` of 1, the temperature of a typical endsystem is the gap between its two best
        providers; at 0, each takes its best. The step ends early after so many `evaluations`.
        """
        if not 0 <= heat < math.inf:
            raise InputError(f"heat must be a number from 0 up, not {heat!r}")
        visits = self._visits
        visits.priced = 0
        temperature = heat * self._typical_gap() if heat else 0.0
        sweep(
            visits,
            temperature,
            _STEP,
            visits.priced + min(int(evaluations), MOST_EVALUATIONS),
            self._rng,
        )
        if visits.position == len(visits.volume):
            self.sweeps, visits.position = self.sweeps + 1, 0
            if self._arrays.capacitated:
                self._move_tolls()
        return visits.priced

    def solution(self) -> Ints:
        """Return a copy of the current design."""
        return self._visits.current.design.copy()

    def prices(self, endsystems: ArrayLike) -> FloatMatrix:
        """Return what each would pay on every provider while all others stay, to seven digits.

        Each row leaves out that endsystem's cheapest access. Under capacities it includes tolls.
        """
        offered = self._visits.providers
        self._offer(np.arange(len(self._tolls)))
        prices = self._table(_indices(endsystems, len(self._arrays.sent), "endsystems"))
        self._offer(offered)
        return prices

    def _offer(self, providers: Ints) -> None:
        if not np.array_equal(providers, getattr(self._visits, "providers", ())):
            offer(self._visits, providers)
            self._visits.tolls[:] = self._tolls[providers]

    def _table(self, endsystems: Ints) -> FloatMatrix:
        prices = np.empty((len(endsystems), len(self._visits.providers)))
        tabulate(self._visits, endsystems, prices)
        return prices

    def _typical_gap(self) -> float:
        """Return the median of the gaps in a sample, per unit. It is kept until the next `load`."""
        if self._gap is None:
            visits = self._visits
            count = min(_GAP_SAMPLE, 1 + _GAP_PRICES // len(visits.providers))
            sample = np.unique(np.linspace(0, len(visits.volume) - 1, count).astype(np.int64))
            prices = self._table(sample) / (visits.volume[sample, None] * visits.unit)
            visits.priced += int(np.isfinite(prices).sum())
            least = prices.min(axis=1)
            second = prices.min(axis=1, where=prices > least[:, None], initial=math.inf)
            gaps = second[second < math.inf] - least[second < math.inf]
            self._gap = float(np.median(gaps)) if len(gaps) else 0.0
        return self._gap

    def _move_tolls(self) -> None:
        """Raise the toll where load was turned away, and lower it where there is room.

        Without tolls, a full provider would keep whoever came first, not who gains most.
        """
        visits, offered = self._visits, self._visits.providers
        capacity = np.minimum(self._arrays.capacity[offered], self._arrays.sent.sum())
        excess = visits.current.load[offered] + visits.refused - capacity
        share = excess / np.maximum(capacity + visits.refused, math.ulp(0))
        tolls = self._tolls[offered] + _TOLL_STEP * self._typical_gap() * np.clip(share, -1, 1)
        visits.tolls[:] = self._tolls[offered] = np.maximum(tolls, 0.0)
        visits.refused[:] = 0.0


def _indices(values: ArrayLike, count: int, what: str) -> Ints:
    array = np.asarray(values)
    listed = array.ndim == 1 and len(array) > 0 and array.dtype.kind in "iu"
    if not (listed and array.min() >= 0 and array.max() < count):
        raise InputError(f"{what} must be a list of whole numbers from 0 to {count - 1}")
    return np.ascontiguousarray(array, np.int64)
