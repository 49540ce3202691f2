"""The suite: the same few generated instances of every kind of problem that has a generator."""

import enum
import itertools
import logging
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from son_meta.errors import InputError, PluginError, SonMetaError, unknown
from son_meta.host.blame import blaming
from son_meta.host.generating import generate
from son_meta.host.hooks import PROJECT, Algorithm
from son_meta.host.processes import usable_cores
from son_meta.host.registry import registry
from son_meta.host.run import misfit
from son_meta.search.problem import Problem

Choice = bool | str | Iterable[str]
"""True for every kind of problem, or the names of some."""

INSTANCES = 4
"""Of each kind. All have as many, so that they weigh the same in a test over instances."""
RUNS, TIME_LIMIT = 4, 0.5
"""Seconds, as an evaluation takes a thousand times as long on one problem as on another."""
MOST_JOBS = 8
"""By default. Each worker loads, and at first compiles, every problem."""


class Use(enum.IntEnum):
    """The first seed for each use of the suite, so that nothing is judged on what it tuned on."""

    COMPARING = 0
    TUNING = 1000
    HELD_OUT = 2000


class Member(NamedTuple):
    """One instance, with the arguments from which `generate` makes it."""

    name: str
    instance: Problem
    problem: str
    seed: int
    params: dict[str, Any]

    def recipe(self) -> dict[str, Any]:
        return {"problem": self.problem, "seed": self.seed, "params": self.params}


def members(choice: Choice, use: Use, algorithms: Sequence[Algorithm] = ()) -> list[Member]:
    """Return the instances in rounds of one of each kind, so that any first part is balanced.

    A kind whose generator fails, or on which one of the `algorithms` cannot run, is left out with
    a warning, unless it was asked for by name.
    """
    columns = []
    for kind in _kinds(choice):
        try:
            columns.append(_of_kind(kind, use, algorithms))
        except SonMetaError as error:
            if choice is not True:
                raise
            logging.getLogger(PROJECT).warning("Warning: the suite leaves out %s: %s", kind, error)
    if not columns:
        raise InputError("no problem of the suite is left to run on")
    return [member for row in zip(*columns) for member in row]


def for_tuning(
    choice: Choice, algorithms: Sequence[Algorithm]
) -> tuple[list[Problem], list[Problem], tuple[str, ...]]:
    """Return instances to tune on and to hold out, and the kind of each in that order."""
    training = members(choice, Use.TUNING, algorithms)
    held_out = members([member.problem for member in training], Use.HELD_OUT)
    kinds = tuple(member.problem for member in training + held_out)
    return [m.instance for m in training], [m.instance for m in held_out], kinds


def defaults(instances: object, reading: object, scheduler: str | None) -> tuple[int, float, int]:
    """Return the runs, time limit and jobs of a call on the suite, which reads no instance."""
    if instances not in ((), [], {}):
        raise InputError("give instances or the suite, not both")
    if reading:
        raise InputError("the suite's instances are generated, so they take no option of a reader")
    return RUNS, TIME_LIMIT, 1 if scheduler else min(usable_cores(), MOST_JOBS)


def _kinds(choice: Choice) -> list[str]:
    types = registry().problems
    offered = [name for name, found in types.items() if found.generate]
    if choice is True:
        return offered
    if not isinstance(choice, Iterable):
        raise InputError(f"suite must be True or the names of problems, not {choice!r}")
    names = choice.split(",") if isinstance(choice, str) else list(choice)
    for name in names:
        if name not in offered:
            if name in types:
                raise InputError(f"the problem {name} has no generator, so it is not in the suite")
            raise InputError(
                f"the suite takes problems, not instances: {unknown('problem', str(name), offered)}"
            )
    return [name for name in offered if name in names]


def _of_kind(kind: str, use: Use, algorithms: Sequence[Algorithm]) -> list[Member]:
    found: list[Member] = []
    variants = itertools.cycle(registry().problems[kind].suite or [{}])
    with blaming(f"problem {kind!r}", passing=(SonMetaError, MemoryError)):
        for seed, params in zip(range(use, use + INSTANCES), map(dict, variants)):
            instance = generate(kind, seed=seed, params=params)
            for algorithm in () if found else algorithms:
                if why := misfit(algorithm, instance, instance.evaluator()):
                    raise InputError(why)
            vars(instance)["name"] = name = f"{kind}-{seed}"
            found.append(Member(name, instance, kind, seed, params))
        if len({member.instance.digest() for member in found}) < INSTANCES:
            raise PluginError(f"the generator of {kind} gives the same instance for two seeds")
    return found
