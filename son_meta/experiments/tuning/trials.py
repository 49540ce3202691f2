"""The finished trials of a study, their scores, and the rule that prunes the next."""

import dataclasses
import math
import statistics
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

import optuna
from optuna.trial import FrozenTrial, TrialState

from son_meta.experiments.tuning.balance import Balanced
from son_meta.experiments.tuning.plan import Plan, Setting, Stream
from son_meta.experiments.tuning.scoring import End, Measurement, References, count_infeasible

State = Literal["complete", "pruned", "failed"]

FIRST_LOOK = 4
"""The fewest runs on which a trial is pruned."""
LOOKS = 3
RIVALS = 4
"""The fewest earlier trials against which one is pruned."""
STORED_CHARGE = 1e9
"""An infeasible run's least gap in Optuna, whose values must stay above any that are to come."""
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
    """For each run, percent above the lowest cost that any trial found on its instance.

    An infeasible run is charged 100 to 200 points more than the worst feasible one.
    """

    @property
    def infeasible(self) -> int:
        """How many of its runs found no feasible solution."""
        return count_infeasible(self.measurement.ends)

    @property
    def gap(self) -> float:
        """The mean gap, over fewer runs if it was pruned; infinity if it failed."""
        return statistics.fmean(self.gaps) if self.gaps else math.inf

    @property
    def rank(self) -> tuple[int, int, float]:
        """Orders trials from best to worst. Gaps compare only over the same runs."""
        return -len(self.gaps), self.infeasible, self.gap


class History:
    """The trials so far, scored against the lowest costs so far."""

    def __init__(self, plan: Plan, trials: Sequence[Trial] = ()) -> None:
        self.references = Balanced(plan.kinds) if plan.kinds else References()
        self.cases = plan.cases(Stream.TRIALS, plan.size)
        self._plan = plan
        # Optuna cannot change a finished trial's value, so its references stay the first found.
        self._frozen_references = References()
        for trial in trials:
            self._see(trial)
        self.trials = [self._scored(trial) for trial in trials]

    @property
    def looks(self) -> list[int]:
        """The numbers of runs after which a trial is judged. The last is all of them."""
        size = len(self.cases)
        early = [] if self._plan.pareto else [size >> halved for halved in range(LOOKS, 0, -1)]
        step = len(set(self._plan.kinds)) or 1  # On the suite, a look has seen every problem alike.
        return sorted(
            {*(runs // step * step for runs in early if runs >= max(FIRST_LOOK, step)), size}
        )

    def add(self, trial: Trial) -> None:
        if self._see(trial):
            self.trials = [self._scored(earlier) for earlier in self.trials]
        self.trials.append(self._scored(trial))

    def is_hopeless(self, ends: Sequence[End]) -> bool:
        """Return whether most earlier trials that got this far did better on the same runs."""
        runs = len(ends)
        rivals = sorted(
            (count_infeasible(trial.measurement.ends[:runs]), math.fsum(trial.gaps[:runs]))
            for trial in self.trials
            if len(trial.gaps) >= runs
        )
        if len(rivals) < RIVALS:
            return False
        middle = statistics.median_low(rivals), statistics.median_high(rivals)
        median = tuple(map(statistics.fmean, zip(*middle)))
        return (count_infeasible(ends), math.fsum(self.references.gaps(self.cases, ends))) > median

    def frozen(self, trial: Trial) -> FrozenTrial:
        """Return a trial as Optuna stores it. `thawed` is the inverse."""
        plan, measurement = self._plan, trial.measurement
        ends = measurement.ends
        gaps = self._frozen_references.gaps(self.cases, ends)
        if isinstance(self.references, Balanced):
            gaps = self.references.weighed(self.cases, ends, gaps)
        gaps = [
            STORED_CHARGE * (1 + math.log1p(end.violation) / 1e4) if end.violation else gap
            for end, gap in zip(ends, gaps)
        ]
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

    def _see(self, trial: Trial) -> bool:
        self._frozen_references.see(self.cases, trial.measurement.ends, revise=False)
        return self.references.see(self.cases, trial.measurement.ends)

    def _scored(self, trial: Trial) -> Trial:
        gaps = self.references.gaps(self.cases, trial.measurement.ends)
        return dataclasses.replace(trial, gaps=gaps)


def thawed(stored: Iterable[FrozenTrial]) -> list[Trial]:
    """Return the trials of a stored study, without any that another tool has put there."""
    states: dict[TrialState, State] = {TrialState.COMPLETE: "complete", TrialState.PRUNED: "pruned"}
    trials: list[Trial] = []
    for frozen in stored:
        record: dict[str, Any] = frozen.user_attrs.get(_RECORD, {})
        if record.get("number") == len(trials):
            setting = Setting(frozen.user_attrs["params"], record["budget"])
            measurement = Measurement(**{k: record[k] for k in Measurement._fields if k in record})
            state = states.get(frozen.state, "failed")
            trials.append(Trial(len(trials), setting, state, measurement, record["error"]))
    return trials


def pareto_front(points: Iterable[tuple[float, ...]]) -> list[int]:
    """Return the places of the points that no other beats, cheapest first.

    A point is its evaluations, and then its scores in order of importance.
    """
    front, lowest = [], [math.inf]
    for place, (_, *scores) in sorted(enumerate(points), key=lambda item: item[1]):
        if scores < lowest:
            front.append(place)
            lowest = scores
    return front
