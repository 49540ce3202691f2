"""`son-meta compare`."""

import contextlib
import functools
import os
from typing import TYPE_CHECKING, Any

import click
from click.core import ParameterSource

from son_meta.cli import options
from son_meta.cli.outputs import check_outputs, deliver, print_json
from son_meta.errors import InfeasibleError, InputError
from son_meta.wording import breaches, printable

if TYPE_CHECKING:
    from son_meta.experiments.comparing.comparison import Comparison

_SCORING = ("within", "alpha")


@click.command("compare")
@click.argument("instances", nargs=-1, metavar="INSTANCE...")
@options.suite_option
@click.option(
    "--algorithms",
    multiple=True,
    metavar="A,B,...",
    help="The entries.  [default: those of sa,tabu,ga,greedy that can run]",
)
@click.option(
    "--runs", type=int, metavar="N", help="Runs of each entry on each instance.  [default: 10]"
)
@options.budget_options
@options.seed_option
@click.option(
    "--reference",
    multiple=True,
    metavar="COST|NAME=COST|FILE.csv|bound",
    help="Measure gaps from this, not from the best found. If maximising, give objectives.",
)
@click.option("--within", type=float, metavar="PERCENT", help="Count a run this close as a hit.")
@click.option(
    "--alpha", type=float, metavar="LEVEL", help="The significance level.  [default: 0.05]"
)
@click.option("--store", metavar="FILE", help="Keep each run in a SQLite file, and resume from it.")
@click.option("--retry-failed", is_flag=True, help="Run again what the store holds as failed.")
@click.option(
    "--export",
    multiple=True,
    metavar="FILE",
    help="Save as .csv, .json, .md or .html, or the traces for IOHinspector as .zip.",
)
@click.option("--details", is_flag=True, help="Report intervals, every test and every note too.")
@options.worker_options
@options.patience_option
@options.json_option
@options.reader_options
@options.plugin_option
def command(
    instances: tuple[str, ...],
    suite: bool,
    algorithms: tuple[str, ...],
    reference: tuple[str, ...],
    store: str | None,
    export: tuple[str, ...],
    details: bool,
    as_json: bool,
    reading: dict[str, Any],
    **settings: Any,
) -> int:
    """Run algorithms under equal budgets, and say which is better, or sooner.

    Each run has 0.25 seconds unless --time-limit or --evaluations is given. With --store and no
    INSTANCE, it shows the stored comparison again. With --suite, the defaults are 4 runs of 0.5
    seconds, and a job for each core.

    \b
    An entry is [LABEL=]NAME[:KEY=VALUE]..., or has a parameter file for NAME:
      --algorithms sa,slow=sa:r_c=0.99,tuned.toml
      --algorithms tabu,tabu:neighbourhoods=reassign=8+swap
    """
    running = suite or bool(instances)
    if not running and store is None:
        raise click.UsageError("name an INSTANCE to run on, or a --store to show, or give --suite")
    from son_meta.display.comparison_dashboard import Dashboard
    from son_meta.display.comparison_report import print_report
    from son_meta.experiments.comparing.compare import compare
    from son_meta.experiments.comparing.comparison import Comparison
    from son_meta.experiments.comparing.exports import check_name
    from son_meta.experiments.comparing.references import TABLE_OPTIONS, is_table

    source = click.get_current_context().get_parameter_source
    given = {k: v for k, v in settings.items() if source(k) is not ParameterSource.DEFAULT}
    given |= {"algorithms": ",".join(algorithms)} if algorithms else {}
    for path in export:
        check_name(path)
    check_outputs(
        [*export, store if running else None],
        [*instances, *reference, None if running else store],
        reading,
    )
    interrupted = False
    if store is not None and not running:
        table = TABLE_OPTIONS if is_table(_reference(reference)) else ()
        if unused := sorted({*given, *reading} - {*_SCORING, *table}):
            raise click.UsageError(f"--{unused[0].replace('_', '-')} needs an INSTANCE to run on")
        comparison = Comparison.load(
            store, reference=_reference(reference), reading=reading, **given
        )
    else:
        given |= {"reference": _reference(reference), "store": store, "reading": reading}
        if suite:
            instances, given["suite"] = (), ",".join(instances) or True
        dashboard = Dashboard()
        try:
            with dashboard:
                comparison = compare(instances, on_progress=dashboard.update, **given)
        except KeyboardInterrupt:
            if not dashboard.comparison:
                raise
            comparison, interrupted = dashboard.comparison, True
    resumable = interrupted and store is not None
    deliver(
        [functools.partial(comparison.export, path) for path in export if not resumable],
        lambda: print_json(comparison.to_dict()) if as_json else print_report(comparison, details),
    )
    if resumable:
        click.echo("Interrupted. The same command resumes from the store.", err=True)
    return 130 if interrupted else _status(comparison)


def _reference(given: tuple[str, ...]) -> Any:
    if len(given) == 1:
        with contextlib.suppress(ValueError):
            return float(given[0])
        if "=" not in given[0] or os.path.exists(given[0]):
            return given[0]
    if not all("=" in item for item in given):
        raise InputError("--reference can be repeated only as NAME=COST")
    return dict(item.rsplit("=", 1) for item in given) or None


def _status(comparison: "Comparison") -> int:
    """Some failed or infeasible runs are a finding; nothing but those is an error."""
    from son_meta.experiments.comparing.record import FAILURES

    runs = comparison.runs
    if not runs or any(run.cost is not None for run in runs):
        return 0
    if unfit := [run for run in runs if run.violations]:
        least = min(unfit, key=lambda run: run.violation)
        closest = f"{least.algorithm} on {least.instance} with seed {least.seed}"
        cause = f"the least violating, {closest}, {breaches(least.violations)}"
        click.echo(printable(f"Error: no run found a feasible solution; {cause}"), err=True)
        return InfeasibleError.exit_status
    click.echo(f"Error: every run failed: {runs[0].error}", err=True)
    return min(FAILURES[run.stop].exit_status for run in runs)
