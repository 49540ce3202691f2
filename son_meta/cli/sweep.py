"""`son-meta sweep`."""

import re
from decimal import Decimal
from typing import Any

import click

from son_meta.cli import options
from son_meta.cli.outputs import check_outputs, deliver, print_json
from son_meta.errors import InfeasibleError, InputError
from son_meta.images import check_image

FORMAT, DELAY_FORMAT = "son-meta-sweep/1", "son-meta-delay-sweep/1"
MOST_DELAY_LIMITS = 1000


@click.command("sweep")
@click.argument("instance")
@click.option("--providers", metavar="LIST", help="Limits to try, as 1-4,8.  [default: 1-10]")
@click.option(
    "--delay-limits",
    metavar="LIST",
    help="Vary the delay limit instead: auto, or ms as 20-40:5,60,none.",
)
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
    delay_limits: str | None,
    figure: str | None,
    as_json: bool,
    reading: dict[str, Any],
    **settings: Any,
) -> int:
    """Show the cost of INSTANCE against the number of providers, or against the delay limit.

    Without --delay-limits, --max-providers N is short for --providers 1-N.
    """
    from son_meta.display.progress import LiveProgress
    from son_meta.display.sweep import print_sweep
    from son_meta.host.loading import log_warnings
    from son_meta.overlay import Instance, save_sweep_figure, sweep, sweep_delay
    from son_meta.overlay.studies.delay_sweep import load_timed, pooled

    timed = delay_limits is not None
    if timed and providers is not None:
        raise InputError(
            "a sweep varies --providers or --delay-limits, not both; --max-providers or "
            "--max-delay holds the other fixed"
        )
    problem = (load_timed if timed else Instance.load)(instance, **reading)
    if providers is None and "max_providers" in reading:
        providers = f"1-{reading['max_providers']}"
    limits: Any = None
    if delay_limits is not None:
        limits = _delay_limits(delay_limits)
    elif providers is not None:
        limits = _limits(providers)
    check_outputs([figure], [instance], reading)
    if figure:
        check_image(figure)
    points: list[Any] = []
    status, study = 0, sweep_delay if timed else sweep
    try:
        with LiveProgress() as progress:
            points = study(
                problem, limits, observers=[progress], on_point=points.append, **settings
            )
    except KeyboardInterrupt:
        status, points = 130, pooled(problem, points) if timed else points
    if not any(point.design for point in points):
        raise click.Abort if status else InfeasibleError(str(points[-1].reason))
    if as_json:
        log_warnings(problem)
    document = {
        "format": DELAY_FORMAT if timed else FORMAT,
        "instance": problem.name,
        "points": [point.to_dict() for point in points],
    }
    deliver(
        [lambda: save_sweep_figure(points, figure)] if figure else [],
        lambda: print_json(document) if as_json else print_sweep(problem, points),
    )
    return status


def _delay_limits(text: str) -> list[float | None] | None:
    """A range with no step is cut into five."""
    if text.strip().lower() == "auto":
        return None
    limits: list[float | None] = []
    number = r"\s*(\d{1,12}(?:\.\d{1,12})?|\.\d{1,12})\s*(?:ms\s*)?"
    for part in text.lower().split(","):
        if part.strip() == "none":
            limits.append(None)
            continue
        match = re.fullmatch(rf"{number}(?:-{number}(?::{number})?)?", part)
        if not match or float(match[1]) > float(match[2] or match[1]) or not float(match[3] or 1):
            raise InputError(
                f"--delay-limits takes auto, or numbers and ranges such as 20-40:5,60,none, "
                f"not {text!r}"
            )
        low, high = Decimal(match[1]), Decimal(match[2] or match[1])
        step = Decimal(match[3] or (high - low) / 5 or 1)
        if len(limits) + (count := int((high - low) / step) + 1) > MOST_DELAY_LIMITS:
            raise InputError(f"--delay-limits {text!r} gives over {MOST_DELAY_LIMITS:,} limits")
        limits += [float(low + k * step) for k in range(count)]
    return limits


def _limits(text: str) -> list[int]:
    from son_meta.overlay.data.validation import MOST_PROVIDERS

    limits: list[int] = []
    for part in text.split(","):
        match = re.fullmatch(r"\s*(\d{1,9})\s*(?:-\s*(\d{1,9})\s*)?", part)
        if not match or int(match[1]) > int(match[2] or match[1]):
            raise InputError(f"--providers takes numbers and ranges such as 1-4,8, not {text!r}")
        limits += range(int(match[1]), int(match[2] or match[1]) + 1)[:MOST_PROVIDERS]
    return limits
