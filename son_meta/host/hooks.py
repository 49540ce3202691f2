"""The hooks that a plugin can implement, and the records that they return."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Any

import pluggy

from son_meta.errors import PluginError
from son_meta.host.parameters import Parameter, declared
from son_meta.search.evaluator import Neighbourhood
from son_meta.search.observer import Observer
from son_meta.search.problem import Problem

PROJECT = "son_meta"
hookimpl = pluggy.HookimplMarker(PROJECT)
_hookspec = pluggy.HookspecMarker(PROJECT)


@dataclass(frozen=True)
class Algorithm:
    """A search function under a name.

    The function takes a `Search` and its declared parameters. It may return a mapping of the
    values it chose for parameters that were left unset.
    """

    name: str
    function: Callable[..., Mapping[str, Any] | None]
    _: KW_ONLY
    needs: Sequence[str] = ()
    """The evaluator's optional operations that it calls, such as "recombine"."""
    problem: str | None = None
    """The one kind of problem that it solves; None for any."""
    also: Sequence[str] = ()
    """Further kinds that it solves, beside `problem`."""
    stops_itself: bool = False
    """If false, a run with no limit on time, evaluations or stall gets a default stall."""
    constructs: bool = False
    """If true, the random solution on which a search starts is not a candidate answer."""
    parameters: dict[str, Parameter] = field(init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        try:
            object.__setattr__(self, "parameters", declared(self.function))
        except PluginError as error:
            raise PluginError(f"algorithm {self.name!r}: {error}") from error

    @property
    def summary(self) -> str:
        """The first line of the function's docstring."""
        return summary_of(self.function)


@dataclass(frozen=True)
class NeighbourhoodType:
    """A neighbourhood for one kind of problem, under a name. `make` takes the evaluator."""

    name: str
    make: Callable[[Any], Neighbourhood]
    _: KW_ONLY
    problem: str


@dataclass(frozen=True)
class ProblemType:
    """A kind of problem, with small and degenerate instances for the conformance suite."""

    name: str
    samples: Callable[[], Iterable[Problem]]
    _: KW_ONLY
    generate: Callable[..., Problem] | None = None
    """Takes a seed, and then `size` and any other parameters, declared as an algorithm's are."""
    write: Callable[[Any], str] | None = None
    """Returns the text of a generated instance's file."""
    format: str | None = None
    """The name of the reader of that file."""
    read_solution: Callable[[Any, str], Any] | None = None
    """Takes an instance and the text of a solution file that is not JSON; gives the assignment."""
    suite: Sequence[Mapping[str, Any]] = field(default=(), compare=False)
    """Parameters of `generate` for the suite's four instances in turn; by default, its own."""

    def neighbourhoods(self) -> dict[str, Callable[[Any], Neighbourhood]]:
        """Return the problem's own neighbourhoods, as its samples offer them."""
        return {k: make for sample in self.samples() for k, make in sample.neighbourhoods().items()}


@dataclass(frozen=True)
class Reader:
    """A source of instances.

    `accepts` judges a path or name cheaply. `read` takes it, and its own options by keyword.
    """

    name: str
    accepts: Callable[[str], bool]
    read: Callable[..., Problem]


def is_strategy(record: object) -> bool:
    """Whether a record tells `auto` what to run on one kind of problem."""
    return isinstance(record, Algorithm) and record.name == "auto" and record.problem is not None


def summary_of(documented: object) -> str:
    """Return the first line of an object's own docstring."""
    return (documented.__doc__ or "").strip().partition("\n")[0]


@_hookspec
def son_meta_algorithms() -> Iterable[Algorithm]:
    """Return the algorithms that this plugin adds."""
    raise NotImplementedError


@_hookspec
def son_meta_neighbourhoods() -> Iterable[NeighbourhoodType]:
    """Return the neighbourhoods that this plugin adds to a problem."""
    raise NotImplementedError


@_hookspec
def son_meta_problems() -> Iterable[ProblemType]:
    """Return the kinds of problem that this plugin adds."""
    raise NotImplementedError


@_hookspec
def son_meta_readers() -> Iterable[Reader]:
    """Return the file formats and named instances that this plugin reads."""
    raise NotImplementedError


@_hookspec
def son_meta_observers() -> Iterable[Observer]:
    """Return observers for one run. It is called anew for each run."""
    raise NotImplementedError
