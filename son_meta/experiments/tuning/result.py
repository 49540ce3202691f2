"""What a tuning shows while it runs, and what it found."""

import dataclasses
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from importlib import metadata
from typing import TYPE_CHECKING, Any, NamedTuple

from son_meta.experiments.tuning import cell
from son_meta.experiments.tuning.plan import Plan
from son_meta.experiments.tuning.trials import Trial
from son_meta.experiments.tuning.validation import CONFIDENCE, Finalist, Validation
from son_meta.files import StrPath
from son_meta.host.parameter_file import ParameterFile, write_params
from son_meta.host.parameters import Value
from son_meta.wording import percent

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame

FORMAT = "son-meta-tuning/1"


class Snapshot(NamedTuple):
    """A tuning in progress."""

    plan: Plan
    trials: Sequence[Trial]
    resumed: int
    """How many of the trials came from the store."""
    other_studies: int
    phase: str
    """trials, race or validation."""
    done: int
    total: int
    """With `done`, the phase's trials or runs."""
    status: str | None
    """What holds the work up."""


@dataclass(frozen=True, kw_only=True)
class Tuning:
    """The trials of a tuning, its winner, and whether that holds on unseen runs."""

    plan: Plan = field(repr=False)
    trials: Sequence[Trial] = field(repr=False)
    finalists: Sequence[Finalist] = field(repr=False)
    """The race's standing, or the Pareto front from cheapest to best."""
    winner: Finalist
    validation: Validation
    importances: Mapping[str, float]
    gap: float | None
    """The gap that was asked for, in percent."""
    warnings: Sequence[str]

    @property
    def algorithm(self) -> str:
        """The algorithm to give `solve`: the winner's if it is better, else the first."""
        return self._chosen.algorithm

    @property
    def neighbourhoods(self) -> dict[str, float] | None:
        """The mix to give `solve`; None for the problem's own."""
        return self._chosen.neighbourhoods

    @property
    def _chosen(self) -> ParameterFile:
        plan = self.plan
        return plan.design.run(self.winner.trial.setting.params if self.improved else plan.defaults)

    @property
    def improved(self) -> bool:
        """Whether validation showed the winner to be better than the defaults."""
        return self.validation.improved

    @property
    def feasible(self) -> bool:
        """Whether any run found a feasible solution."""
        duels = self.validation.duels.values()
        return (
            any(trial.infeasible < len(trial.gaps) for trial in self.trials)
            or any(finalist.infeasible < finalist.runs for finalist in self.finalists)
            or any(min(d.defaults_infeasible, d.tuned_infeasible) < d.runs for d in duels)
        )

    @property
    def params(self) -> dict[str, Value]:
        """The values to give `solve`: the winner's if it is better, else the defaults."""
        return {name: value for name, value in self._chosen.params.items() if value is not None}

    @property
    def evaluations(self) -> int | None:
        """The evaluation budget for which `params` were chosen."""
        return self.winner.trial.setting.evaluations

    @property
    def verdict(self) -> str:
        """The outcome in plain words."""
        if not self.feasible:
            nothing = "No run found a feasible solution, so settings are ranked by violation alone."
            if self.improved:
                return f"{nothing} The tuned setting comes closer; try it with a larger budget."
            return f"{nothing} None is shown to come closer than the defaults, which are kept."
        last = next(reversed(self.validation.duels.values()), None)
        if last is None or not (last.defaults_infeasible or last.tuned_infeasible):
            return self._judgement()
        return (
            f"{self._judgement()} In validation the winner had {last.tuned_infeasible:,} of "
            f"{last.runs:,} runs infeasible, and the defaults {last.defaults_infeasible:,}."
        )

    def _judgement(self) -> str:
        duels, kept = self.validation.duels, "The defaults are kept."
        if self.validation.error:
            return f"The tuned setting could not be validated: {self.validation.error}. {kept}"
        if all(duel.defaults == 0 for duel in duels.values()):
            return (
                f"The tuned setting is not better: the defaults reach the {self.plan.best} in "
                f"every run, which leaves nothing to gain; try a smaller budget. {kept}"
            )
        if self.winner.trial.setting.params == self.plan.defaults:
            return f"No tuned setting is better at this budget. {kept}"
        if worse := [name for name, duel in duels.items() if duel.low > 0]:
            where = "the held-out instances" if "held out" in worse else "fresh seeds"
            return f"The tuned setting is not better: it is worse on {where}. {kept}"
        overall = list(duels.values())[-1]
        if overall.tuned_infeasible > overall.defaults_infeasible:
            return f"The tuned setting is not better: more of its runs are infeasible. {kept}"
        if not self.improved:
            return f"The tuned setting is not better: these runs cannot tell the two apart. {kept}"
        better = (
            f"The tuned setting is better: a mean gap of {percent(overall.tuned)} "
            f"against {percent(overall.defaults)} on runs that had no part in choosing it."
        )
        if self.algorithm != (first := self.plan.design.algorithm({})):
            better += f" It runs {self.algorithm}; the defaults are those of {first}."
        if "held out" not in duels:
            return f"{better} No instance was held out, so others may differ."
        held_out = duels["held out"]
        if held_out.high < 0:
            return f"{better} It holds on the held-out instances."
        return (
            f"{better} The held-out instances alone do not confirm it: "
            f"{percent(held_out.tuned)} against {percent(held_out.defaults)} is within the noise."
        )

    def save(self, path: StrPath) -> None:
        """Write the parameter file that `solve` and `compare` take."""
        summary = _readable(self._summary())
        write_params(path, self.algorithm, self.params, summary, self.neighbourhoods)

    def to_dict(self) -> dict[str, Any]:
        """Return everything as a JSON document."""
        finalists = [
            _described(f.trial)
            | {"gap": f.gap, "runs": f.runs, "evaluations_used": f.evaluations}
            | {"infeasible": f.infeasible}
            for f in self.finalists
        ]
        return {
            "format": FORMAT,
            "algorithm": self.algorithm,
            "params": self.params,
            "neighbourhoods": self.neighbourhoods,
            **self._summary(),
            "front" if self.plan.pareto else "race": finalists,
            "warnings": list(self.warnings),
            "trials": [_described(trial) for trial in self.trials],
        }

    def to_frame(self, table: str = "trials") -> "DataFrame":
        """Return the "trials" or the "finalists" as a pandas data frame."""
        return cell.tuning_frame(self.to_dict(), table)

    def plot(self, kind: str | None = None) -> "Figure":
        """Return a matplotlib figure of the gaps: by "trials" or "parameters", or their "front"."""
        return cell.tuning_figure(self.to_dict(), kind)

    def _repr_html_(self) -> str:
        return cell.tuning_html(self.to_dict())

    def _summary(self) -> dict[str, Any]:
        plan, validation = self.plan, self.validation
        duels = {
            name.replace(" ", "_"): dataclasses.asdict(duel) | {"difference": duel.difference}
            for name, duel in validation.duels.items()
        }
        used = validation.absolute.get("tuned" if self.improved else "defaults", {})
        return {
            "verdict": self.verdict,
            "improved": self.improved,
            "feasible": self.feasible,
            "version": metadata.version("son-meta"),
            "study": plan.study_name,
            "trial_count": len(self.trials),
            "seed": plan.seed,
            "evaluations": self.evaluations,
            "time_limit": plan.budget.time_limit,
            "gap_asked": self.gap,
            "gap_reached": None if self.gap is None else self.winner.reaches(self.gap),
            "instances": [problem.name for problem in plan.training],
            "held_out": [problem.name for problem in plan.held_out],
            "absolute": {name: median for name, (_, median, _) in used.items()},
            "winner": dict(self.winner.trial.setting.params),
            "validation": {"confidence": CONFIDENCE, **duels},
            "importances": dict(self.importances),
        }


def _described(trial: Trial) -> dict[str, Any]:
    return {
        "number": trial.number,
        "state": trial.state,
        "params": dict(trial.setting.params),
        "evaluations": trial.setting.evaluations,
        "evaluations_used": trial.measurement.evaluations,
        "runs": len(trial.gaps),
        "gap": trial.gap if math.isfinite(trial.gap) else None,
        "infeasible": trial.infeasible,
        "error": trial.error,
    }


def _readable(value: Any) -> Any:
    """Return a document with short numbers and, as TOML has none, without nulls."""
    if isinstance(value, Mapping):
        return {key: _readable(item) for key, item in value.items() if item is not None}
    return float(f"{value:.6g}") if isinstance(value, float) else value
