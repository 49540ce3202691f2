"""What every command does with its outputs."""

import sys
from collections.abc import Callable, Iterable
from contextlib import redirect_stdout
from pathlib import Path
from typing import Any

import click

from son_meta.errors import InputError, SonMetaError
from son_meta.files import check_writable, json_text
from son_meta.host.signals import deferring_stops, handling_stops


def check_outputs(
    outputs: list[str | None], inputs: list[str | None], reading: dict[str, Any]
) -> None:
    """Refuse paths that cannot be written, or that would overwrite an input or each other."""
    paths = [Path(path) for path in (*inputs, *reading.values()) if isinstance(path, str)]
    taken = {path.resolve() for path in paths if path.is_file()}
    for path in filter(None, outputs):
        check_writable(path)
        target = Path(path).resolve()
        if target in taken and not target.is_char_device():
            raise InputError(f"{path}: cannot write: this command reads or writes it already")
        taken.add(target)


def deliver(saves: Iterable[Callable[[], object]], show: Callable[[], object]) -> None:
    """Write the files, then print. No failure of one, and no first Ctrl-C, costs the others.

    Files go first, because printing can wait for ever on a pager.
    """
    failures = []
    try:
        with deferring_stops():
            for save in saves:
                try:
                    save()
                except SonMetaError as error:
                    failures.append(error)
    finally:
        with handling_stops():
            show()
        for failure in failures[:-1]:
            click.echo(f"Error: {failure}", err=True)
        if failures:
            raise failures[-1]


def reserve_stdout(context: click.Context, option: click.Parameter, as_json: bool) -> bool:
    """Keep standard output for `print_json`: what a plugin prints goes to standard error."""
    if as_json:
        context.meta["stdout"] = sys.stdout
        context.find_root().with_resource(redirect_stdout(sys.stderr))
    return as_json


def print_json(document: object) -> None:
    click.echo(json_text(document), click.get_current_context().meta["stdout"], nl=False)
