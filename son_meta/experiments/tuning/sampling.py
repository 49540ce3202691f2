"""Which setting to try next, and which of those tried are likely to be the best."""

import itertools
from collections.abc import Iterator, Sequence

import numpy as np

from son_meta.experiments.tuning.balance import SURVEY
from son_meta.experiments.tuning.cube import Cube
from son_meta.experiments.tuning.design import ALGORITHM
from son_meta.experiments.tuning.plan import EFFORT, Plan, Setting, Stream
from son_meta.experiments.tuning.surrogate import Surrogate, fitted_scales
from son_meta.experiments.tuning.trials import History, Trial
from son_meta.native import FloatMatrix, Floats

SAMPLERS = ("tpe", "random")
DRAWS = 200
"""After this many random settings in a row that were tried before, the space is exhausted."""
DEFAULTS_AT = (1, 4, 16)
"""The Pareto mode begins with the defaults at the budget divided by each of these."""
FEWEST_DRAWN, MOST_DRAWN = 6, 20
"""Between these, the model waits for one trial a dimension beyond the defaults."""
ELITE, CANDIDATES, STRANGERS = 5, 150, 100
"""Candidates are drawn round the elite, twice over, and strangers anywhere."""
BANDWIDTHS = (0.03, 0.1, 0.25)
OPTIMISM = (2.0, 1.0, 0.0)
"""In turn, the deviations below its predicted score at which a candidate is judged."""
SECOND_CHANCE = 0.25
"""This share of the trials goes to an algorithm drawn by lot, as one may only shine once tuned."""
REFIT_GROWTH = 1.2


class Sampler:
    """Proposes settings. Each depends only on the seed and the trials before it.

    As in TPE (Bergstra et al., 2011), candidates come from a Parzen density round the best trials,
    each within its algorithm's branch of the space. But one trial's score is too noisy to say
    which those are, so a Gaussian process names the best, and picks among the candidates.
    """

    def __init__(self, plan: Plan) -> None:
        self._plan, self._cube = plan, Cube(plan)
        self._places: list[Floats] = []
        self._scales: tuple[int, Floats] = 0, np.zeros(0)
        several, names = plan.design.several, plan.design.algorithms
        points: list[dict[str, object]] = [{ALGORITHM: k} if several else {} for k in names]
        for effort in (d for d in plan.space if d.name == EFFORT):
            budgets = (max(effort.low, effort.high // share) for share in DEFAULTS_AT)
            points = [point | {EFFORT: budget} for budget in budgets for point in points]
        self._defaults = [plan.setting(point) for point in points]
        self._warm_up = len(points) + min(MOST_DRAWN, max(FEWEST_DRAWN, len(plan.space)))
        self._warm_up = max(self._warm_up, SURVEY if plan.kinds else 0)

    def ask(self, trials: Sequence[Trial]) -> Setting | None:
        """Return a setting that has not been tried, if one can be found."""
        plan, tried = self._plan, [trial.setting for trial in trials]
        rng = np.random.default_rng(plan.seed_of(Stream.SAMPLER, len(trials)))
        # An algorithm whose defaults fail most likely cannot run on these instances at all.
        failed = [t.setting.params for t in trials[: len(self._defaults)] if t.error]
        unfit = [params for params in plan.design.defaults.values() if params in failed]
        barred = {plan.design.algorithm(params) for params in unfit} - {plan.design.algorithm({})}
        drawn = map(self._cube.setting, self._proposals(trials, rng))
        for setting in itertools.chain(self._defaults, plan.inherited, drawn):
            if setting not in tried and plan.design.algorithm(setting.params) not in barred:
                return setting
        return None

    def ranked(self, trials: Sequence[Trial]) -> list[Trial]:
        """Return the trials that could replace the defaults, the most promising first."""
        rivals = sorted((trial for trial in trials[1:] if trial.gaps), key=lambda t: t.rank)
        if self._plan.sampler == "random" or len(trials) < self._warm_up or not rivals:
            return rivals
        predicted = self._model(trials).predict(self._known(trials))[0]
        likely = sorted(rivals, key=lambda t: (t.infeasible / len(t.gaps), predicted[t.number]))
        # The model may have smoothed a narrow peak away, so the best as measured comes second.
        order = dict.fromkeys(trial.number for trial in [likely[0], rivals[0], *likely])
        return [trials[number] for number in order]

    def _proposals(self, trials: Sequence[Trial], rng: np.random.Generator) -> Iterator[Floats]:
        if self._plan.sampler == "tpe" and len(trials) >= self._warm_up:
            yield from self._promising(trials, rng)
        elif self._plan.sampler == "tpe":
            yield self._opening(len(trials), rng)
        yield from self._uniform(DRAWS, rng)

    def _opening(self, number: int, rng: np.random.Generator) -> Floats:
        """Return a row of a Latin hypercube or, every other time, a place near the defaults."""
        fixed = np.random.default_rng(self._plan.seed_of(Stream.SAMPLER, 0))
        count, choices = self._warm_up - len(self._defaults), self._cube.choices
        strata = np.array([fixed.permutation(count)[number % count] for _ in choices])
        shares = (strata + rng.random(len(choices))) / count
        spread = np.where(choices, np.floor(shares * choices), shares)
        if number % 2 == 0 or self._plan.kinds:  # The suite's weights need trials from all over.
            return spread
        defaults = self._cube.place(self._defaults[rng.integers(len(self._defaults))])
        near = self._around(defaults[None], 1, rng, BANDWIDTHS[-1:])[0]
        return np.where(np.isnan(near), spread, near)

    def _promising(self, trials: Sequence[Trial], rng: np.random.Generator) -> FloatMatrix:
        """Return candidates, the best first."""
        model, cube, effort = self._model(trials), self._cube, rng.random()

        def ordered(places: FloatMatrix, optimism: float) -> FloatMatrix:
            places = cube.tidied(places)
            if self._plan.pareto:  # The front is found as the best setting at each budget.
                places[:, -1] = effort
            mean, deviation = model.predict(places)
            return places[np.argsort(mean - optimism * deviation, kind="stable")]

        def offspring(ranked: FloatMatrix) -> FloatMatrix:
            leaders = np.unique(cube.algorithms(ranked), return_index=True)[1]
            return self._around(np.vstack([ranked[:ELITE], ranked[leaders]]), CANDIDATES, rng)

        known, optimism = ordered(self._known(trials), 0.0), OPTIMISM[len(trials) % len(OPTIMISM)]
        wide = ordered(np.vstack([offspring(known), self._uniform(STRANGERS, rng)]), optimism)
        found = ordered(np.vstack([wide, offspring(wide)]), optimism)
        if rng.random() < SECOND_CHANCE:
            lucky = rng.integers(len(self._plan.design.algorithms))
            return found[np.argsort(cube.algorithms(found) != lucky, kind="stable")]
        return found

    def _uniform(self, count: int, rng: np.random.Generator) -> FloatMatrix:
        choices = self._cube.choices
        shares = rng.random((count, len(choices)))
        return np.where(choices, np.floor(shares * choices), shares)

    def _around(
        self,
        centres: FloatMatrix,
        count: int,
        rng: np.random.Generator,
        bandwidths: Sequence[float] = BANDWIDTHS,
    ) -> FloatMatrix:
        """Draw from a Parzen density. A choice is drawn anew with the bandwidth as its chance."""
        places, width = rng.choice(centres, count), rng.choice(bandwidths, (count, 1))
        numbers = np.clip(rng.normal(places, width), 0, 1)
        redrawn = rng.random(places.shape) < width
        redrawn[:, 0] &= not self._plan.design.several
        choices = np.where(redrawn, self._uniform(count, rng), places)
        return np.where(self._cube.choices, choices, numbers)

    def _known(self, trials: Sequence[Trial]) -> FloatMatrix:
        return self._cube.filled(self._placed(trials))

    def _placed(self, trials: Sequence[Trial]) -> FloatMatrix:
        self._places += [self._cube.place(t.setting) for t in trials[len(self._places) :]]
        return np.array(self._places[: len(trials)])

    def _model(self, trials: Sequence[Trial]) -> Surrogate:
        """The scales are fitted at set counts, to the trials as they stood: resuming repeats it."""
        count = self._warm_up
        while (following := int(count * REFIT_GROWTH)) <= len(trials):
            count = following
        if self._scales[0] != count:
            then = History(self._plan, trials[:count]).trials
            self._scales = count, fitted_scales(self._cube.observations(then, self._placed(then)))
        return Surrogate(self._cube.observations(trials, self._placed(trials)), self._scales[1])
