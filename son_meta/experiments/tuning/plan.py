"""What a tuning runs: its instances, seeds, budget and space."""

import enum
import hashlib
import json
import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from son_meta.experiments.sameness import run_codes
from son_meta.experiments.tuning.design import Design
from son_meta.experiments.tuning.space import Dimension
from son_meta.host.parameters import Value
from son_meta.native.fingerprint import Identity
from son_meta.search.budget import Budget
from son_meta.search.problem import Problem

EFFORT = "run.evaluations"
"""The Pareto mode's extra dimension. No parameter can have this name."""
FEWEST_RUNS, MOST_RUNS = 8, 64
TRIAL_SECONDS, TRIAL_EVALUATIONS = 0.64, 6_400_000
"""Between the fewest and the most runs, a trial gets as many as fit in these."""
SEED_BLOCK = 2**32


class Stream(enum.IntEnum):
    """The uses of random seeds, which never share one."""

    TRIALS = 0
    RACE = 1
    FRESH = 2
    HELD_OUT = 3
    SAMPLER = 4


class Setting(NamedTuple):
    """A value for every parameter, and the evaluations that a run may use.

    Where those are tuned too, `params` has "algorithm" and weights such as "weight.swap".
    """

    params: Mapping[str, Value]
    evaluations: int | None


class Case(NamedTuple):
    """One instance, by its place in `Plan.problems`, with one seed."""

    instance: int
    seed: int


@dataclass(frozen=True, kw_only=True)
class Plan:
    """Everything that decides a trial's score. Two plans that differ never share a study."""

    design: Design
    space: tuple[Dimension, ...]
    """The design's dimensions, and in the Pareto mode the evaluations."""
    training: tuple[Problem, ...]
    held_out: tuple[Problem, ...]
    budget: Budget
    runs: int
    """The seeds of each instance in a trial."""
    seed: int
    sampler: str
    kinds: tuple[str, ...] = ()
    """If the instances are the suite's, the kind of each of `problems`."""
    inherited: list[Setting] = field(default_factory=list)
    """The best settings of the same tuning under other code, once the store has been opened."""

    @property
    def name(self) -> str:
        return ",".join(self.design.algorithms)

    @property
    def defaults(self) -> Mapping[str, Value]:
        """What tuning has to beat: the first algorithm with the values that the user fixed."""
        return next(iter(self.design.defaults.values()))

    @property
    def problems(self) -> tuple[Problem, ...]:
        return self.training + self.held_out

    @property
    def pareto(self) -> bool:
        return any(dimension.name == EFFORT for dimension in self.space)

    @property
    def best(self) -> str:
        """In words, what gaps are measured from."""
        maximises = any(problem._sense < 0 for problem in self.problems)
        return "best known objective" if maximises else "lowest known cost"

    @property
    def size(self) -> int:
        """The runs of a trial that is not pruned."""
        return self.runs * len(self.training)

    def cases(self, stream: Stream, count: int) -> list[Case]:
        """Return at least `count` cases, in whole rounds of the instances.

        The seeds do not depend on the data, so other price units give the same runs.
        """
        places = range(len(self.training))
        if stream is Stream.HELD_OUT:
            places = range(len(self.training), len(self.problems))
        count = math.ceil(count / len(places)) * len(places)
        return [Case(places[k % len(places)], self.seed_of(stream, k)) for k in range(count)]

    def seed_of(self, stream: Stream, index: int) -> int:
        return self._first_seed + stream * SEED_BLOCK + index

    def setting(self, point: Mapping[str, Any]) -> Setting:
        """Return the setting at a point of the space; the defaults fill what it leaves out."""
        return Setting(self.design.values(point), point.get(EFFORT, self.budget.evaluations))

    def point(self, setting: Setting) -> dict[str, Any]:
        """Return a setting's coordinates. A default may have none."""
        point = self.design.point(setting.params)
        return point | {EFFORT: setting.evaluations} if self.pareto else point

    def space_of(self, algorithm: str) -> list[Dimension]:
        return [d for d in self.space if self.design.has(algorithm, d.name)]

    def spelt(self, setting: Setting) -> str:
        """Return the values in which a setting differs from the defaults, as --param takes them."""
        changed = {k: v for k, v in setting.params.items() if v != self.defaults.get(k)}
        return " ".join(f"{name}={value}" for name, value in changed.items()) or "the defaults"

    @cached_property
    def codes(self) -> list[Identity]:
        """For each problem, the code behind its runs."""
        settings = dict(self.defaults), [tuple(dimension) for dimension in self.space]
        # The other algorithms are found by their names among the choices.
        mixed = [*self.design.weights, *(self.design.mix or ())]
        return run_codes(self.problems, self.design.algorithm({}), (*settings, *mixed))

    @cached_property
    def held_out_hashes(self) -> list[tuple[str, str]]:
        codes = self.codes[len(self.training) :]
        return [(problem.digest(), code.hash) for problem, code in zip(self.held_out, codes)]

    @cached_property
    def description(self) -> dict[str, Any]:
        """What a study is made of, as JSON values."""
        design = self.design
        others = [*design.defaults.values()][1:]
        seldom = {"others": others, "neighbourhoods": design.mix, "weights": design.weights}
        return (
            {key: value for key, value in seldom.items() if value}
            | {
                "algorithm": self.name,
                "code": short_hash([code.hash for code in self.codes[: len(self.training)]]),
                "defaults": dict(self.defaults),
                "space": [dimension._asdict() for dimension in self.space],
                "instances": [problem.digest() for problem in self.training],
                "time_limit": self.budget.time_limit and float(self.budget.time_limit),
                "evaluations": self.budget.evaluations,
                "runs": self.runs,
                "seed": self.seed,
                "sampler": self.sampler,
            }
            | ({"suite": list(dict.fromkeys(self.kinds))} if self.kinds else {})
        )

    @property
    def study_name(self) -> str:
        return f"{self.name}-{short_hash(self.description)}"

    @cached_property
    def _first_seed(self) -> int:
        return int(np.random.default_rng(self.seed).integers(2**52))


def default_runs(budget: Budget, instances: int) -> int:
    """Return the seeds for each instance: many if runs are short, as single ones are noisy."""
    by_time = TRIAL_SECONDS / (budget.time_limit or math.inf)
    by_evaluations = TRIAL_EVALUATIONS / (budget.evaluations or math.inf)
    return math.ceil(int(min(MOST_RUNS, max(FEWEST_RUNS, by_time, by_evaluations))) / instances)


def short_hash(document: object) -> str:
    return hashlib.sha256(json.dumps(document, sort_keys=True).encode()).hexdigest()[:12]
