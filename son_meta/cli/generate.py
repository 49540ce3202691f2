"""`son-meta generate`."""

from typing import Any

import click
from click.core import ParameterSource

from son_meta.cli import options
from son_meta.errors import InputError
from son_meta.files import check_writable, saved_as

_SHARE: dict[str, Any] = {"type": float, "show_default": True, "metavar": "0..1"}
_SIZE: dict[str, Any] = {"type": int, "default": 30, "show_default": True}


@click.command("generate")
@click.option(
    "--problem", default="overlay", show_default=True, metavar="KIND", help="Such as tsp."
)
@click.option("--size", type=int, metavar="N", help="How many cities, jobs or the like.")
@click.option("--param", multiple=True, metavar="KEY=VALUE", help="See `plugins list`.")
@click.option("--endsystems", "-M", metavar="M", help="How many endsystems.", **_SIZE)
@click.option("--providers", "-N", metavar="N", help="How many providers.", **_SIZE)
@click.option("--edge-probability", default=0.5, help="P: two providers are linked.", **_SHARE)
@click.option("--access-share", default=1.0, help="p_α: the providers within reach.", **_SHARE)
@click.option("--c2", is_flag=True, help="Obey condition C2, so that the optimum is known.")
@click.option("--partners", type=int, metavar="K", help="Each sends to K others, not to all.")
@click.option("--circuits", is_flag=True, help="Sites on a map, with circuits and delays.")
@click.option("--max-delay", type=float, metavar="MS", help="With --circuits: limit every demand.")
@options.seed_option
@click.option("--out", metavar="FILE", help="Where to save it.  [default: standard output]")
@options.plugin_option
def command(
    problem: str, size: int | None, param: tuple[str, ...], seed: int, out: str | None, **model: Any
) -> None:
    """Write a random instance: by default an overlay of the paper's model, as JSON.

    The flags from --endsystems to --max-delay are for overlays.
    """
    from son_meta import generate, overlay
    from son_meta.host.generating import file_text
    from son_meta.host.registry import registry

    source = click.get_current_context().get_parameter_source
    flags = [name for name in model if source(name) is not ParameterSource.DEFAULT]
    if flags and (problem != "overlay" or param):
        cause = {
            "overlay": "does not go with --param",
            "circuits": "does not go with --problem circuits; give --circuits in its place",
        }.get(problem, "is only for overlays")
        raise InputError(f"--{flags[0].replace('_', '-')} {cause}")
    if out is not None:
        check_writable(out)
    if problem == "overlay" and not param:
        if size is not None and "endsystems" not in flags:
            model["endsystems"] = size
        instance: Any = overlay.generate(seed=seed, **model)
        if out is not None:
            instance.save(out)
    else:
        params = options.pairs("--param", param)
        instance = generate(problem, size, seed=seed, params=params, out=out)
    if out is None:
        click.echo(file_text(problem, instance), nl=False)
        return
    reader = registry().readers.get(registry().problems[problem].format or "")
    advice = f"; read it with --format {reader.name}" if reader and not reader.accepts(out) else ""
    click.echo(f"Wrote {saved_as(out)}{advice}", err=True)
