"""`son-meta template`."""

import click

from son_meta.wording import command_line


@click.command("template")
@click.argument("path")
def command(path: str) -> None:
    """Write tables to fill in.

    PATH is a new .xlsx workbook, or a folder for CSV files. The example rows solve as they are.
    """
    from son_meta.display.console import out, plain
    from son_meta.overlay import write_template

    write_template(path)
    check = command_line(["son-meta", "describe", path])
    out.print(plain(f"Wrote {path}. Fill it in, then check it with: {check}"), soft_wrap=True)
