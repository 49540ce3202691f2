"""The checks of an algorithm on one sample."""

from collections.abc import Callable, Iterator
from functools import partial

from son_meta.errors import InputError, PluginError
from son_meta.host.hooks import Algorithm
from son_meta.search.budget import Budget
from son_meta.search.problem import Problem
from son_meta.testing.audit import Footprint, audited_run
from son_meta.testing.rules import Rule, Violation

RULES = (
    *(Rule.SURVIVES, Rule.BUDGET, Rule.FEASIBLE, Rule.COST, Rule.BOUND),
    *(Rule.REPEATABLE, Rule.COMPILED),
)
_BUDGET = Budget(evaluations=600)
_SHORT_TIME = Budget(time_limit=0.01)


def check_algorithm(algorithm: Algorithm, problem: Problem) -> Iterator[Rule]:
    """Yield each rule that is kept, until one is broken."""
    run = partial(audited_run, problem, algorithm)
    try:
        # Python goes first: it raises where machine code would write outside an array.
        plain = run(_BUDGET, as_python=True)
    except InputError:
        return  # It may refuse an instance in words, as when the problem lacks an operation.
    run(Budget(evaluations=1), as_python=True)
    yield from (Rule.SURVIVES, Rule.FEASIBLE, Rule.COST, Rule.BOUND)
    yield from check_repeats(partial(run, _BUDGET), plain)
    run(_SHORT_TIME, as_python=False)
    yield Rule.BUDGET


def check_repeats(run: Callable[..., Footprint], plain: Footprint) -> Iterator[Rule]:
    """Check that a run goes the same way twice, and the same way as it did in Python."""
    try:
        first, second = run(as_python=False), run(as_python=False)
    except PluginError as error:
        raise Violation(Rule.COMPILED, str(error)) from error
    if first == second and first != plain:
        first, second, compiled = plain, run(as_python=True), first
        if first == second:
            yield Rule.REPEATABLE
            raise Violation(
                Rule.COMPILED,
                f"as Python and as machine code, it differs in {_difference(plain, compiled)}; "
                "look for whole numbers beyond 64 bits, or an index outside an array",
            )
    if first != second:
        raise Violation(
            Rule.REPEATABLE,
            f"two runs from one seed differ in {_difference(first, second)}; draw random numbers "
            "only from the run's rng, and use neither the clock nor state from earlier runs",
        )
    yield from (Rule.REPEATABLE, Rule.COMPILED)


def _difference(first: Footprint, second: Footprint) -> str:
    field = next(name for name, a, b in zip(Footprint._fields, first, second) if a != b)
    return f"the {field.replace('_', ' ')}"
