"""What a tuning may choose, algorithm and mix included, as one flat table of named values.

With several algorithms a setting has "algorithm", and only that one's parameters, as "sa.r_c".
A neighbourhood's weight is "weight.swap". A parameter's own name has no dot, so none can clash.
"""

import dataclasses
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

from son_meta.errors import InputError, unknown
from son_meta.experiments.tuning.space import Dimension, dimensions, nothing_to_tune
from son_meta.host.blame import blaming
from son_meta.host.hooks import Algorithm
from son_meta.host.parameter_file import ParameterFile
from son_meta.host.parameters import Param, Parameter, Value, checked
from son_meta.host.registry import registry
from son_meta.search.catalogue import Catalogue
from son_meta.search.problem import Problem

ALGORITHM, WEIGHT = "algorithm", "weight."
WEIGHTS = (0.001, 10.0)
"""The range of a weight, beside 1 for the neighbourhood that the defaults use most."""
UNUSED = 0.002
"""Below this a tuned weight becomes 0: a scan prices even the rarest neighbourhood in full."""


class Design:
    """The dimensions of a tuning, and the way from a point among them to a run."""

    def __init__(
        self,
        algorithms: Sequence[Algorithm],
        fixed: Mapping[str, Any],
        ranges: Mapping[str, Sequence[Any]],
        problems: Sequence[Problem],
        neighbourhoods: str | Mapping[str, float] | None = None,
        weights: bool = False,
    ) -> None:
        self.algorithms = {algorithm.name: algorithm for algorithm in algorithms}
        self.several = len(self.algorithms) > 1
        self.mix = None if neighbourhoods is None else _mix(problems, neighbourhoods)
        """The defaults' mix; None for each instance's own."""
        self.weights = _first_weights(problems, self.mix) if weights else {}
        """Where weights are tuned, the defaults' on average. The first stays at 1."""
        self._parameters = {a.name: self._parameters_of(a) for a in self.algorithms.values()}
        every = {k: p for own in self._parameters.values() for k, p in own.items()}
        every = dict(sorted(every.items(), key=lambda item: item[0].startswith(WEIGHT)))
        fixed, ranges = self._qualified(fixed, every), self._qualified(ranges, every)
        self.defaults = {name: self._defaults_of(name, fixed) for name in self.algorithms}
        """By algorithm, the values that the user fixed, and else its own."""
        choice = [Dimension(ALGORITHM, choices=tuple(self.algorithms))] * self.several
        self.space = (*choice, *dimensions(every, fixed, ranges))
        if not self.space:
            raise nothing_to_tune(algorithms[0], fixed)
        self._switches = {
            key: self._key(name, parameter.param.with_tuned)
            for name, own in self._parameters.items()
            for key, parameter in own.items()
            if parameter.param.with_tuned and key not in fixed and key not in ranges
        }

    def check(self, problems: Sequence[Problem]) -> None:
        """Refuse now the instances on which a mix could not be validated at the end."""
        if problems and (names := self.weights or self.mix):
            _mix(problems, dict.fromkeys(names, 1.0))

    def algorithm(self, values: Mapping[str, Any]) -> str:
        """Return the algorithm of a setting or a point; the first, if it names none."""
        first = next(iter(self.algorithms))
        return str(values.get(ALGORITHM, first)) if self.several else first

    def has(self, algorithm: str, name: str) -> bool:
        """Return whether a dimension means anything to an algorithm."""
        owners = [owner for owner, own in self._parameters.items() if name in own]
        return algorithm in owners or not owners

    def values(self, point: Mapping[str, Any]) -> dict[str, Value]:
        """Return the values at a point; the defaults fill what it leaves out."""
        algorithm = self.algorithm(point)
        chosen = [d for d in self.space if d.name in point and self.has(algorithm, d.name)]
        values = {d.name: d.value(point[d.name]) for d in chosen}
        values |= {d.name: 0.0 for d in chosen if _can_be_unused(d) and point[d.name] < UNUSED}
        switches = {switch: True for switch, name in self._switches.items() if name in values}
        return self.defaults[algorithm] | values | switches

    def point(self, values: Mapping[str, Value]) -> dict[str, Any]:
        """Return the coordinates of those values that have one. A default may have none."""
        point = {
            d.name: d.low if _can_be_unused(d) and value == 0 else d.coordinate(value)
            for d in self.space
            if (value := values.get(d.name)) is not None
        }
        return {name: coordinate for name, coordinate in point.items() if coordinate is not None}

    def run(self, values: Mapping[str, Any]) -> ParameterFile:
        """Return a setting as `solve` takes it."""
        name = self.algorithm(values)
        keys = {own: self._key(name, own) for own in self.algorithms[name].parameters}
        params = {own: values[key] for own, key in keys.items() if key in values}
        given = {k: w for k in self.weights if (w := values.get(WEIGHT + k)) is not None}
        mix = {k: w for k, w in (self.weights | given).items() if w} if given else self.mix
        return ParameterFile(name, params, mix)

    def own_name(self, name: str) -> str:
        """Return a parameter's name as its algorithm knows it."""
        owner, _, own = name.rpartition(".")
        return own if owner in self.algorithms else name

    def _key(self, algorithm: str, name: str) -> str:
        return f"{algorithm}.{name}" if self.several else name

    def _parameters_of(self, algorithm: Algorithm) -> dict[str, Parameter]:
        own = [
            dataclasses.replace(parameter, name=self._key(algorithm.name, name))
            for name, parameter in algorithm.parameters.items()
        ]
        weight = Param("", low=0, tune=WEIGHTS, log=True)
        own += [Parameter(WEIGHT + name, float, None, weight) for name in [*self.weights][1:]]
        return {parameter.name: parameter for parameter in own}

    def _defaults_of(self, algorithm: str, fixed: Mapping[str, Any]) -> dict[str, Value]:
        own = self._parameters[algorithm]
        values = checked(own, {key: value for key, value in fixed.items() if key in own})
        return {ALGORITHM: algorithm, **values} if self.several else values

    def _qualified(self, given: Mapping[str, Any], every: Mapping[str, Any]) -> dict[str, Any]:
        """A name without an algorithm's stands for that parameter of all that have it."""
        found: dict[str, Any] = {}
        for name, value in sorted(given.items(), key=lambda item: item[0] in every):
            keys = {name, *(self._key(owner, name) for owner in self.algorithms)} & every.keys()
            if not keys and str(name).startswith(WEIGHT):
                raise InputError(self._no_weight(name))
            if not keys:
                raise unknown("parameter", name, every)
            found |= dict.fromkeys(keys, value)
        return found

    def _no_weight(self, name: str) -> str:
        if not self.weights:
            return f"{name} needs --weights; --neighbourhoods fixes a whole mix"
        first, *others = self.weights
        return f"{name} is not tuned: {first} stays at 1, and the others are {', '.join(others)}"


def _can_be_unused(dimension: Dimension) -> bool:
    return dimension.name.startswith(WEIGHT) and dimension.low == WEIGHTS[0]


def _mix(problems: Sequence[Problem], given: str | Mapping[str, float]) -> dict[str, float]:
    """Read a mix as a run does, and check that every instance has its neighbourhoods."""
    unmade: Any = None
    mixes = [Catalogue(p, unmade, registry().neighbourhoods(p), given).chosen for p in problems]
    return mixes[0]


def _first_weights(problems: Sequence[Problem], mix: dict[str, float] | None) -> dict[str, float]:
    """Return the weights of the neighbourhoods that all instances have, the heaviest first."""
    shares, offered = dict[str, float](), Counter[str]()
    for problem in problems:
        with blaming(f"problem {problem.name!r}"):
            own = mix or problem.default_mix()
            for name in mix or registry().neighbourhoods(problem):
                shares[name] = shares.get(name, 0.0) + own.get(name, 0.0) / sum(own.values())
                offered[name] += 1
    names = sorted((k for k in shares if offered[k] == len(problems)), key=lambda k: -shares[k])
    if len(names) < 2 or not shares[names[0]]:
        raise InputError(
            "tuning weights needs two neighbourhoods or more that all the instances have, "
            f"one of them in use; there are: {', '.join(names) or 'none'}"
        )
    return {name: float(f"{shares[name] / shares[names[0]]:.4g}") for name in names}
