"""`son-meta plugins`."""

import dataclasses
import os

import click

from son_meta.cli.options import json_option, plugin_option
from son_meta.cli.outputs import print_json
from son_meta.wording import command_line


@click.group("plugins")
def command() -> None:
    """List, start and check plugins."""


@command.command("list")
@json_option
@plugin_option
def list_command(as_json: bool) -> None:
    """Show algorithms with their parameters, neighbourhoods, problems and readers."""
    from son_meta import list_plugins
    from son_meta.display.plugins import print_plugins

    if as_json:
        print_json(list_plugins())
    else:
        print_plugins(list_plugins())


@command.command("new")
@click.argument("name")
@click.option("--dir", "folder", metavar="DIR", help="Where to write the package.  [default: NAME]")
@click.option("--problem", is_flag=True, help="Start a problem, and not an algorithm.")
def new_command(name: str, folder: str | None, problem: bool) -> None:
    """Write an installable package with a working algorithm or problem NAME, and its test."""
    from son_meta import new_plugin

    source = new_plugin(name, folder, problem=problem)
    # pip takes a bare name for a package to download.
    install = command_line(["pip", "install", "-e", os.path.join(os.curdir, source.parent)])
    what, trial = "algorithm", ["sndlib/abilene", "--algorithm", name]
    if problem:
        what, trial = "problem", [str(source.with_name(f"example.{name}"))]
    click.echo(f"Wrote the package {source.parent}. The {what} is in {source}. Next:\n")
    click.echo(f"  {install}")
    click.echo(f"  son-meta plugins check {name}")
    click.echo(f"  {command_line(['son-meta', 'solve', *trial, '--time-limit', '1'])}")
    rivals = name if problem else f"--algorithms {name},sa,tabu"
    click.echo(f"  son-meta compare --suite {rivals}")


@command.command("check")
@click.argument("names", metavar="NAME...", nargs=-1, required=True)
@click.option(
    "--timeout", default=20.0, show_default=True, metavar="SECONDS", help="When to call it a hang."
)
@json_option
@plugin_option
def check_command(names: tuple[str, ...], timeout: float, as_json: bool) -> int:
    """Run the conformance suite; exit with 1 if a rule is broken.

    NAME is an algorithm, a neighbourhood, a problem, an installed plugin or a FILE.py. A file
    that defines a Model needs no hook, only a function `samples` that returns tiny instances.
    """
    from son_meta import register
    from son_meta.display.plugins import checking, print_verdicts
    from son_meta.testing import check

    for name in names:
        if name.endswith(".py"):
            register(name)
    with checking() as progress:
        verdicts = check(*names, timeout=timeout, on_progress=progress)
    passed = all(verdict.status != "failed" for verdict in verdicts)
    if as_json:
        rows = [dataclasses.asdict(verdict) for verdict in verdicts]
        document = {"format": "son-meta-check/1", "passed": passed, "verdicts": rows}
        print_json(document)
    else:
        print_verdicts(verdicts)
    return 0 if passed else 1
