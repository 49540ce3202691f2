"""The finished trials of a study, their scores, and the rule that prunes the next."""

import dataclasses
import math
import statistics
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

import optuna
from optuna.trial import FrozenTrial, TrialState

from son_meta.experiments.tuning.plan import Plan, Setting, Stream
from son_meta.experiments.tuning.scoring import Measurement, References

State = Literal["complete", "pruned", "failed"]

FIRST_LOOK = 4
"""The fewest runs on which a trial is pruned."""
LOOKS = 3
RIVALS = 4
"""The fewest earlier trials against which one is pruned."""
_RECORD = "son_meta"


@dataclass(frozen=True)
class Trial:
    """One setting, and how it did."""

    number: int
    setting: Setting
    state: State
    measurement: Measurement = field(repr=False)
    error: str | None = None
    gaps: Sequence[float] = field(default=(), repr=False)
    """For each run, percent above the lowest cost that any trial found on its instance."""

    @property
    def gap(self) -> float:
        """The mean gap, over fewer runs if it was pruned; infinity if it failed."""
        return statistics.fmean(self.gaps) if self.gaps else math.inf

    @property
    def rank(self) -> tuple[int, float]:
        """Orders trials from best to worst. Gaps compare only over the same runs."""
        return -len(self.gaps), self.gap


class History:
    """The trials so far, scored against the lowest costs so far."""

    def __init__(self, plan: Plan) -> None:
        self.trials: list[Trial] = []
        self.references = References()
        self.cases = plan.cases(Stream.TRIALS, plan.size)
        self._plan = plan
        # Optuna cannot change a finished trial's value, so its references stay the first trial's.
        self._frozen_references = References()

    @property
    def looks(self) -> list[int]:
        """The numbers of runs after which a trial is judged. The last is all of them."""
        size = len(self.cases)
        early = [] if self._plan.pareto else [size >> halved for halved in range(LOOKS, 0, -1)]
        return [*(runs for runs in early if runs >= FIRST_LOOK), size]

    def add(self, trial: Trial) -> None:
        if not self.trials:
            self._frozen_references.see(self.cases, trial.measurement.costs)
        if self.references.see(self.cases, trial.measurement.costs):
            self.trials = [self._scored(earlier) for earlier in self.trials]
        self.trials.append(self._scored(trial))

    def is_hopeless(self, costs: Sequence[float]) -> bool:
        """Return whether most earlier trials that got this far did better on the same runs."""
        runs = len(costs)
        rivals = [math.fsum(t.gaps[:runs]) for t in self.trials if len(t.gaps) >= runs]
        if len(rivals) < RIVALS:
            return False
        return math.fsum(self.references.gaps(self.cases, costs)) > statistics.median(rivals)

    def frozen(self, trial: Trial) -> FrozenTrial:
        """Return a trial as Optuna stores it. `thawed` is the inverse."""
        plan, measurement = self._plan, trial.measurement
        gaps = self._frozen_references.gaps(self.cases, measurement.costs)
        steps = {n: statistics.fmean(gaps[:n]) for n in self.looks if n <= len(gaps)}
        values = [steps[len(gaps)]] if gaps else None
        if values and plan.pareto:
            values, steps = [*values, measurement.evaluations], {}
        point = plan.point(trial.setting)
        record = {"number": trial.number, "budget": trial.setting.evaluations}
        return optuna.trial.create_trial(
            state=TrialState.FAIL if trial.state == "failed" else TrialState[trial.state.upper()],
            values=values,
            params=point,
            distributions={d.name: d.distribution for d in plan.space if d.name in point},
            intermediate_values=steps,
            user_attrs={
                "params": dict(trial.setting.params),
                _RECORD: record | {"error": trial.error} | measurement._asdict(),
            },
        )

    def _scored(self, trial: Trial) -> Trial:
        gaps = self.references.gaps(self.cases, trial.measurement.costs)
        return dataclasses.replace(trial, gaps=gaps)


def thawed(stored: Iterable[FrozenTrial]) -> list[Trial]:
    """Return the trials of a stored study, without any that another tool has put there."""
    states: dict[TrialState, State] = {TrialState.COMPLETE: "complete", TrialState.PRUNED: "pruned"}
    trials: list[Trial] = []
    for frozen in stored:
        record: dict[str, Any] = frozen.user_attrs.get(_RECORD, {})
        if record.get("number") == len(trials):
            setting = Setting(frozen.user_attrs["params"], record["budget"])
            measurement = Measurement(*(record[name] for name in Measurement._fields))
            state = states.get(frozen.state, "failed")
            trials.append(Trial(len(trials), setting, state, measurement, record["error"]))
    return trials


def pareto_front(points: Iterable[tuple[float, float]]) -> list[int]:
    """Return the places of the (evaluations, gap) points that no other beats, cheapest first."""
    front, lowest = [], math.inf
    for place, (_, gap) in sorted(enumerate(points), key=lambda item: item[1]):
        if gap < lowest:
            front.append(place)
            lowest = gap
    return front
