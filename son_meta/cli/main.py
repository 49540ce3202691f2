"""The `son-meta` command: finds subcommands, and turns errors into messages and exit statuses."""

import atexit
import gc
import importlib
import io
import os
import sys
from collections.abc import Sequence

import click

from son_meta.errors import SonMetaError
from son_meta.host.signals import stopping_like_ctrl_c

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
def cli() -> None:
    """Design service overlay networks, and write, tune and compare metaheuristics."""


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command line and return its exit status."""
    # A run uses one core, and idle BLAS threads spin. This must precede NumPy's import.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Collecting the compiler's objects at exit would hold the prompt back for half a second.
    atexit.register(gc.freeze)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")
    try:
        with stopping_like_ctrl_c():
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
