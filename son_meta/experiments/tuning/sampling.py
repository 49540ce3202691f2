"""Optuna's part: which setting to try next, and which parameters mattered."""

import warnings
from collections.abc import Sequence

import optuna
from optuna.trial import FrozenTrial, TrialState

from son_meta.experiments.tuning.plan import EFFORT, Plan, Setting, Stream
from son_meta.experiments.tuning.trials import Trial

SAMPLERS = ("tpe", "random")
DRAWS = 200
"""After this many settings in a row that were tried before, the space counts as exhausted."""
DEFAULTS_AT = (1, 4, 16)
"""The Pareto mode begins with the defaults at the budget divided by each of these."""
FEWEST_FOR_IMPORTANCE = 5


class Sampler:
    """Proposes settings. Each depends only on the seed and the trials before it.

    Optuna stores no sampler state, so one sampler for all trials would repeat itself on resuming.
    """

    def __init__(self, plan: Plan) -> None:
        self._plan, self._tried = plan, list[Setting]()
        self._distributions = {d.name: d.distribution for d in plan.space}
        self._model = optuna.create_study(directions=["minimize"] * (1 + plan.pareto))
        self._openings = [plan.setting({})]
        for effort in (d for d in plan.space if d.name == EFFORT):
            budgets = (max(effort.low, effort.high // share) for share in DEFAULTS_AT)
            self._openings = [plan.setting({EFFORT: budget}) for budget in budgets]

    def tell(self, setting: Setting, frozen: FrozenTrial) -> None:
        self._tried.append(setting)
        if frozen.params.keys() != self._distributions.keys():
            return  # Defaults that lie outside the space say nothing about it.
        if frozen.state is TrialState.FAIL:
            # TPE ignores failures and would return to them, but it shuns a trial pruned at once.
            frozen = optuna.trial.create_trial(
                state=TrialState.PRUNED, params=frozen.params, distributions=frozen.distributions
            )
        self._model.add_trial(frozen)

    def ask(self) -> Setting | None:
        """Return a setting that has not been tried, if one can be found."""
        for setting in self._openings:
            if setting not in self._tried:
                return setting
        seed = self._plan.seed_of(Stream.SAMPLER, len(self._tried)) % 2**32
        random = optuna.samplers.RandomSampler(seed)
        first: optuna.samplers.BaseSampler = random
        if self._plan.sampler == "tpe":
            first = optuna.samplers.TPESampler(seed=seed, multivariate=True, constant_liar=False)
        for draw in range(DRAWS):
            self._model.sampler = random if draw else first
            asked = self._model.ask(self._distributions)
            setting = self._plan.setting(asked.params)
            self._model.tell(asked, state=TrialState.FAIL)
            if setting not in self._tried:
                return setting
        return None


def importances(plan: Plan, trials: Sequence[Trial]) -> dict[str, float]:
    """Return each dimension's share in telling the best trials from the rest, by PED-ANOVA."""
    inside = [t for t in trials if t.gaps and len(plan.point(t.setting)) == len(plan.space)]
    if len(inside) < FEWEST_FOR_IMPORTANCE or len({trial.rank for trial in inside}) == 1:
        return {}
    # The method needs only an order, so pruned trials, which Optuna would drop, can count.
    study, distributions = optuna.create_study(), {d.name: d.distribution for d in plan.space}
    for place, trial in enumerate(sorted(inside, key=lambda trial: trial.rank)):
        point = plan.point(trial.setting)
        study.add_trial(optuna.create_trial(value=place, params=point, distributions=distributions))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        best_share = max(0.1, 2 / len(inside))
        evaluator = optuna.importance.PedAnovaImportanceEvaluator(target_quantile=best_share)
        shares = optuna.importance.get_param_importances(
            study, evaluator=evaluator, params=list(distributions)
        )
    return {name: float(share) for name, share in shares.items()}
