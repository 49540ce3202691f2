"""What a name given to the suite stands for."""

import functools
from collections.abc import Iterator
from pathlib import Path
from typing import Literal, NamedTuple

from son_meta.errors import InputError, PluginError, unknown
from son_meta.host.blame import blaming
from son_meta.host.hooks import Algorithm, NeighbourhoodType, ProblemType, is_strategy
from son_meta.host.precedence import Record, built_in_name
from son_meta.host.registry import registry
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
        kinds.sort(key=registry().newer_kinds.__contains__)  # These take longest to compile.
        return [sample for kind in kinds for sample in _samples(kind)]

    def check(self, sample: Problem) -> Iterator[Rule]:
        if self.kind == "algorithm":
            return algorithms.check_algorithm(registry().algorithm(self.name, sample), sample)
        if self.kind == "problem":
            return problems.check_problem(sample)
        return neighbourhoods.check_neighbourhood(self.name, sample)


def subjects_named(name: str) -> list[Subject]:
    """Return the algorithms, neighbourhoods and problems of this name, or else of this plugin.

    What gives way to a user's names is looked at only if nothing else has the name.
    """
    found = registry()
    # The generic `auto` is tried on every problem, which runs each strategy.
    held = [(plugin, record) for plugin, record in found.in_force() if not is_strategy(record)]
    for yielding in (False, True):
        records = [record for plugin, record in held if plugin.yields(record) == yielding]
        if named := [s for record in records if record.name == name for s in _subjects(record)]:
            return named
        spellings = [built_in_name(name)] if yielding else [name, str(Path(name).resolve())]
        for plugin in filter(None, map(found.plugins.get, spellings)):
            if own := [s for p, r in found.in_force() if p is plugin for s in _subjects(r)]:
                return own
            raise InputError(f"plugin {name!r} has no algorithm, neighbourhood or problem to check")
        if named := [s for record in records for s in _subjects(record) if s.name == name]:
            return named
    if found.failures:
        raise PluginError(f"nothing named {name!r} is loaded, and {'; '.join(found.failures)}")
    raise unknown("plugin", name, {s.name for _, record in held for s in _subjects(record)})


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
