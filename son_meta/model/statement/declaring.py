"""The decorators that mark a model's methods."""

from collections.abc import Callable, Sequence
from typing import Any, Literal, NamedTuple, TypeVar, overload

from son_meta.errors import PluginError, suggestion

Per = Literal["solution", "item", "term", "step", "total", "list"]
Method = TypeVar("Method", bound=Callable[..., Any])
Names = str | Sequence[str]

ARGUMENTS = {
    "solution": ("solution",),
    "item": ("item", "value"),
    "term": ("term", "values"),
    "step": ("item", "following"),
    "total": ("value", "total"),
    "list": ("number", "items"),
    "move": ("solution", "rng"),
}
"""What a method of each form takes after `self`."""


class Mark(NamedTuple):
    role: str
    per: str
    of: tuple[str, ...]


@overload
def objective(method: Method, /) -> Method: ...
@overload
def objective(*, per: Per = ..., of: Names = ...) -> Callable[[Method], Method]: ...
def objective(method: Any = None, /, *, per: Per = "solution", of: Names = ()) -> Any:
    """Add what a method returns to the objective. The smaller its unit, the quicker the moves.

    per="solution": f(solution), once.
    per="item": f(item, value), for each item.
    per="term": f(term, values), for each row of items in the attribute named by `of`.
    per="step": f(item, following), for each two neighbours in an order or a list.
    per="total": f(value, total), for each value or list; `total` adds up the attribute named by
        `of` over its items, or counts them.
    per="list": f(number, items), for each list that is not empty.
    """
    return _marker("objective", per, of, method)


@overload
def constraint(method: Method, /) -> Method: ...
@overload
def constraint(*, per: Per = ..., of: Names = ...) -> Callable[[Method], Method]: ...
def constraint(method: Any = None, /, *, per: Per = "solution", of: Names = ()) -> Any:
    """State a rule, named after the method, which returns by how much the rule is broken.

    Zero or less means that it is kept. `per` and `of` are as for `objective`.
    """
    return _marker("constraint", per, of, method)


def move(method: Method, /) -> Method:
    """Add a move: f(solution, rng) changes the solution in place, drawing only from `rng`.

    It may return the change in the objective, which then is not computed.
    """
    return _marked(method, Mark("move", "move", ()))


def marks(cls: type) -> dict[str, Mark]:
    """Return a class's marked methods. One that is overridden keeps its mark; None drops it."""
    found = {}
    for base in reversed(cls.__mro__):
        for name, member in vars(base).items():
            if isinstance(mark := getattr(member, "_son_meta_mark", None), Mark):
                found[name] = mark
    return {name: mark for name, mark in found.items() if getattr(cls, name) is not None}


def _marker(role: str, per: str, of: Names, method: Any) -> Any:
    forms = [form for form in ARGUMENTS if form != "move"]
    if per not in forms:
        hint = suggestion(str(per), forms)
        raise PluginError(f"@{role}: `per` is one of {', '.join(forms)}, not {per!r}{hint}")
    names = tuple(of) if isinstance(of, list | tuple) else (of,)
    if not all(isinstance(name, str) for name in names):
        raise PluginError(f'@{role}: `of` is the name of an attribute, as in of="edges"')
    if per == "term" and len(names) != 1:
        raise PluginError(f'@{role}(per="term") needs `of`: the attribute with each term\'s items')
    if names and per not in ("term", "total"):
        raise PluginError(f'@{role}: `of` goes with per="term" or per="total"')
    mark = Mark(role, per, names)
    return (lambda given: _marked(given, mark)) if method is None else _marked(method, mark)


def _marked(method: Any, mark: Mark) -> Any:
    if not callable(method):
        raise PluginError(f"@{mark.role} takes keywords, as in @{mark.role}(per={method!r})")
    if hasattr(method, "_son_meta_mark"):
        raise PluginError(f"{method.__name__} is marked twice; give each role a method of its own")
    method._son_meta_mark = mark
    return method
