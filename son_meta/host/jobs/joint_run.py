"""A run whose search is done by several jobs."""

from collections.abc import Mapping
from contextlib import nullcontext
from dataclasses import replace

from son_meta.host.jobs.messages import Task
from son_meta.host.jobs.starting import can_fork, started
from son_meta.host.jobs.team import Team, shares
from son_meta.host.notes import left_to_workers
from son_meta.host.parameters import Value
from son_meta.host.run import Run
from son_meta.native import Ints, clock
from son_meta.search.result import Result


class JointRun(Run):
    """It prepares the instance once, so that its jobs share what is derived from it too."""

    def execute_on(
        self,
        jobs: int,
        values: dict[str, Value],
        start: Ints | None,
        neighbourhoods: str | Mapping[str, float] | None,
        check: bool,
    ) -> Result:
        # A fresh process repeats any notes on the problem; a copy knows that they were given.
        with clock.announcing(self._announce), nullcontext() if can_fork() else left_to_workers():
            spent = self._prepare(start)[0]
        self._tell("started", self._problem, self._algorithm.name, self._seed)
        tasks = [
            Task(job, jobs, budget, seed, spent, values, start, neighbourhoods, check)
            for job, (budget, seed) in enumerate(shares(self._budget, self._seed, jobs))
        ]
        with started(self._problem, self._algorithm, tasks) as processes:
            team = Team(processes, self._budget, self._problem.name, self._pass_on)
            result = replace(team.result(), seed=self._seed)
        self._tell("finished", result)
        return result

    def _pass_on(self, event: str, *arguments: object) -> None:
        if event == "compiling":
            self._announce()
        else:
            self._tell(event, *arguments)
