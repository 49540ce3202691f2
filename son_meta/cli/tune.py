"""`son-meta tune`."""

import re
from pathlib import Path
from typing import Any

import click
from click.core import ParameterSource

from son_meta.cli import options
from son_meta.cli.outputs import check_outputs, deliver, print_json
from son_meta.errors import InfeasibleError
from son_meta.files import saved_as

STORE = "son-meta.optuna.db"


class _Tune(click.Command):
    """--test takes every word up to the next flag, or `--test test/*` would tune on most."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        spread: list[str] = []
        for word in args:
            more = spread[-2:-1] == ["--test"] and not word.startswith("-")
            spread += ["--test", word] if more else [word]
        return super().parse_args(ctx, spread)


@click.command("tune", cls=_Tune)
@click.argument("instances", nargs=-1, metavar="INSTANCE...")
@options.suite_option
@click.option(
    "--algorithm", default="sa", metavar="NAME,...", help="Tune the best of these.  [default: sa]"
)
@click.option("--trials", type=int, metavar="N", help="Settings to try.  [default: 100]")
@options.budget_options
@click.option("--runs", type=int, metavar="N", help="Seeds of each instance in a trial.")
@click.option("--param", multiple=True, metavar="KEY=VALUE", help="Fix a parameter.")
@click.option(
    "--range", "ranges", multiple=True, metavar="KEY=LOW:HIGH", help="Tune in this range."
)
@click.option("--weights", is_flag=True, help="Also tune the weights of the neighbourhoods.")
@click.option("--neighbourhoods", metavar="MIX", help="Use only these moves, as reassign=8,swap.")
@click.option("--test", multiple=True, metavar="INSTANCE...", help="Validate on these as well.")
@click.option("--hold-out", type=int, metavar="N", help="Or on N kept back.  [default: a quarter]")
@click.option("--pareto", is_flag=True, help="Find the front of gap against evaluations.")
@click.option("--gap", type=float, metavar="PERCENT", help="Take its cheapest setting this close.")
@click.option("--sampler", metavar="tpe|random", help="How settings are drawn.  [default: tpe]")
@options.seed_option
@click.option("--out", metavar="FILE.toml", help="Save the parameters, for solve and compare.")
@click.option("--store", metavar="FILE|URL", help="Keep the study here, and resume from it.")
@options.worker_options
@options.patience_option
@options.json_option
@options.reader_options
@options.plugin_option
def command(
    instances: tuple[str, ...],
    suite: bool,
    param: tuple[str, ...],
    ranges: tuple[str, ...],
    test: tuple[str, ...],
    out: str | None,
    store: str | None,
    as_json: bool,
    reading: dict[str, Any],
    **settings: Any,
) -> int:
    """Search for better parameters, and test them against the defaults on unseen runs.

    Each run has 100,000 evaluations unless --time-limit or --evaluations is given. The same
    command resumes: without --store, the study is kept in FILE.optuna.db beside --out FILE.toml,
    or else in son-meta.optuna.db. With --suite, the defaults are 0.5 seconds, and a job for each
    core.

    \b
    A range is two numbers, two multiples, or choices:
      --range r_c=0.8:0.99 --range t_0=0.05x:2x --range rule=first,best
    """
    if not (instances or suite):
        raise click.UsageError("name an INSTANCE to tune on, or give --suite")
    from son_meta import load, tune
    from son_meta.display.tuning_dashboard import Dashboard
    from son_meta.display.tuning_report import print_report
    from son_meta.experiments.tuning.study import Store
    from son_meta.host.loading import log_warnings

    store = _default_store(out) if store is None else store
    place = Store(store)
    check_outputs([out, place.path], [*instances, *test], reading)
    given = {name: value for name, value in settings.items() if value is not None}
    if suite:
        if reading:
            raise click.UsageError("--suite reads no instance, so it takes no option of a reader")
        instances, given["suite"] = (), ",".join(instances) or True
        if click.get_current_context().get_parameter_source("jobs") is ParameterSource.DEFAULT:
            del given["jobs"]
    given["params"] = options.pairs("--param", param)
    texts = options.pairs("--range", ranges)
    given["ranges"] = {name: re.split(r"\.\.|[:,]", text) for name, text in texts.items()}
    given["test"] = [load(instance, **reading) for instance in test]
    problems = [load(instance, **reading) for instance in instances]
    for problem in (*problems, *given["test"]):
        log_warnings(problem)
    try:
        with Dashboard(str(place)) as dashboard:
            tuning = tune(problems, store=store, on_progress=dashboard.update, **given)
    except KeyboardInterrupt:
        click.echo(f"Interrupted. The same command resumes from {place}.", err=True)
        return 130
    saved: list[str] = []

    def save() -> None:
        if out is not None:
            tuning.save(out)
            saved.append(saved_as(out))

    def show() -> None:
        if as_json:
            print_json(tuning.to_dict())
        else:
            print_report(tuning, str(place), saved[0] if saved else None, options.reading_flags())

    deliver([save], show)
    if not tuning.feasible:
        raise InfeasibleError("no run found a feasible solution; try a larger budget")
    return 0


def _default_store(out: str | None) -> str:
    if out is None or (Path(out).exists() and not Path(out).is_file()):
        return STORE
    return str(Path(out).with_suffix(".optuna.db"))
