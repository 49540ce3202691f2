"""Flags that several commands share."""

import functools
import sys
from collections.abc import Callable, Iterable
from contextlib import redirect_stdout
from typing import Any

import click

from son_meta.cli.outputs import reserve_stdout
from son_meta.errors import InputError, PluginError

Command = Callable[..., Any]

_READER_FLAGS: dict[str, dict[str, Any]] = {
    "max_providers": {"type": int, "metavar": "N", "help": "Use at most N providers."},
    "max_delay": {"type": float, "metavar": "MS", "help": "The most one-way delay of a demand."},
    "circuits": {
        "is_flag": True,
        "default": None,
        "help": "Buy circuits on a network: an SNDlib file's own, or modelled from distance.",
    },
    "format": {"metavar": "NAME", "help": "The reader to use, where the file does not tell."},
    "encoding": {"metavar": "NAME", "help": "The text encoding of tables, such as cp1252."},
    "decimal": {"type": click.Choice([".", ","]), "help": "The decimal mark of tables."},
    "demand": {"metavar": "FILE|gravity", "help": "A demand table or SNDlib traffic matrix."},
    "transport": {"metavar": "FILE", "help": "A price list to use as the transport table."},
    "delays": {"metavar": "FILE", "help": "A table of delays or round-trip times between sites."},
    "access_per_km": {"type": float, "metavar": "PRICE", "help": "Access price a unit and km."},
    "transport_per_km": {"type": float, "metavar": "PRICE", "help": "Transport price, likewise."},
    "currency": {"metavar": "NAME", "help": "Such as EUR, if the file does not say."},
    "period": {"metavar": "NAME", "help": "What prices are paid for, such as month, likewise."},
}


class Reading(dict[str, Any]):
    """The keyword arguments of `son_meta.load`. `design` has those that name a design's table."""

    def __init__(self, options: dict[str, Any]) -> None:
        super().__init__(options)
        self.design: dict[str, Any] = {}


def pairs(flag: str, items: Iterable[str]) -> dict[str, str]:
    """Return the mapping given by repeated KEY=VALUE flags."""
    mapping = {}
    for item in items:
        key, equals, value = item.partition("=")
        if not equals:
            raise InputError(f"{flag} takes KEY=VALUE, not {item!r}")
        mapping[key.strip()] = value
    return mapping


def reader_options(command: Command) -> Command:
    """Add the flags that say how to read an instance.

    The command receives them as `reading`, the keyword arguments of `son_meta.load`.
    """

    @functools.wraps(command)
    def gathered(**arguments: Any) -> Any:
        flags = {name: arguments.pop(name) for name in _READER_FLAGS}
        others = pairs("--reader-option", arguments.pop("reader_option"))
        given = {name: value for name, value in flags.items() if value is not None}
        if "circuits" in others:  # It says which circuits, and the flag only that there are some.
            given.pop("circuits", None)
        reading = Reading(others | given)
        for flag, option in (("column", "columns"), ("sheet", "sheets")):
            for key, own in pairs(f"--{flag}", arguments.pop(flag)).items():
                table = key.partition(".")[0].lower()
                (reading.design if table == "design" else reading).setdefault(option, {})[key] = own
        return command(reading=reading, **arguments)

    decorated: Command = click.option(
        "--reader-option", multiple=True, metavar="KEY=VALUE", help="Any other option of a reader."
    )(gathered)
    for flag, metavar, text in (
        ("--sheet", "TABLE=NAME", "Your name for a table's sheet or file."),
        ("--column", "[TABLE.]COLUMN=HEADING", "Your heading for a column."),
    ):
        decorated = click.option(flag, multiple=True, metavar=metavar, help=text)(decorated)
    for name, settings in reversed(_READER_FLAGS.items()):
        decorated = click.option(f"--{name.replace('_', '-')}", **settings)(decorated)
    return decorated


def algorithm_options(command: Command) -> Command:
    """Add --algorithm, --param and --params. The command receives `algorithm` and `params`."""

    @click.option("--algorithm", metavar="NAME", help="See `plugins list`.  [default: auto]")
    @click.option("--param", multiple=True, metavar="KEY=VALUE", help="Set a parameter.")
    @click.option("--params", metavar="FILE", help="Parameters from `tune`; --param overrides.")
    @functools.wraps(command)
    def gathered(
        algorithm: str | None, param: tuple[str, ...], params: str | None, **arguments: Any
    ) -> Any:
        values: Any = pairs("--param", param)
        if params is not None:
            from son_meta.host.parameter_file import read_params

            stored = read_params(params, algorithm)
            algorithm, values = stored.algorithm, stored._replace(params=stored.params | values)
        return command(algorithm=algorithm, params=values, **arguments)

    return gathered


def _together(*decorators: Callable[[Command], Command]) -> Callable[[Command], Command]:
    return lambda command: functools.reduce(lambda c, add: add(c), reversed(decorators), command)


def reading_flags() -> list[str]:
    """Return the running command's reader flags and plugins, for a command that it suggests."""
    context = click.get_current_context()
    words = []
    for option in click.command()(reader_options(lambda: None)).params:
        given = context.params.get(option.name or "")
        for value in given if isinstance(given, tuple) else [given]:
            if value is not None and value is not False:
                words += [option.opts[0]] if value is True else [option.opts[0], str(value)]
    return words + [word for path in context.meta.get("plugins", ()) for word in ("--plugin", path)]


def _load_plugins(context: click.Context, option: click.Parameter, paths: Iterable[str]) -> None:
    from son_meta.host.registry import register, registry

    with redirect_stdout(sys.stderr):  # A --json may be still to come.
        for path in paths:
            try:
                register(path)
                context.meta.setdefault("plugins", []).append(path)
            except PluginError as error:
                registry().failures.append(str(error))
        for failure in registry().failures:
            click.echo(f"Warning: {failure}", err=True)


plugin_option = click.option(
    "--plugin",
    multiple=True,
    metavar="FILE.py",
    expose_value=False,
    callback=_load_plugins,
    help="Load a plugin from a file.",
)
budget_options = _together(
    click.option("--time-limit", type=float, metavar="SECONDS", help="Seconds for each run."),
    click.option("--evaluations", type=int, metavar="N", help="Evaluations for each run."),
)
seed_option = click.option(
    "--seed", type=int, default=0, show_default=True, metavar="N", help="The random seed."
)
worker_options = _together(
    click.option(
        "--jobs",
        type=int,
        default=1,
        show_default=True,
        metavar="N",
        help="Local processes to use.",
    ),
    click.option(
        "--scheduler", metavar="ADDRESS", help="Run on the Dask scheduler at this address."
    ),
)
suite_option = click.option(
    "--suite",
    is_flag=True,
    help="Run on generated instances of every problem, or of those named in place of INSTANCE.",
)
patience_option = click.option(
    "--patience",
    type=float,
    metavar="SECONDS",
    help="With no time limit, fail a run that evaluates nothing for this long.  [default: 20]",
)
json_option = click.option(
    "--json", "as_json", is_flag=True, callback=reserve_stdout, help="Print one JSON document."
)
