"""Neighbourhoods chosen by name."""

import math
from collections.abc import Callable, Mapping
from typing import Any

from son_meta.errors import InputError, unknown
from son_meta.search.evaluator import Evaluator, Neighbourhood
from son_meta.search.mix import Mix
from son_meta.search.problem import Problem


class Catalogue:
    """The neighbourhoods on offer in one run. Each is made when it is first used."""

    def __init__(
        self,
        problem: Problem,
        evaluator: Evaluator,
        makers: Mapping[str, Callable[[Any], Neighbourhood]],
        chosen: str | Mapping[str, float] | None,
    ) -> None:
        self.problem, self._evaluators, self._makers = problem, [evaluator], makers
        self._made: dict[tuple[str, int], Neighbourhood] = {}
        self._mixes: dict[tuple[tuple[str, float], ...], Mix] = {}
        self.chosen = self._weights(problem.default_mix() if chosen is None else chosen)

    def mix(self, choice: str | Mapping[str, float]) -> Mix:
        weights = self._weights(choice)
        key = tuple(weights.items())
        if key not in self._mixes:
            self._mixes[key] = Mix(self._members([*weights]), [*weights.values()])
        return self._mixes[key]

    def add(self, evaluator: Evaluator) -> None:
        """Extend every mix to one more working solution."""
        self._evaluators.append(evaluator)
        for key, mix in self._mixes.items():
            mix.members = self._members([name for name, _ in key])

    def _members(self, names: list[str]) -> tuple[Neighbourhood, ...]:
        wanted = [(name, slot) for slot in range(len(self._evaluators)) for name in names]
        for name, slot in wanted:
            if (name, slot) not in self._made:
                self._made[name, slot] = self._makers[name](self._evaluators[slot])
        return tuple(self._made[key] for key in wanted)

    def _weights(self, choice: str | Mapping[str, float]) -> dict[str, float]:
        given: Mapping[str, Any]
        if isinstance(choice, str):
            parts = (part.partition("=") for part in choice.split(","))
            given = {name.strip(): weight if equals else 1 for name, equals, weight in parts}
        else:
            given = choice
        if not given:
            raise InputError("name at least one neighbourhood")
        for name in given:
            if name not in self._makers:
                raise unknown("neighbourhood", name, self._makers)
        return {name: _weight(name, weight) for name, weight in given.items()}


def _weight(name: str, given: Any) -> float:
    try:
        weight = float(given)
    except (TypeError, ValueError):
        weight = math.nan
    if not 0 < weight < 1e100:
        raise InputError(f"the weight of neighbourhood {name} must be above 0, not {given!r}")
    return weight
