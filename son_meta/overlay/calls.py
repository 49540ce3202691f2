"""The public calls whose work is done in the packages below, which know only the data."""

import contextlib
import functools
import math
from collections.abc import Callable
from typing import ParamSpec

from son_meta.errors import InfeasibleError, InputError
from son_meta.files import StrPath
from son_meta.overlay.bounds import bound_within
from son_meta.overlay.data import OverlayData
from son_meta.overlay.designs.design import Design, DesignSource, price, price_current
from son_meta.overlay.designs.replan import Replan
from son_meta.overlay.formats import network
from son_meta.overlay.instance import Instance, as_overlay
from son_meta.overlay.report.subject import Subject
from son_meta.overlay.report.writing import check_report, write_report
from son_meta.search.budget import Budget
from son_meta.search.ledger import proof_margin
from son_meta.search.problem import Problem
from son_meta.search.result import Result

_Arguments = ParamSpec("_Arguments")


def evaluate(instance: Problem | StrPath, design: DesignSource) -> Design:
    """Price a design: a result or design, a mapping from endsystem to provider, or a file.

    Raises InfeasibleError if it breaks a rule of the instance.
    """
    return price(as_overlay(instance), design)


def save_report(
    instance: Problem | StrPath,
    design: DesignSource,
    path: StrPath,
    *,
    current: DesignSource | None = None,
) -> None:
    """Write a report on a design, as one .html page or as an .xlsx workbook.

    A result of `solve` or `replan` brings its own lower bound, so give the instance that it solved,
    with the same limits. For any other design, a bound is worked out. With `current`, today's
    design, the report says what changes.
    """
    check_report(path)
    overlay, today, saving = as_overlay(instance), None, None
    priced = price(overlay, design)
    # A run on other prices proves nothing about these.
    ours = isinstance(design, Result) and math.isclose(design.cost, priced.cost)
    result = design if isinstance(design, Result) and ours else None
    if isinstance(result, Replan):
        if current is None:
            raise InputError("a report on a replanned design needs today's: give it as `current`")
        with contextlib.suppress(InputError):  # `replan` takes one that is out of date.
            today = price_current(overlay, current)
    elif current is not None:
        today = price_current(overlay, current)
    if today or current is None:
        with contextlib.suppress(InfeasibleError):
            saving = priced.saving(today)
    bound = (result and result.lower_bound) or 0
    if saving and not today and saving.baseline_cost < bound - proof_margin(bound):
        result = None  # A feasible design is below its bound, so the run had tighter limits.
    write_report(Subject(priced, today, saving, result), path)


def lower_bound(
    instance: Problem | StrPath, *, time_limit: float = 2.0, upper: float | None = None
) -> float:
    """Return a cost that no feasible design is below.

    `upper`, the cost of a known design, makes the bound rise sooner and often further.
    """
    Budget(time_limit=time_limit)  # It refuses a bad limit in the usual words.
    if upper is not None and not upper >= 0:
        raise InputError(f"upper must be the cost of a design, not {upper!r}")
    return bound_within(as_overlay(instance), time_limit, math.inf if upper is None else upper)


def _returning_instance(read: Callable[_Arguments, OverlayData]) -> Callable[_Arguments, Instance]:
    @functools.wraps(read, assigned=("__name__", "__qualname__", "__doc__"))
    def read_instance(*arguments: _Arguments.args, **options: _Arguments.kwargs) -> Instance:
        return Instance._of(read(*arguments, **options))

    return read_instance


from_networkx = _returning_instance(network.from_networkx)
