"""`son-meta evaluate`."""

from typing import Any

import click

from son_meta.cli import options
from son_meta.cli.reporting import Report, read_design, report_options


@click.command("evaluate")
@click.argument("instance")
@click.argument("design")
@report_options
@options.reader_options
@options.plugin_option
def command(instance: str, design: str, report: Report, reading: dict[str, Any]) -> None:
    """Price a given DESIGN for INSTANCE.

    DESIGN is a result saved by `solve`, a JSON object from endsystem to provider, or a CSV file
    with the columns endsystem and provider.
    """
    from son_meta import load
    from son_meta.display.progress import LiveProgress
    from son_meta.overlay import evaluate

    problem = load(instance, **reading)
    report = report.prepared(problem, reading, instance, design)
    priced = evaluate(problem, read_design(design, problem, reading))
    report.deliver(problem, None, priced, LiveProgress())
