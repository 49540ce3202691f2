"""What `solve` and `evaluate` print and write about a design or another solution."""

import functools
from collections.abc import Callable, Iterator
from dataclasses import dataclass, fields, replace
from typing import TYPE_CHECKING, Any, Self

import click

from son_meta.cli.options import Command, json_option
from son_meta.cli.outputs import check_outputs, deliver, print_json
from son_meta.errors import InfeasibleError, InputError
from son_meta.files import json_text, write_text
from son_meta.host.signals import handling_stops
from son_meta.images import check_image

if TYPE_CHECKING:
    from son_meta.host.evaluating import Score
    from son_meta.overlay.designs.design import Design, Saving
    from son_meta.search.observer import Observer
    from son_meta.search.problem import Problem
    from son_meta.search.result import Result


@dataclass(frozen=True)
class Report:
    """The outputs that the user asked for."""

    current: Any
    """A path, and after `prepared`, the priced design in that file."""
    out: str | None
    reports: tuple[str, ...]
    orders: str | None
    graphml: str | None
    figure: str | None
    everything: bool
    as_json: bool

    def prepared(
        self, problem: "Problem", reading: dict[str, Any], *inputs: str, outdated: bool = False
    ) -> Self:
        """Refuse, before any long work, what could not be delivered after it.

        An `outdated` current design that cannot be priced is dropped instead.
        """
        from son_meta.overlay.designs.design import price_current
        from son_meta.overlay.instance import as_overlay
        from son_meta.overlay.report.writing import check_report

        if self.current or self.reports or self.orders or self.graphml or self.figure:
            as_overlay(problem)
        outputs = [self.out, *self.reports, self.orders, self.graphml, self.figure]
        check_outputs(outputs, [self.current, *inputs], reading)
        for path in self.reports:
            check_report(path)
        if self.figure:
            check_image(self.figure)
        if not self.current:
            return self
        try:
            current = read_design(self.current, problem, reading, gaps=True)
            return replace(self, current=price_current(as_overlay(problem), current))
        except InputError:
            if not outdated:
                raise
            return replace(self, current=None)

    def deliver(
        self,
        problem: "Problem",
        result: "Result | None",
        design: "Design | None",
        progress: "Observer",
    ) -> None:
        """Write the files and print, even if working out the saving is interrupted."""
        from son_meta.overlay.instance import Instance

        saving = None
        try:
            saving = self._saving(design, result, progress) if design else None
        finally:
            if isinstance(problem, Instance):
                problem._shed_search()  # A document can take as much memory as the search.
            document = design.to_dict() if design else {}
            read = document.get("notes", ())
            document |= result.to_dict() if result else {}
            document |= {"saving": saving and saving.to_dict()} if design else {}
            notes = design._notes_on(self.current) if design and self.current else []
            notes += getattr(result, "notes", ())
            document |= {"notes": [*read, *notes]} if design else {}

            def show() -> None:
                if self.as_json:
                    print_json(document)
                else:
                    from son_meta.display.design import print_report

                    print_report(problem, result, design, saving, notes, everything=self.everything)

            reports = self._reports(design, saving, result) if design else ()
            deliver([*self._saves(document, design), *reports], show)

    def deliver_solution(self, problem: "Problem", outcome: "Result | Score") -> None:
        """Do the same for a problem that is no overlay."""
        document = outcome.to_dict()

        def show() -> None:
            if self.as_json:
                print_json(document)
            else:
                from son_meta.display.design import print_instance
                from son_meta.display.result import print_solution

                print_instance(problem)
                print_solution(problem, outcome, everything=self.everything)

        deliver(self._saves(document, None), show)

    def _saving(
        self, design: "Design", result: "Result | None", progress: "Observer"
    ) -> "Saving | None":
        from son_meta.overlay.designs.replan import Replan

        if self.current:
            return design.saving(self.current)
        if isinstance(result, Replan):
            return None
        if result and (result.algorithm == "nearest" or result.stop == "interrupted"):
            return None
        try:
            with handling_stops():  # This is a search of its own, which need not finish.
                return design.saving(observers=[progress])
        except InfeasibleError:
            return None

    def _reports(
        self, design: "Design", saving: "Saving | None", result: "Result | None"
    ) -> list[Callable[[], object]]:
        from son_meta.overlay.report.subject import Subject
        from son_meta.overlay.report.writing import write_report

        subject = Subject(design, self.current, saving, result)
        return [functools.partial(write_report, subject, path) for path in self.reports]

    def _saves(
        self, document: dict[str, Any], design: "Design | None"
    ) -> Iterator[Callable[[], object]]:
        if self.out:
            yield functools.partial(write_text, self.out, json_text(document))
        if design and self.orders:
            yield functools.partial(design.save_orders, self.orders)
        if design and self.graphml:
            yield functools.partial(design.save_graphml, self.graphml)
        if design and self.figure:
            yield functools.partial(design.save_figure, self.figure)


def read_design(
    path: str, problem: "Problem", reading: dict[str, Any], **leeway: bool
) -> dict[str, Any]:
    from son_meta.overlay.formats import design_file
    from son_meta.overlay.instance import as_overlay

    naming = getattr(reading, "design", {}) | leeway
    return design_file.read(path, as_overlay(problem), encoding=reading.get("encoding"), **naming)


def report_options(command: Command) -> Command:
    """Add the output flags. The command receives them as `report`."""

    @click.option(
        "--current", metavar="FILE", help="The design to compare with, as JSON or a table."
    )
    @click.option(
        "--report",
        "reports",
        multiple=True,
        metavar="FILE",
        help="Write a report to hand over, as .html or .xlsx.",
    )
    @click.option("--out", metavar="FILE", help="Save the JSON document.")
    @click.option("--orders", metavar="FILE.csv", help="Save the list of links to buy.")
    @click.option("--graphml", metavar="FILE", help="Save the design as GraphML.")
    @click.option("--figure", metavar="FILE", help="Draw the design, as .png, .svg or .pdf.")
    @click.option("--all", "everything", is_flag=True, help="Print long lists in full.")
    @json_option
    @functools.wraps(command)
    def gathered(**arguments: Any) -> Any:
        report = Report(**{field.name: arguments.pop(field.name) for field in fields(Report)})
        return command(report=report, **arguments)

    return gathered
