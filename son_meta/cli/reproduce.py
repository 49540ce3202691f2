"""`son-meta reproduce`."""

from pathlib import Path
from typing import Any

import click

from son_meta.cli import options
from son_meta.cli.reporting import check_outputs
from son_meta.errors import InputError
from son_meta.files import json_text, write_text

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
@options.jobs_option
@options.scheduler_option
@options.json_option
def command(
    parts: tuple[str, ...], full: bool, out: str, store: str | None, as_json: bool, **settings: Any
) -> int:
    """Run the paper's experiments, and show its numbers beside ours.

    PART is table1, table2, figure4 or figure5; by default all four.
    """
    from son_meta import reproduce
    from son_meta.display.reproduction import StepDisplay, print_report
    from son_meta.display.reproduction_figures import draw_part

    folder = Path(out)
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{out}: cannot make the folder: {error.strerror}") from error
    document, images = folder / "results.json", {p: folder / f"{p}.png" for p in parts or PARTS}
    if full and store is None:
        store = str(folder / "runs.db")
    check_outputs([*map(str, [document, *images.values()]), store], [], {})
    try:
        with StepDisplay() as display:
            found = reproduce(parts, full=full, store=store, on_progress=display.update, **settings)
    except KeyboardInterrupt:
        if store is None:
            raise
        click.echo(f"Interrupted. The same command resumes from {store}.", err=True)
        return 130
    if as_json:
        click.echo(json_text(found.to_dict()), nl=False)
    else:
        print_report(found)
    write_text(document, json_text(found.to_dict()))
    for name, path in images.items():
        draw_part(found.parts[name], path)
    click.echo(f"Wrote the images and {document.name} to {folder}", err=True)
    return 0
