"""What `solve` shows when it is asked for its progress."""

import math

from son_meta.notebook.progress import Meter, Step
from son_meta.search.observer import Observer, Progress
from son_meta.search.problem import Problem
from son_meta.search.result import Result
from son_meta.wording import outlook, rounded


class Metered(Observer):
    def __init__(self, meter: Meter) -> None:
        self._meter, self._algorithm, self._sense = meter, "", 1
        self._ending = ""

    def compiling(self) -> None:
        self._meter.show(Step(None, "compiling to machine code, once and off the clock"), True)

    def started(self, problem: Problem, algorithm: str, seed: int) -> None:
        self._algorithm, self._sense = algorithm, problem._sense

    def expecting(self, seconds: float, stop: str) -> None:
        self._ending = f"; {outlook(seconds, stop)}"

    def progressed(self, progress: Progress) -> None:
        value = self._sense * progress.best_cost + 0.0
        best = f"best {rounded(value)}" if math.isfinite(value) else "none feasible yet"
        spent = f"{progress.seconds:.1f} s, {progress.evaluations:,} evaluations"
        share = progress.fraction and min(1.0, progress.fraction)
        self._meter.show(Step(share, f"{self._algorithm}: {spent}, {best}{self._ending}"))

    def finished(self, result: Result) -> None:
        self._ending = ""
        cost = math.inf if result.violations else result.cost
        share = None if result.stop == "interrupted" else 1.0
        self.progressed(Progress(result.evaluations, result.seconds, cost, share))
