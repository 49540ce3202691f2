"""Trials as a model can learn from them: points in the unit cube, and comparable scores."""

from collections.abc import Sequence

import numpy as np

from son_meta.experiments.tuning.design import WEIGHT
from son_meta.experiments.tuning.plan import Plan, Setting
from son_meta.experiments.tuning.surrogate import Observations
from son_meta.experiments.tuning.trials import Trial
from son_meta.native import FloatMatrix, Floats

MOST_OBSERVATIONS = 200
"""A model's cost is cubic in them. Half are the latest trials, and half the best before those."""
GOOD_SHARE = 0.25
SWEEPS = 10


class Cube:
    """A plan's space with every number scaled from 0 to 1, and every choice numbered."""

    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        self.choices = np.array([len(dimension.choices) for dimension in plan.space])
        """For each dimension, how many; 0 for a number."""
        self._blank = np.where(self.choices, 0.0, 0.5)
        has = plan.design.has
        self._active = np.array(
            [[has(name, d.name) for d in plan.space] for name in plan.design.algorithms]
        )
        self._weights = plan.design.point({WEIGHT + k: w for k, w in plan.design.weights.items()})

    def place(self, setting: Setting) -> Floats:
        """Return where a setting lies, with NaN for a default that the algorithm works out."""
        point = self._weights | self._plan.point(setting)
        row = [d.place(point[d.name]) if d.name in point else np.nan for d in self._plan.space]
        return self.tidied(np.array([row]))[0]

    def setting(self, place: Floats) -> Setting:
        return self._plan.setting({d.name: d.at(x) for d, x in zip(self._plan.space, place)})

    def algorithms(self, places: FloatMatrix) -> np.ndarray:
        """Return the number of each place's algorithm."""
        return places[:, 0].astype(int) if len(self._active) > 1 else np.zeros(len(places), int)

    def tidied(self, places: FloatMatrix) -> FloatMatrix:
        """Make places equal in the dimensions that belong to other algorithms than theirs."""
        return np.where(self._active[self.algorithms(places)], places, self._blank)

    def filled(self, places: FloatMatrix) -> FloatMatrix:
        return np.where(np.isnan(places), self._blank, places)

    def observations(self, trials: Sequence[Trial], places: FloatMatrix) -> Observations:
        scores, noise = _scores(trials)
        # Defaults outside the space speak for their algorithm, but hardly for any one place.
        noise += np.isnan(places).any(axis=1) * scores.var()
        latest = np.arange(len(trials))[-MOST_OBSERVATIONS // 2 :]
        kept = [*np.argsort(scores[: latest[0]], kind="stable")[: MOST_OBSERVATIONS // 2], *latest]
        return Observations(self.filled(places[kept]), scores[kept], noise[kept], self.choices > 0)


def _scores(trials: Sequence[Trial]) -> tuple[Floats, Floats]:
    """Return each trial's score, and its variance. A trial that failed scores as the worst.

    It is the logarithm of its mean gap plus a good trial's: straight among the good, while no
    disaster swamps them. The gap is divided by the hardness of its cases, so that pruned trials
    compare with complete ones.
    """
    runs = np.array([len(trial.gaps) for trial in trials])
    owner, case = np.repeat(np.arange(len(trials)), runs), np.concatenate([*map(np.arange, runs)])
    good = np.quantile([t.gap for t in trials if t.gaps and t.gap > 0] or [1.0], GOOD_SHARE)
    logs = np.log1p(np.concatenate([trial.gaps for trial in trials]) / good)
    counts, hardness = np.maximum(runs, 1), np.zeros(runs.max())
    for _ in range(SWEEPS):
        scores = np.bincount(owner, logs - hardness[case], len(trials)) / counts
        hardness = np.bincount(case, logs - scores[owner]) / np.bincount(case)
    freedom = max(1, len(logs) - np.count_nonzero(runs) - len(hardness) + 1)
    variance = ((logs - scores[owner] - hardness[case]) ** 2).sum() / freedom
    # Of the mean, as that is what is asked for: a mean of logarithms would favour gambles.
    found, usual = (np.bincount(owner, np.exp(x), len(trials)) for x in (logs, hardness[case]))
    scores = np.log(np.where(runs, found, 1) / np.where(runs, usual, 1))
    return np.where(runs, scores, scores[runs > 0].max()), variance / np.where(runs, runs, np.inf)
