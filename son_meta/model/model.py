"""The base class of a problem that is stated, and not programmed."""

import functools
import math
from collections.abc import Callable, Mapping
from typing import Any, ClassVar

from son_meta.errors import InputError, PluginError
from son_meta.model.statement.declaring import marks
from son_meta.model.statement.parts import Part, parts_of
from son_meta.model.statement.scoring import amounts, total
from son_meta.model.statement.shapes import Shape, Values
from son_meta.native import Ints, clock
from son_meta.search.evaluator import Evaluator, Neighbourhood
from son_meta.search.problem import Problem
from son_meta.wording import breaches

_OWN_NAMES = [name for name in vars(Problem) if callable(getattr(Problem, name)) and name[0] != "_"]


class Model(Problem):
    """Set `shape` and the data in `__init__`, and mark methods with `objective` or `constraint`.

    The methods are compiled, and moves, deltas, recombination and construction are derived.
    """

    shape: Shape
    """`Values`, `Order` or `Lists`."""
    maximise: bool = False
    kind: ClassVar[str] = ""

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        cls.kind = cls.kind or cls.__name__.lower()
        for name in [*marks(cls), *{"cost"} & vars(cls).keys()]:
            if hasattr(Model, name) or name == "shape":
                raise PluginError(
                    f"{cls.__name__}.{name}: every Model has its own `{name}`; give the method "
                    f"another name, such as `total_{name}`, and mark it with @son_meta.objective"
                )

    def cost(self, solution: Ints) -> float:
        cost, violations = self._assess(solution)
        return math.inf if any(violations.values()) else cost

    def violation(self, solution: Ints) -> str | None:
        try:
            self._shape._decode(solution)
        except InputError as error:
            return str(error)
        violations = self._assess(solution)[1] if self._constraints else {}
        return f"it {breaches(violations)}" if any(violations.values()) else None

    def quick_bound(self) -> float | None:
        """With no objective, any feasible solution is optimal."""
        return None if any(mark.role == "objective" for mark in marks(type(self)).values()) else 0.0

    def assignment(self, solution: Ints) -> Any:
        return self._shape._assignment(solution)

    def solution(self, assignment: Any) -> Ints:
        return self._shape._solution(assignment)

    def breakdown(self, assignment: Any) -> dict[str, float]:
        """Return what each objective's method adds up to, and each constraint's violation."""
        decoded = self._shape._decode(self.solution(assignment))
        return {
            part.name: total(part, self._shape, decoded) * (1 if part.channel else part.sign) + 0.0
            for part in self._parts()
            if part.per != "move"
        }

    def evaluator(self) -> Evaluator:
        return _engine().evaluator(self._shape, self._parts())

    def _replica_of(self, evaluator: Evaluator) -> Evaluator:
        return _engine().evaluator(self._shape, self._parts(), evaluator)

    def neighbourhoods(self) -> Mapping[str, Callable[[Any], Neighbourhood]]:
        own = [name for name, mark in marks(type(self)).items() if mark.role == "move"]
        makers = _engine().neighbourhoods(self._shape)
        return makers | {name: functools.partial(self._own_move, name) for name in own}

    def default_mix(self) -> Mapping[str, float]:
        return _engine().default_mix(self._shape, self._parts())

    def _own_move(self, name: str, evaluator: Evaluator) -> Neighbourhood:
        part = next(part for part in self._parts() if part.name == name)
        return _engine().own_move(self._shape, part, evaluator)

    def _assess(self, solution: Ints) -> tuple[float, dict[str, float]]:
        try:
            decoded = self._shape._decode(solution)
        except InputError:
            return math.inf, dict.fromkeys(self._constraints, 0.0)
        cost, *violations = amounts(self._parts(), self._shape, decoded)
        return cost, dict(zip(self._constraints, violations))

    def _parts(self) -> list[Part]:
        """They are made anew each time, since the user may have changed the data."""
        parts, name = parts_of(self, self._shape), type(self).__name__
        if all(part.per == "move" for part in parts):
            raise PluginError(f"{name} has no method marked @son_meta.objective or constraint")
        if getattr(self, "maximize", False) and not self.maximise:
            raise PluginError(f"{name}.maximize has no effect; it is spelt `maximise`")
        for hidden in _OWN_NAMES:
            if not callable(getattr(self, hidden)):
                raise PluginError(f"{name}.{hidden} hides a method of every Model; rename it")
        return parts

    @property
    def _shape(self) -> Shape:
        shape = getattr(self, "shape", None)
        if not isinstance(shape, Shape):
            raise PluginError(
                f"{type(self).__name__}.shape must be set to son_meta.Values, Order or Lists, as "
                f"in self.shape = son_meta.{Values.__name__}(10); it is {shape!r:.40}"
            )
        return shape

    @property
    def _constraints(self) -> list[str]:
        return [name for name, mark in marks(type(self)).items() if mark.role == "constraint"]

    @property
    def _sense(self) -> int:
        return -1 if self.maximise else 1


def _engine() -> Any:
    """Import the engine on first use, so that loading a plugin stays quick."""
    with clock.paused():
        from son_meta.model.engine import assembly

    return assembly
