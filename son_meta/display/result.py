"""One result in the terminal: how good it is, how its run went, and a solution of any shape."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

from rich.table import Table
from rich.text import Text

from son_meta.display.console import out, plain
from son_meta.host.evaluating import Score
from son_meta.model.model import Model
from son_meta.model.statement.shapes import Lists, Order, Values
from son_meta.search.problem import Problem
from son_meta.search.result import Result
from son_meta.wording import counted, quality, rounded

MOST_ITEMS, MOST_ROWS = 200, 40
"""About how much of a solution is printed, unless the user asks for all."""
_LEAST_IN_A_ROW = 12

_STOPS = {
    "time": "reached the time limit",
    "evaluations": "used all its evaluations",
    "target": "reached the target",
    "stall": "stopped improving",
    "optimal": "reached the lower bound",
    "interrupted": "interrupted; this is the best so far",
}


def value_line(outcome: Result | Score) -> Text:
    """Return the cost, or where it is maximised the objective, with what is known of it."""
    line = plain(
        f"{'Objective' if outcome.maximise else 'Cost'} {rounded(outcome.objective)}", "bold"
    )
    remarks = " (maximised)" if outcome.maximise else ""
    if outcome.violations:
        remarks += ", but not feasible"
    elif isinstance(outcome, Result):
        verdict = quality(outcome.cost, outcome.lower_bound, outcome.optimal, outcome.maximise)
        remarks += f", {verdict}"
    return line + plain(remarks, "not bold")


def run_line(result: Result) -> Text:
    stop = _STOPS.get(result.stop, result.stop)
    stop = stop.replace("lower", "upper") if result.maximise else stop
    seed = f"seed {result.seed}" + f", {result.jobs} jobs" * (result.jobs > 1)
    return plain(
        f"{result.algorithm}, {seed}: {counted(result.evaluations, 'evaluation')} "
        f"in {result.seconds:.2f} s ({stop})",
        "dim",
    )


def print_solution(problem: Problem, outcome: Result | Score, *, everything: bool) -> None:
    """Print the solution first and its value last, where it stays on the screen."""
    # A model may have words of its own for a solution, which its shape says nothing about.
    if isinstance(problem, Model) and type(problem).assignment is Model.assignment:
        if isinstance(problem.shape, Values) and not problem.shape._items.given:
            out.print("Items count from 0.", style="dim")
        _print_rows(list(_rows(problem, outcome.assignment)), everything)
    else:
        out.print(plain(f"Assignment: {outcome.assignment}"))
    out.print()
    for name, amount in outcome.violations.items():
        out.print(plain(f"Breaks {name} by {amount:,.10g}", "bold red"), soft_wrap=True)
    if problem._constraints and not outcome.violations:
        out.print(plain(f"Keeps every constraint: {', '.join(problem._constraints)}"))
    out.print(value_line(outcome), soft_wrap=True)
    if isinstance(outcome, Result):
        out.print(run_line(outcome), soft_wrap=True)


def _rows(problem: Model, assignment: Any) -> Iterator[tuple[str, Sequence[Any]]]:
    """Yield a solution as labelled lists."""
    shape, vector = problem.shape, problem.solution(assignment)
    if isinstance(shape, Order):
        yield "Cycle" if shape._cycle else "Order", assignment
    elif isinstance(shape, Lists):
        word = "Route" if shape._depot else "List"
        first = 1 if shape._alike else 0  # Only where lists differ do pins and methods count them.
        yield from ((f"{word} {k}", row) for k, row in enumerate(assignment, first))
    elif 2 * len(shape._values) > shape._size:
        yield from ((str(i), [shape._values.names[v]]) for i, v in zip(shape._items.names, vector))
    else:
        groups: list[list[Any]] = [[] for _ in shape._values.names]
        for item, value in zip(shape._items.names, vector):
            groups[value].append(item)
        for name, items in zip(shape._values.names, groups):
            yield f"{name if isinstance(name, str) else f'Value {name}'} ({len(items):,})", items


def _print_rows(rows: list[tuple[str, Sequence[Any]]], everything: bool) -> None:
    shown = rows if everything or len(rows) <= MOST_ROWS else rows[: MOST_ROWS // 2]
    whole = everything or sum(len(items) for _, items in shown) <= MOST_ITEMS
    most = math.inf if whole else max(_LEAST_IN_A_ROW, MOST_ITEMS // 2 // len(shown))
    table = Table.grid(padding=(0, 2))
    table.add_column(style="dim", overflow="fold", max_width=out.width // 2)
    table.add_column(overflow="fold")
    for label, items in shown:
        head = items[: int(min(most, len(items)))]
        separator = ", " if any(isinstance(item, str) for item in head) else " "
        rest = f" and {len(items) - len(head):,} more" if len(head) < len(items) else ""
        table.add_row(plain(label), plain(separator.join(map(str, head)) + rest or "empty"))
    out.print(table)
    if len(shown) < len(rows):
        out.print(f"and {len(rows) - len(shown):,} more; --all lists them", style="dim")
    elif any(len(items) > most for _, items in rows):
        out.print("--all lists them", style="dim")
