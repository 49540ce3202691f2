"""How one anneal cools, and how its guide hardens into the true cost."""

import math
from typing import NamedTuple, Self

import numpy as np

from son_meta.overlay.circuits.trial import Trial
from son_meta.search.random import Random

_HOT, _HOT_WITH_CHOICES, _COLD = 0.45, 1.2, 0.025
"""Temperatures, over `typical_change`."""
_SLOPE, _LAST_SLOPE = 0.45, 0.05
_SPREAD, _WIDEST_SPREAD, _WIDENING = 2.0, 6.0, 0.25
"""A schedule's numbers lie within a factor of the usual ones, which grows while none gains."""
_SHORT_RAMP, _LAST_RAMP = 0.15, 0.012
_BLEND_ENDS = 0.25
_SHORT, _BLENDED = 0.15, 0.75
"""The chances that a schedule begins on a short ramp, and on the staircases' trend."""


class Schedule(NamedTuple):
    """A path from warmth 1 to warmth 0. No one path suits every tariff, so each is drawn anew."""

    hot: float
    slope: float
    ramp: float
    blended: bool

    @classmethod
    def drawn(cls, choices: bool, idle: int, rng: Random) -> Self:
        """Draw one, after `idle` anneals in vain. `choices` of provider take more heat."""
        spread = min(_SPREAD + _WIDENING * idle, _WIDEST_SPREAD)
        hot, slope = (spread ** (2 * rng.uniform() - 1) for _ in range(2))
        hot *= _HOT_WITH_CHOICES if choices else _HOT
        ramp = _SHORT_RAMP if rng.uniform() < _SHORT else 1.0
        # The trend hides designs that fill small circuits to the brim, so it too gives way.
        blended = choices and rng.uniform() < _BLENDED * _SPREAD / spread
        return cls(hot, _SLOPE * slope, ramp, blended)

    def temperature(self, warmth: float) -> float:
        return _between(_COLD, self.hot, warmth)

    def guide(self, warmth: float) -> tuple[float, float, float]:
        """Return the slope, blend and ramp, as `Pricer` describes them."""
        blend = self.blended * max(0.0, warmth - _BLEND_ENDS) / (1 - _BLEND_ENDS)
        slope = self.slope * _between(_LAST_SLOPE / _SLOPE, 1.0, warmth)
        return slope * (1 - blend / 2), blend, _between(_LAST_RAMP, self.ramp, warmth)


def _between(cold: float, hot: float, warmth: float) -> float:
    return cold * (hot / cold) ** warmth


def typical_change(trial: Trial) -> float:
    """Return the size of the changes in cost that shape the kept design."""
    arrays, kept, backbone = trial.arrays, trial.kept, trial.arrays.backbone
    tariffs, load, hops = backbone.tariffs, kept.load.reshape(-1, 2).sum(axis=1), kept.hops.sum()
    sizes = [1e-6 * trial.cost()]
    if hops:
        owner = np.repeat(np.arange(len(load)), np.diff(tariffs.starts))
        smallest = np.full(len(load), np.inf)
        np.minimum.at(smallest, owner, np.where(tariffs.fee > 0, tariffs.fee, np.inf))
        circuit = np.where(smallest < np.inf, smallest, 0)[load > 0].mean()
        # Small routes pack finely, so they want less heat than a circuit's fee suggests.
        sizes.append(math.sqrt(circuit * min(circuit, backbone.rate @ load / hops)))
        sizes.append(0.1 * backbone.price[kept.load > 0] @ kept.load[kept.load > 0] / hops)
        sizes.append(0.3 * arrays.relay_fee[kept.passing > 0].sum() / np.count_nonzero(load))
    if len(movable := arrays.movable):
        first, second = (arrays.options[arrays.option_starts[movable] + k] for k in (0, 1))
        sizes.append(
            np.median(arrays.attachment[movable, second] - arrays.attachment[movable, first])
        )
        sizes.append(0.3 * arrays.fee[kept.members > 0].mean())
    return float(max(sizes))
