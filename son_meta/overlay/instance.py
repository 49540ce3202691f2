"""The overlay `Problem`: the data, joined to the search on it and to its files."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, Self

from son_meta.errors import InputError
from son_meta.files import StrPath, write_text
from son_meta.host.loading import as_problem, load
from son_meta.overlay.data import OverlayData
from son_meta.overlay.data.lemma import quick_bound
from son_meta.overlay.formats.json_file import to_json
from son_meta.overlay.search.evaluator import OverlayEvaluator
from son_meta.overlay.search.feasibility import arrays_of
from son_meta.overlay.search.neighbourhoods import NEIGHBOURHOODS, default_mix
from son_meta.search.evaluator import Evaluator, Neighbourhood
from son_meta.search.problem import Problem


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Instance(OverlayData, Problem):
    """M endsystems, each to be attached to one of N providers.

    A missing link or capacity is given as None or infinity, and kept as infinity.
    """

    kind: ClassVar[str] = "overlay"

    @classmethod
    def _of(cls, data: OverlayData) -> Self:
        """Return the problem on data that a format has read, with no copy and no second check."""
        instance = cls.__new__(cls)
        vars(instance).update(vars(data))
        return instance

    @staticmethod
    def load(source: StrPath, *, format: str | None = None, **options: Any) -> "Instance":
        """Read an instance as `son_meta.load` does, but refuse any other kind of problem."""
        return as_overlay(load(source, format=format, **options))

    def save(self, path: StrPath) -> None:
        """Write the instance as JSON."""
        write_text(path, to_json(self))

    def evaluator(self) -> Evaluator:
        return OverlayEvaluator(arrays_of(self))

    def neighbourhoods(self) -> Mapping[str, Callable[[Any], Neighbourhood]]:
        return NEIGHBOURHOODS

    def default_mix(self) -> Mapping[str, float]:
        return default_mix(arrays_of(self))

    def quick_bound(self) -> float:
        return self._cached(quick_bound)


def as_overlay(instance: Problem | StrPath) -> Instance:
    problem = as_problem(instance)
    if not isinstance(problem, Instance):
        raise InputError(f"{problem.name} is a {problem.kind} instance, but this needs an overlay")
    return problem
