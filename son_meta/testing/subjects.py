"""What a name given to the suite stands for."""

import functools
from collections.abc import Iterator
from pathlib import Path
from typing import Literal, NamedTuple

from son_meta.errors import InputError, PluginError, unknown
from son_meta.host.blame import blaming
from son_meta.host.hooks import Algorithm, NeighbourhoodType, ProblemType, is_strategy
from son_meta.host.registry import Record, registry
from son_meta.search.problem import Problem
from son_meta.testing import algorithms, neighbourhoods, problems
from son_meta.testing.rules import Rule


class Subject(NamedTuple):
    """One thing to check."""

    kind: Literal["algorithm", "neighbourhood", "problem"]
    name: str
    problem: str | None
    """The kind of problem on whose samples it is tried; None for all."""

    def __str__(self) -> str:
        owner = f" of {self.problem}" if self.kind == "neighbourhood" else ""
        return f"{self.kind} {self.name}{owner}"

    @property
    def rules(self) -> tuple[Rule, ...]:
        by_kind = {"algorithm": algorithms.RULES, "problem": problems.RULES}
        return by_kind.get(self.kind, neighbourhoods.RULES)

    def samples(self) -> list[Problem]:
        kinds = [kind for kind in registry().problems if self.problem in (None, kind)]
        return [sample for kind in kinds for sample in _samples(kind)]

    def check(self, sample: Problem) -> Iterator[Rule]:
        if self.kind == "algorithm":
            return algorithms.check_algorithm(registry().algorithm(self.name, sample), sample)
        if self.kind == "problem":
            return problems.check_problem(sample)
        return neighbourhoods.check_neighbourhood(self.name, sample)


def subjects_named(name: str) -> list[Subject]:
    """Return the algorithms, neighbourhoods and problems of this name, or else of this plugin."""
    found = registry()
    records = [record for plugin in found.plugins.values() for record in plugin.records]
    # The generic `auto` is tried on every problem, which runs each strategy.
    records = [record for record in records if not is_strategy(record)]
    if named := [s for record in records if record.name == name for s in _subjects(record)]:
        return named
    if plugin := found.plugins.get(name) or found.plugins.get(str(Path(name).resolve())):
        if held := [subject for record in plugin.records for subject in _subjects(record)]:
            return held
        raise InputError(f"plugin {name!r} has no algorithm, neighbourhood or problem to check")
    everything = [subject for record in records for subject in _subjects(record)]
    if named := [subject for subject in everything if subject.name == name]:
        return named
    if found.failures:
        raise PluginError(f"nothing named {name!r} is loaded, and {'; '.join(found.failures)}")
    raise unknown("plugin", name, {subject.name for subject in everything})


def _subjects(record: Record) -> Iterator[Subject]:
    if isinstance(record, Algorithm):
        yield Subject("algorithm", record.name, record.problem)
    elif isinstance(record, NeighbourhoodType):
        yield Subject("neighbourhood", record.name, record.problem)
    elif isinstance(record, ProblemType):
        yield Subject("problem", record.name, record.name)
        for name in record.neighbourhoods():
            yield Subject("neighbourhood", name, record.name)


@functools.cache
def _samples(kind: str) -> list[Problem]:
    with blaming(f"the samples of problem {kind!r}"):
        samples = list(registry().problems[kind].samples())
        for sample in samples:
            if not (isinstance(sample, Problem) and sample.kind == kind):
                raise PluginError(f"each must be a Problem whose `kind` is {kind!r}")
    return samples
