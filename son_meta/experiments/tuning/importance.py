"""Which parameters mattered."""

import warnings
from collections.abc import Sequence

import optuna

from son_meta.experiments.tuning.design import ALGORITHM
from son_meta.experiments.tuning.plan import Plan
from son_meta.experiments.tuning.trials import Trial

FEWEST_FOR_IMPORTANCE = 5


def importances(plan: Plan, trials: Sequence[Trial], algorithm: str) -> dict[str, float]:
    """Return each dimension's share in telling an algorithm's best trials, by PED-ANOVA."""
    space = plan.space_of(algorithm)
    own = [t for t in trials if t.gaps and plan.design.algorithm(t.setting.params) == algorithm]
    inside = [trial for trial in own if len(plan.point(trial.setting)) == len(space)]
    space = [d for d in space if not (plan.design.several and d.name == ALGORITHM)]
    if (
        not space
        or len(inside) < FEWEST_FOR_IMPORTANCE
        or len({trial.rank for trial in inside}) == 1
    ):
        return {}
    # The method needs only an order, so pruned trials, which Optuna would drop, can count.
    study, distributions = optuna.create_study(), {d.name: d.distribution for d in space}
    for place, trial in enumerate(sorted(inside, key=lambda trial: trial.rank)):
        point = {k: x for k, x in plan.point(trial.setting).items() if k in distributions}
        study.add_trial(optuna.create_trial(value=place, params=point, distributions=distributions))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        best_share = max(0.1, 2 / len(inside))
        evaluator = optuna.importance.PedAnovaImportanceEvaluator(target_quantile=best_share)
        shares = optuna.importance.get_param_importances(
            study, evaluator=evaluator, params=list(distributions)
        )
    return {name: float(share) for name, share in shares.items()}
