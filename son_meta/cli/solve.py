"""`son-meta solve`."""

import functools
from collections.abc import Callable
from contextlib import ExitStack
from typing import Any

import click

from son_meta.cli import options
from son_meta.cli.reporting import Report, read_design, report_options
from son_meta.errors import InputError
from son_meta.host.signals import deferring_stops


@click.command("solve")
@click.argument("instance")
@options.algorithm_options
@options.seed_option
@options.budget_options
@click.option("--target", type=float, metavar="COST", help="Stop at this cost or objective.")
@click.option("--stall", type=int, metavar="N", help="Stop after N evaluations without a gain.")
@click.option("--jobs", type=int, default=1, metavar="N", help="Search on N cores.  [default: 1]")
@click.option("--start", metavar="FILE", help="Continue from a saved result or a solution.")
@click.option("--neighbourhoods", metavar="MIX", help="Moves and weights, as reassign=8,swap.")
@click.option("--check", is_flag=True, help="Verify every delta against the full cost (slow).")
@click.option("--keep", multiple=True, metavar="ENDSYSTEM", help="Leave it as in --current.")
@click.option("--move-cost", type=float, metavar="COST", help="Charge each move from --current.")
@report_options
@options.reader_options
@options.plugin_option
def command(
    instance: str,
    start: Any,
    keep: tuple[str, ...],
    move_cost: float | None,
    report: Report,
    reading: dict[str, Any],
    **settings: Any,
) -> int:
    """Find a low-cost design, or a good solution of another problem, for INSTANCE.

    INSTANCE is a file, a folder of tables, or a name such as sndlib/germany50. Ctrl-C prints and
    saves the best design so far.
    """
    replanning = bool(keep) or move_cost is not None
    if replanning and not report.current:
        flag = "--keep" if keep else "--move-cost"
        raise InputError(f"{flag} needs today's design: give it as --current FILE")

    from son_meta import InfeasibleError, Interrupted, Result, load, solve
    from son_meta.display.progress import LiveProgress
    from son_meta.host.loading import log_warnings
    from son_meta.overlay import Instance, evaluate, replan

    problem = load(instance, **reading)
    today = read_design(report.current, problem, reading, outdated=True) if replanning else None
    report = report.prepared(problem, reading, instance, outdated=replanning)
    run: Callable[..., Result] = solve
    if today:
        current = report.current or today
        run = functools.partial(replan, current=current, keep=keep, move_cost=move_cost or 0.0)
    if start and isinstance(problem, Instance):
        start = read_design(start, problem, reading)
    failure = None
    with ExitStack() as stack:
        with LiveProgress() as progress:
            try:
                result = run(problem, start=start, observers=[progress], **settings)
            except Interrupted as interruption:
                result = interruption.result
            except InfeasibleError as error:
                if error.result is None:
                    log_warnings(problem)
                    raise
                result, failure = error.result, error
            stack.enter_context(deferring_stops())  # Nothing may keep a result from its files.
        if isinstance(problem, Instance):
            report.deliver(problem, result, evaluate(problem, result), progress)
        else:
            report.deliver_solution(problem, result)
    if failure:
        raise failure
    return 130 if result.stop == "interrupted" else 0
