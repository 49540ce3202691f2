"""`son-meta sweep`."""

import re
from typing import Any

import click

from son_meta.cli import options
from son_meta.cli.outputs import check_outputs, deliver, print_json
from son_meta.errors import InfeasibleError, InputError
from son_meta.images import check_image

FORMAT = "son-meta-sweep/1"


@click.command("sweep")
@click.argument("instance")
@click.option("--providers", metavar="LIST", help="Limits to try, as 1-4,8.  [default: 1-10]")
@options.algorithm_options
@options.seed_option
@options.budget_options
@click.option("--figure", metavar="FILE", help="Draw the curve, as .png, .svg or .pdf.")
@options.json_option
@options.reader_options
@options.plugin_option
def command(
    instance: str,
    providers: str | None,
    figure: str | None,
    as_json: bool,
    reading: dict[str, Any],
    **settings: Any,
) -> int:
    """Show the cost of INSTANCE against the number of providers.

    --max-providers N is short for --providers 1-N.
    """
    from son_meta import load
    from son_meta.display.progress import LiveProgress
    from son_meta.display.sweep import print_sweep
    from son_meta.host.loading import log_warnings
    from son_meta.overlay import SweepPoint, save_sweep_figure, sweep

    problem = load(instance, **reading)
    if providers is None and "max_providers" in reading:
        providers = f"1-{reading['max_providers']}"
    limits = None if providers is None else _limits(providers)
    check_outputs([figure], [instance], reading)
    if figure:
        check_image(figure)
    points: list[SweepPoint] = []
    status = 0
    try:
        with LiveProgress() as progress:
            sweep(problem, limits, observers=[progress], on_point=points.append, **settings)
    except KeyboardInterrupt:
        status = 130
    if not any(point.design for point in points):
        raise click.Abort if status else InfeasibleError(str(points[-1].reason))
    if as_json:
        log_warnings(problem)
    document = {"format": FORMAT, "instance": problem.name, "points": [p.to_dict() for p in points]}
    deliver(
        [lambda: save_sweep_figure(points, figure)] if figure else [],
        lambda: print_json(document) if as_json else print_sweep(problem, points),
    )
    return status


def _limits(text: str) -> list[int]:
    from son_meta.overlay.data.validation import MOST_PROVIDERS

    limits: list[int] = []
    for part in text.split(","):
        match = re.fullmatch(r"\s*(\d{1,9})\s*(?:-\s*(\d{1,9})\s*)?", part)
        if not match or int(match[1]) > int(match[2] or match[1]):
            raise InputError(f"--providers takes numbers and ranges such as 1-4,8, not {text!r}")
        limits += range(int(match[1]), int(match[2] or match[1]) + 1)[:MOST_PROVIDERS]
    return limits
