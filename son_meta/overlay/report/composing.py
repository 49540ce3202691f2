"""From a design to all that its report says."""

import datetime
from collections.abc import Iterator
from importlib import metadata

from son_meta.overlay.designs.design import ROUTES_FOUND, Design
from son_meta.overlay.designs.maps.land import ADVICE
from son_meta.overlay.designs.maps.scene import scene_of
from son_meta.overlay.formats import design_file
from son_meta.overlay.report import buying, running
from son_meta.overlay.report.document import Column, Report, Section, Table
from son_meta.overlay.report.headlines import headlines
from son_meta.overlay.report.numbers import spelt
from son_meta.overlay.report.subject import Subject
from son_meta.wording import counted, listed


def compose(subject: Subject) -> Report:
    design, today = subject.design, datetime.date.today()
    sections = (
        buying.what_changes(subject),
        buying.what_to_order(subject),
        running.how_full(subject),
        running.worst_delays(subject),
        running.if_something_fails(subject),
    )
    scene = scene_of(design._drawable())
    imprint = f"Made with son-meta {metadata.version('son-meta')} on {today.day} {today:%B %Y}."
    return Report(
        title=design.instance.name,
        subtitle=_subtitle(design),
        headlines=[*headlines(subject)],
        scene=scene,
        moved=[move.endsystem for move in subject.moves],
        sections=[_tidied(section) for section in sections if section],
        assumptions=[_sentence(text) for text in _assumptions(subject)],
        stored=[*_stored(design)],
        imprint=f"{imprint} {ADVICE}" if scene.globe and not scene.land else imprint,
    )


def _subtitle(design: Design) -> str:
    instance, relays = design.instance, len(design.relays)
    serving = (
        f"{len(design.providers) - relays:,} of {counted(len(instance.providers), 'provider')}"
    )
    through = f", with traffic passing through {relays:,} more" if relays else ""
    return f"{counted(len(instance.endsystems), 'site')} attached to {serving}{through}"


def _tidied(section: Section) -> Section:
    return section._replace(tables=[table.tidied() for table in section.tables if table.rows])


def _assumptions(subject: Subject) -> Iterator[str]:
    design, instance = subject.design, subject.design.instance
    yield from instance.notes
    yield from subject.replan.notes if subject.replan else ()
    if subject.result and subject.result.stop == "interrupted":
        yield "The search was stopped early, and this is the best design that it had found"
    if design.routes_found:
        yield ROUTES_FOUND
    if subject.current:
        yield "Today's network is priced with the same traffic and prices as the new one"
        yield from design._notes_on(subject.current)
    if instance.max_providers is not None:
        yield f"At most {counted(instance.max_providers, 'provider')} may have sites attached"
    if instance.max_delay is not None:
        others = ", unless it has a limit of its own" if instance.delay_limits else ""
        yield f"No traffic may take over {spelt(instance.max_delay, 'amount')} ms one way{others}"
    names = {"currency": "currency", "period": "period", "bandwidth": "unit of bandwidth"}
    if unstated := [words for key, words in names.items() if key not in instance.units]:
        yield f"The data states no {listed(unstated, 'or')}, so amounts are shown as given"
    if design.worst_delays(1):
        yield "Delays are those of the links, and do not grow with their load"
    elif instance.demand.nnz:
        yield "The data states no delays, so none are reported"
    yield "Each site has one provider, and traffic has one route, with no backup"


def _sentence(text: str) -> str:
    """A note may begin with a file's name, whose letter case must stay."""
    text = f"T{text[1:]}" if text.startswith("the ") else text
    return text if text.endswith((".", "?")) else f"{text}."


def _stored(design: Design) -> Iterator[Table]:
    columns = [*map(Column, design_file.TABLE.columns)]
    title = "The provider of each site, which --current reads back"
    yield Table(design_file.TABLE.name.capitalize(), title, columns, [*design.assignment.items()])
    if design.instance.chooses_routes and design.routes:
        schema = design_file.ROUTES
        columns = [
            Column(name, "count" if name in schema.numbers else "text") for name in schema.columns
        ]
        steps = [(r[0], r[-1], k, name) for r in design.routes for k, name in enumerate(r, 1)]
        title = "The providers along each route, which are read back with it"
        yield Table(schema.name.capitalize(), title, columns, steps)
