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
    """Price a given DESIGN, or score a solution of another problem, for INSTANCE.

    DESIGN is a result saved by `solve`, or an assignment as JSON. For an overlay it may be a CSV
    file with the columns endsystem and provider; for others, a .tour, .sol or .sln file.
    """
    from son_meta import InfeasibleError, evaluate, load, overlay
    from son_meta.display.progress import LiveProgress

    problem = load(instance, **reading)
    report = report.prepared(problem, reading, instance, design)
    if isinstance(problem, overlay.Instance):
        priced = overlay.evaluate(problem, read_design(design, problem, reading))
        report.deliver(problem, None, priced, LiveProgress())
        return
    try:
        report.deliver_solution(problem, evaluate(problem, design))
    except InfeasibleError as error:
        if error.result is not None:
            report.deliver_solution(problem, error.result)
        raise
