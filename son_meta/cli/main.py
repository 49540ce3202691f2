"""The `son-meta` command: finds subcommands, and turns errors into messages and exit statuses."""

import atexit
import contextlib
import gc
import importlib
import os
import sys
from collections.abc import Sequence

import click

from son_meta.errors import SonMetaError
from son_meta.host.signals import stopping_like_ctrl_c
from son_meta.host.streams import forgiving_streams

COMMANDS = (
    *("solve", "compare", "tune", "evaluate", "sweep"),
    *("describe", "template", "generate", "reproduce", "plugins"),
)


class _Commands(click.Group):
    """Each command is the `command` of the module with its name."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        return importlib.import_module(f"son_meta.cli.{cmd_name}").command


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="son-meta")
@click.pass_context
def cli(context: click.Context) -> None:
    """Design service overlay networks, and write, tune and compare metaheuristics."""
    if sys.stderr.isatty():
        from son_meta.display.waiting import Waiting
        from son_meta.reading.progress import watched_by

        context.with_resource(watched_by(Waiting()))


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command line and return its exit status."""
    # A run uses one core, and idle BLAS threads spin. This must precede NumPy's import.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Collecting the compiler's objects at exit would hold the prompt back for half a second.
    atexit.register(gc.freeze)
    with forgiving_streams() as stdout, stopping_like_ctrl_c():
        status = _run(arguments)
        if status == 130 and (display := sys.modules.get("son_meta.display.console")):
            # A signal can fall just as a display starts or stops, or during this import.
            with contextlib.suppress(AttributeError):
                display.err.show_cursor()
        stdout.flush()
        if loss := stdout.loss:
            click.echo(f"Error: cannot write standard output: {loss.strerror or loss}", err=True)
            return status or 1
        return status


def _run(arguments: Sequence[str] | None) -> int:
    try:
        return cli.main(arguments, prog_name="son-meta", standalone_mode=False) or 0
    except click.ClickException as error:
        error.show()
        return error.exit_code
    except (click.Abort, KeyboardInterrupt):
        click.echo("Interrupted.", err=True)
        return 130
    except SonMetaError as error:
        if os.environ.get("SON_META_TRACEBACK"):
            raise
        click.echo(f"Error: {error}", err=True)
        return error.exit_status
    except MemoryError:
        click.echo("Error: out of memory", err=True)
        return 1
