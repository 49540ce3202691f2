"""From positions to the canvas, whose origin is its top left corner."""

import math
from typing import NamedTuple

import numpy as np

from son_meta.native import FloatMatrix
from son_meta.overlay.formats.geography import EARTH_RADIUS

WIDTH = 900
LOWEST, HIGHEST = 440, 740
_MARGINS = np.array([95, 50])
"""Room for the labels of the outermost sites."""
_POLAR = 84
"""Mercator's projection has no poles, so it stops at this latitude."""
_LEAST_DEGREES = 0.05
_TRUE_TO_SCALE = 40
"""A map of more degrees of latitude than this has no one scale."""


class Frame(NamedTuple):
    """A window on a plane, or on the globe in Mercator's projection."""

    height: int
    centre: FloatMatrix
    scale: float
    globe: bool

    def place(self, points: FloatMatrix) -> FloatMatrix:
        flat = _mercator(points) if self.globe else points
        return (flat - self.centre) * (self.scale, -self.scale) + (WIDTH / 2, self.height / 2)

    def window(self) -> tuple[float, float, float, float]:
        """Return the west, east, south and north of a map. Longitudes may pass 180."""
        half = np.array([WIDTH, self.height]) / 2 / self.scale
        (west, low), (east, high) = self.centre - half, self.centre + half
        return west, east, _latitude(low), _latitude(high)

    def grid(self) -> list[FloatMatrix]:
        """Return some meridians and parallels."""
        west, east, south, north = self.window()
        step = min(30, _round_below((east - west) / 4))

        def rounds(low: float, high: float) -> list[float]:
            return [step * k for k in range(math.ceil(low / step), math.floor(high / step) + 1)]

        lines = [[(x, south), (x, north)] for x in rounds(west, east)]
        lines += [[(west, y), (east, y)] for y in rounds(south, north)]
        return [self.place(np.array(line)) for line in lines]

    def scale_bar(self) -> tuple[float, str] | None:
        """Return a length on the canvas, and what it stands for at the middle of the map."""
        _, _, south, north = self.window()
        if north - south > _TRUE_TO_SCALE:
            return None
        km = math.radians(EARTH_RADIUS) * math.cos(math.radians(_latitude(self.centre[1])))
        length = _round_below(WIDTH / 6 * km / self.scale)
        return length / km * self.scale, f"{length:,g} km"


def framing(points: FloatMatrix, globe: bool) -> Frame:
    flat = _mercator(points) if globe else points
    low, high = flat.min(axis=0), flat.max(axis=0)
    span = np.maximum(high - low, _LEAST_DEGREES if globe else 1e-9 * (high - low).max() or 1)
    scale = float(((np.array([WIDTH, HIGHEST]) - 2 * _MARGINS) / span).min())
    height = max(LOWEST, round(span[1] * scale + 2 * _MARGINS[1]))
    return Frame(height, (low + high) / 2, scale, globe)


def unwrapped(points: FloatMatrix) -> FloatMatrix:
    """Cut the globe where there are no sites, so that a network can span the Pacific."""
    east = np.unique(points[:, 0])
    gaps = np.diff(east, append=east[0] + 360)
    # The usual view of the world is worth a somewhat wider map.
    if gaps.max() <= 1.5 * gaps[-1]:
        return points
    return points + np.outer(points[:, 0] <= east[gaps.argmax()], (360, 0))


def _mercator(points: FloatMatrix) -> FloatMatrix:
    latitude = np.radians(np.clip(points[:, 1], -_POLAR, _POLAR))
    return np.column_stack([points[:, 0], np.degrees(np.arcsinh(np.tan(latitude)))])


def _latitude(y: float) -> float:
    return math.degrees(math.atan(math.sinh(math.radians(y))))


def _round_below(value: float) -> float:
    power = 10.0 ** math.floor(math.log10(value))
    return max((step * power for step in (2, 5) if step * power <= value), default=power)
