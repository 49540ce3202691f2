"""`son-meta describe`."""

import os
from typing import Any

import click

from son_meta.cli.options import json_option, plugin_option, reader_options
from son_meta.cli.outputs import print_json
from son_meta.errors import InfeasibleError, InputError
from son_meta.files import check_writable


@click.command("describe")
@click.argument("instance")
@click.option("--out", metavar="FILE.json", help="Also save the instance as JSON.")
@json_option
@reader_options
@plugin_option
def command(instance: str, out: str | None, as_json: bool, reading: dict[str, Any]) -> None:
    """Check and describe an instance, or convert it to JSON."""
    from son_meta.display.description import print_description
    from son_meta.host.loading import load
    from son_meta.overlay import Instance, describe

    if out is not None:
        _check_out(out)
    problem = load(instance, **reading)
    if out is not None:
        if not isinstance(problem, Instance):
            raise InputError(f"{instance} is a {problem.kind} instance, which has no JSON format")
        problem.save(out)
    description = describe(problem)
    if as_json:
        print_json(description.to_dict())
    else:
        print_description(description)
    if description.obstacle:
        raise InfeasibleError(description.obstacle, proven=description.feasible is False)


def _check_out(out: str) -> None:
    """JSON under the name of a workbook or a table would replace the user's own data."""
    check_writable(out)
    if os.path.splitext(out)[1].lower() not in ("", ".json"):
        raise InputError(f"{out}: --out writes JSON, so its name must end in .json")
