"""`son-meta reproduce`."""

from pathlib import Path
from typing import Any

import click

from son_meta.cli import options
from son_meta.cli.outputs import check_outputs, deliver, print_json
from son_meta.files import saved_as

PARTS = ("table1", "table2", "figure4", "figure5")


@click.command("reproduce")
@click.argument("parts", nargs=-1, type=click.Choice(PARTS), metavar="[PART]...")
@click.option("--full/--quick", help="The paper's scale, or about a minute.  [default: quick]")
@click.option(
    "--out", default="reproduction", show_default=True, metavar="DIR", help="For images and JSON."
)
@click.option(
    "--store",
    metavar="FILE",
    help="Keep each run here, and resume from it.  [default with --full: DIR/runs.db]",
)
@options.seed_option
@options.worker_options
@options.json_option
def command(
    parts: tuple[str, ...], full: bool, out: str, store: str | None, as_json: bool, **settings: Any
) -> int:
    """Run the paper's experiments, and show its numbers beside ours.

    PART is table1, table2, figure4 or figure5; by default all four.
    """
    from son_meta import reproduce
    from son_meta.display.reproduction import StepDisplay, print_report
    from son_meta.experiments.reproducing.reproduction import output_paths

    if full and store is None:
        store = str(Path(out, "runs.db"))
    check_outputs([*map(str, output_paths(out, dict.fromkeys(parts or PARTS))), store], [], {})
    try:
        with StepDisplay() as display:
            found = reproduce(parts, full=full, store=store, on_progress=display.update, **settings)
    except KeyboardInterrupt:
        if store is None:
            raise
        click.echo(f"Interrupted. The same command resumes from {store}.", err=True)
        return 130
    deliver(
        [lambda: found.save(out)],
        lambda: print_json(found.to_dict()) if as_json else print_report(found),
    )
    document = Path(saved_as(Path(out, "results.json"))).name
    click.echo(f"Wrote the images and {document} to {Path(out)}", err=True)
    return 0
