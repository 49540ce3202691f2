"""The course of a tuning: trials, the race, and validation."""

import datetime
from collections.abc import Callable

from son_meta.errors import PluginError
from son_meta.experiments.executors import Executor
from son_meta.experiments.tuning.importance import importances
from son_meta.experiments.tuning.plan import Plan, Setting
from son_meta.experiments.tuning.result import Snapshot, Tuning
from son_meta.experiments.tuning.sampling import Sampler
from son_meta.experiments.tuning.scoring import CHARGE, Measurement, RunFailed, Runner
from son_meta.experiments.tuning.study import Study
from son_meta.experiments.tuning.trials import History, State, Trial, thawed
from son_meta.experiments.tuning.validation import Judge
from son_meta.search.result import Result

MOST_OPENING_FAILURES = 20
"""If this many trials fail before one but the defaults has worked, the rest are not tried."""
INHERITED = 10


class Tuner:
    """Trials come one after another and only their runs are parallel.

    So the result depends neither on the number of workers nor on interruptions.
    """

    def __init__(
        self, plan: Plan, study: Study, executor: Executor, on_progress: Callable[[Snapshot], None]
    ) -> None:
        self._plan, self._study = plan, study
        self._executor, self._on_progress = executor, on_progress
        self._history, self._sampler = History(plan), Sampler(plan)
        self._runner = Runner(plan, executor, self._tick)
        self._phase, self._done, self._total, self._resumed = "trials", 0, 0, 0

    def run(self, trials: int, gap: float | None) -> Tuning:
        plan, history = self._plan, self._history
        self._search(trials)
        warnings = self._warnings(trials)
        judge = Judge(plan, history, self._runner, self._study, self._begin)
        finalists = (
            judge.front() if plan.pareto else judge.race(self._sampler.ranked(history.trials))
        )
        if not finalists:
            raise PluginError(f"no finalist is left: {judge.failures[0]}")
        winner = finalists[0]
        if plan.pareto:
            winner = next(
                (f for f in finalists if gap is not None and f.reaches(gap)), finalists[-1]
            )
        algorithm = plan.design.algorithm(winner.trial.setting.params)
        return Tuning(
            plan=plan,
            trials=tuple(history.trials),
            finalists=tuple(finalists),
            winner=winner,
            validation=judge.validate(winner.trial.setting),
            importances=importances(plan, history.trials, algorithm),
            gap=gap,
            warnings=(*warnings, *judge.failures),
        )

    def _search(self, trials: int) -> None:
        history, sampler = self._history, self._sampler
        self._study.note({"plan": self._plan.description})
        self._inherit()
        for trial in thawed(self._study.trials)[:trials]:
            history.add(trial)
        self._resumed = len(history.trials)
        self._begin("trials", trials)
        while len(history.trials) < trials and (setting := sampler.ask(history.trials)):
            self._check_failures(MOST_OPENING_FAILURES)
            began = datetime.datetime.now()
            history.add(self._try(setting))
            frozen = history.frozen(history.trials[-1])
            frozen.datetime_start = began
            self._study.add(frozen)
            self._tick(0)
        self._check_failures(1)

    def _inherit(self) -> None:
        """Costs from other code, such as an earlier release, are void; its settings are not."""
        plan, study = self._plan, self._study
        if not study.trials and (stored := study.predecessor(plan.description)):
            earlier = History(plan, thawed(stored)).trials
            tuned = [t for t in earlier if t.gaps and t.setting.params != plan.defaults]
            best = sorted(tuned, key=lambda trial: trial.rank)[:INHERITED]
            study.note({"inherited": [plan.point(trial.setting) for trial in best]})
        plan.inherited[:] = map(plan.setting, study.notes.get("inherited", ()))

    def _try(self, setting: Setting) -> Trial:
        history, results = self._history, list[Result]()
        number = len(history.trials)
        state: State = "complete"
        for look in history.looks:
            if results and history.is_hopeless(Measurement.of(results).ends):
                state = "pruned"
                break
            try:
                results += self._runner.run(setting, history.cases[len(results) : look])
            except RunFailed as failure:
                if number == 0:  # There is then nothing to beat, and the fault is no tuned value's.
                    failure.error.args = (f"the first trial, with the defaults, failed: {failure}",)
                    raise failure.error from None
                return Trial(number, setting, "failed", Measurement([], 0.0, {}), str(failure))
        return Trial(number, setting, state, Measurement.of(results))

    def _check_failures(self, enough: int) -> None:
        tuned = self._history.trials[1:]
        if len(tuned) >= enough and all(trial.error for trial in tuned):
            raise PluginError(f"every trial but the defaults failed; {self._failure(tuned[0])}")

    def _warnings(self, wanted: int) -> list[str]:
        trials, warnings = self._history.trials, []
        if failed := [trial for trial in trials if trial.error]:
            count = f"{len(failed)} of {len(trials)} trials failed"
            warnings.append(f"{count}; {self._failure(failed[0])}")
        if unfit := sum(trial.infeasible for trial in trials):
            runs = sum(len(trial.gaps) for trial in trials)
            warnings.append(
                f"{unfit:,} of the trials' {runs:,} runs were infeasible; each counts as a gap "
                f"{CHARGE:g} to {2 * CHARGE:g} points above the worst feasible, by its violation"
            )
        if len(trials) < wanted:
            warnings.append(f"no untried setting was found after {len(trials)} trials")
        return warnings

    def _failure(self, trial: Trial) -> str:
        return f"trial {trial.number}, with {self._plan.spelt(trial.setting)}: {trial.error}"

    def _begin(self, phase: str, total: int) -> None:
        self._phase, self._done, self._total = phase, 0, total
        self._tick(0)

    def _tick(self, runs: int) -> None:
        trials = self._history.trials
        self._done = len(trials) if self._phase == "trials" else self._done + runs
        progress = (self._phase, self._done, self._total, self._executor.status)
        self._on_progress(
            Snapshot(self._plan, trials, self._resumed, self._study.others, *progress)
        )
