"""`son-meta generate`."""

from typing import Any

import click

from son_meta.cli import options
from son_meta.files import check_writable, saved_as

_SHARE: dict[str, Any] = {"type": float, "show_default": True, "metavar": "0..1"}
_SIZE: dict[str, Any] = {"type": int, "default": 30, "show_default": True}


@click.command("generate")
@click.option("--endsystems", "-M", metavar="M", help="How many endsystems.", **_SIZE)
@click.option("--providers", "-N", metavar="N", help="How many providers.", **_SIZE)
@click.option("--edge-probability", default=0.5, help="P: two providers are linked.", **_SHARE)
@click.option("--access-share", default=1.0, help="p_α: the providers within reach.", **_SHARE)
@click.option("--c2", is_flag=True, help="Obey condition C2, so that the optimum is known.")
@click.option("--partners", type=int, metavar="K", help="Each sends to K others, not to all.")
@options.seed_option
@click.option("--out", metavar="FILE", help="Where to save it.  [default: standard output]")
def command(out: str | None, **model: Any) -> None:
    """Write an instance of the paper's random model as JSON."""
    from son_meta.overlay import generate
    from son_meta.overlay.formats import json_file

    if out is None:
        click.echo(json_file.to_json(generate(**model)), nl=False)
        return
    check_writable(out)
    generate(**model).save(out)
    click.echo(f"Wrote {saved_as(out)}", err=True)
