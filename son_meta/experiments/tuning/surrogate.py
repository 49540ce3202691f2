"""A Gaussian process that pools the noisy scores of neighbouring trials."""

import math
from typing import NamedTuple

import numpy as np
from scipy import linalg, optimize

from son_meta.native import Bools, FloatMatrix, Floats

LENGTH_A_ROOT_DIMENSION, NUGGET = 0.3, 0.01
"""What the length scales and the unexplained variance are taken to be before any data."""
FITTING_STEPS = 25
_JITTER = 1e-6


class Observations(NamedTuple):
    """Points in the unit cube, with a score and its variance. Choices are numbered instead."""

    points: FloatMatrix
    scores: Floats
    noise: Floats
    categorical: Bools

    def standardised(self) -> tuple[Floats, Floats]:
        spread = float(self.scores.std()) or 1.0
        return (self.scores - self.scores.mean()) / spread, self.noise / spread**2 + _JITTER

    def distances(self, others: FloatMatrix) -> Floats:
        """Return the squares, by other point, own point and dimension."""
        squares = (others[:, None, :] - self.points[None, :, :]) ** 2
        squares[:, :, self.categorical] = squares[:, :, self.categorical] > 0
        return squares


class Surrogate:
    """A Matérn 5/2 process with a length scale for each dimension."""

    def __init__(self, seen: Observations, scales: Floats) -> None:
        """`scales` come from `fitted_scales`, perhaps on fewer observations."""
        self._seen, self._lengths = seen, np.exp(scales[:-2])
        self._variance, nugget = np.exp(scales[-2:])
        scores, noise = seen.standardised()
        covariance = self._covariance(seen.points) + np.diag(noise + nugget)
        self._inverse = _inverted(covariance)[0]
        # Weighted so, a crowd of good trials counts as one, and far places are not thought good.
        self._level = self._inverse.sum(axis=0) @ scores / self._inverse.sum()
        self._weights = self._inverse @ (scores - self._level)

    def predict(self, points: FloatMatrix) -> tuple[Floats, Floats]:
        """Return the mean and deviation of the score, in deviations of the scores seen."""
        cross = self._covariance(points)
        variance = self._variance - ((cross @ self._inverse) * cross).sum(axis=1)
        return self._level + cross @ self._weights, np.sqrt(np.maximum(variance, 0))

    def _covariance(self, points: FloatMatrix) -> FloatMatrix:
        squares = self._seen.distances(points) @ self._lengths**-2
        covariance: FloatMatrix = self._variance * _matern(squares)[0]
        return covariance


def fitted_scales(seen: Observations) -> Floats:
    """Return the likeliest logarithms of the length scales, the variance and the nugget."""
    (scores, noise), squares = seen.standardised(), seen.distances(seen.points)
    count = seen.points.shape[1]
    prior = np.log([LENGTH_A_ROOT_DIMENSION * math.sqrt(count)] * count + [1.0, NUGGET])

    def loss(scales: Floats) -> tuple[float, Floats]:
        stretch, (variance, nugget) = np.exp(-2 * scales[:-2]), np.exp(scales[-2:])
        correlation, slope = _matern(squares @ stretch)
        inverse, log_determinant = _inverted(variance * correlation + np.diag(noise + nugget))
        weights = inverse @ (scores - inverse.sum(axis=0) @ scores / inverse.sum())
        pull, astray = (inverse - np.outer(weights, weights)) / 2, scales - prior
        by_length = -2 * variance * stretch * np.tensordot(pull * slope, squares)
        gradient = [*by_length, variance * (pull * correlation).sum(), nugget * pull.trace()]
        return (scores @ weights + log_determinant + astray @ astray) / 2, gradient + astray

    bounds, options = optimize.Bounds(prior - 5, prior + 5), {"maxfun": FITTING_STEPS, "ftol": 1e-4}
    best = optimize.minimize(loss, prior, jac=True, bounds=bounds, options=options)
    return np.asarray(best.x)


def _matern(squares: FloatMatrix) -> tuple[FloatMatrix, FloatMatrix]:
    """Return the correlation at squared distances, and its derivative by them."""
    reach = np.sqrt(5 * squares)
    decay = np.exp(-reach)
    return (1 + reach + reach**2 / 3) * decay, -5 / 6 * (1 + reach) * decay


def _inverted(covariance: FloatMatrix) -> tuple[FloatMatrix, float]:
    """Return the inverse, and the logarithm of the determinant."""
    factor = linalg.cho_factor(covariance)
    return linalg.cho_solve(factor, np.eye(len(covariance))), 2 * np.log(factor[0].diagonal()).sum()
