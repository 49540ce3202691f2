"""All that a picture of a design shows, in the coordinates of its canvas."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

import numpy as np

from son_meta.native import FloatMatrix
from son_meta.overlay.designs.circuits import by_link, fullness, in_words
from son_meta.overlay.designs.drawable import Drawable
from son_meta.overlay.designs.maps.diagram import completed, diagram
from son_meta.overlay.designs.maps.frame import WIDTH, Frame, framing, unwrapped
from son_meta.overlay.designs.maps.labels import Label, Placer
from son_meta.overlay.designs.maps.land import CREDIT, Land, land_in
from son_meta.overlay.formats.geography import seem_degrees
from son_meta.wording import counted, fraction

COLOURS = ("#0072b2", "#d55e00", "#009e73", "#a2549c", "#d99a00", "#2f9fd0", "#8a5a3b", "#6b8e23")
"""Of providers in turn, and their endsystems."""
SEA, GROUND, BORDER, GRID, PLAIN, INK = (
    "#e3edf4",
    "#fbfaf6",
    "#c4c0b6",
    "#dde3e9",
    "#fafbfc",
    "#26323f",
)
MOST_LINKS = 1_000
MOST_LABELS = 120
MOST_TAGS = 40
_TRIED_LABELS = 400


class Site(NamedTuple):
    """One name is one site, even if it is both an endsystem and a provider."""

    name: str
    role: Literal["endsystem", "provider", "relay"]
    x: float
    y: float
    radius: float
    colour: str


class Line(NamedTuple):
    """A link. An access link starts at its endsystem."""

    start: Site
    end: Site
    width: float


class Scene(NamedTuple):
    height: int
    sites: dict[str, Site]
    access: list[Line]
    transport: list[Line]
    labels: list[Label]
    tags: list[Label]
    """The circuits on links, where there is room."""
    globe: bool
    land: Land | None
    grid: list[FloatMatrix]
    scale_bar: tuple[float, str] | None
    """Its length and its words. It stands in the bottom left corner."""
    remarks: list[str]
    """What a viewer must know, not to be misled."""


def scene_of(design: Drawable) -> Scene:
    traffic: dict[tuple[str, str], float] = defaultdict(float)
    for link in design.links:
        if link.kind == "transport":
            traffic[min(link.source, link.target), max(link.source, link.target)] += link.bandwidth
    remarks: list[str] = []
    frame, places = _layout(design, [*traffic], remarks)
    sites = {site.name: site for site in _sites(design, places)}
    busiest = sorted(traffic, key=lambda ends: -traffic[ends])[:MOST_LINKS]
    if len(busiest) < len(traffic):
        remarks.append(f"Only the {MOST_LINKS:,} busiest of {len(traffic):,} links are drawn.")
    widest, most = _shrunk(6, len(busiest), 40), max(traffic.values(), default=0)
    transport = [
        Line(sites[a], sites[b], widest * (0.2 + 0.8 * traffic[a, b] / most)) for a, b in busiest
    ]
    thin = _shrunk(1.5, len(design.assignment), 60)
    access = [Line(sites[a], sites[b], thin) for a, b in design.assignment.items() if a != b]
    land = land_in(frame) if frame.globe else None
    remarks += [CREDIT] if land else []
    scale_bar = frame.scale_bar() if frame.globe else None
    placer = _placer(frame, [*sites.values()], [*access, *transport])
    placer.reserve((0, frame.height - 40, scale_bar[0] + 30 if scale_bar else 0, frame.height))
    return Scene(
        height=frame.height,
        sites=sites,
        access=access,
        transport=transport,
        labels=[*_labels(placer, [*sites.values()])],
        tags=[*_tags(placer, design, sites)],
        globe=frame.globe,
        land=land,
        grid=frame.grid() if frame.globe and not land else [],
        scale_bar=scale_bar,
        remarks=remarks,
    )


def _layout(
    design: Drawable, links: list[tuple[str, str]], remarks: list[str]
) -> tuple[Frame, dict[str, list[float]]]:
    providers, positions = {used.provider for used in design.providers}, design.instance.positions
    names = [*dict.fromkeys([*(used.provider for used in design.providers), *design.assignment])]
    known, globe = {name: positions[name] for name in names if name in positions}, False
    if 2 * len(known) < len(names):
        members = {
            used.provider: [site for site in used.endsystems if site not in providers]
            for used in design.providers
        }
        places = diagram(members, links)
        lacking = "Most sites have" if known else "The sites have"
        remarks.append(f"{lacking} no positions, so this is a diagram and not a map.")
    else:
        points, stated = np.array([*known.values()], float), design.instance.units.get("positions")
        globe = stated == "degrees" if stated else seem_degrees(np.array([*positions.values()]))
        if not globe:
            remarks.append("The positions are not longitudes and latitudes, so no land is shown.")
        elif not stated:
            remarks.append("The positions are taken to be longitudes and latitudes.")
        known = dict(zip(known, map(tuple, unwrapped(points) if globe else points)))
        places = completed(known, [*links, *design.assignment.items()], names)
        if missing := len(names) - len(known):
            remarks.append(
                f"Drawn near neighbours, for want of a position: {counted(missing, 'site')}."
            )
    points = np.array([*places.values()])
    frame = framing(points, globe)
    return frame, dict(zip(places, frame.place(points).round(2).tolist()))


def _sites(design: Drawable, places: dict[str, list[float]]) -> Iterator[Site]:
    """Yield the providers, those with most endsystems first, and then the other endsystems."""
    ranked = sorted(design.providers, key=lambda used: (-len(used.endsystems), -used.load))
    colours = {used.provider: COLOURS[k % len(COLOURS)] for k, used in enumerate(ranked)}
    crowd = max(len(ranked) - len(design.relays), len(ranked) // 4)
    for used in ranked:
        name, (x, y) = used.provider, places[used.provider]
        if used.endsystems:
            yield Site(name, "provider", x, y, _shrunk(7, crowd, 30), colours[name])
        else:
            yield Site(name, "relay", x, y, _shrunk(4.5, len(ranked), 30), "#ffffff")
    radius, sent = _shrunk(4.5, len(design.assignment), 60), design.instance.sent
    for i in np.argsort(-sent, kind="stable"):
        if (name := design.instance.endsystems[i]) not in colours:
            x, y = places[name]
            yield Site(name, "endsystem", x, y, radius, colours[design.assignment[name]])


def _shrunk(size: float, count: int, roomy: int) -> float:
    """Return the size of a mark, which falls once there are more than `roomy` of them."""
    return round(size * max(0.2, min(1, (roomy / max(count, 1)) ** 0.35)), 2)


def _placer(frame: Frame, sites: Sequence[Site], lines: Sequence[Line]) -> Placer:
    marks = np.array([(site.x, site.y, site.radius) for site in sites])
    plain = np.array([site.role == "endsystem" for site in sites])
    ends = np.array([(a.x, a.y, b.x, b.y) for a, b, _ in lines]).reshape(-1, 4)
    return Placer((WIDTH, frame.height), marks[~plain], marks[plain], ends)


def _labels(placer: Placer, sites: Sequence[Site]) -> Iterator[Label]:
    """In a crowd, only the providers with endsystems are named."""
    crowded, placed = len(sites) > MOST_LABELS, 0
    for site in sites[:_TRIED_LABELS]:
        bold = site.role == "provider"
        if placed == MOST_LABELS // (2 if crowded else 1) or (crowded and not bold):
            return
        size = 11 if crowded else 13 if bold else 11.5
        if label := placer.beside(site.name, np.array(site[2:5]), size, bold):
            placed += 1
            yield label


def _tags(placer: Placer, design: Drawable, sites: dict[str, Site]) -> Iterator[Label]:
    """Say what to order on each link that can fill up: on transport first, by cost."""
    links = by_link(sorted(design.circuits, key=lambda c: (c.kind == "access", -c.cost)))
    if len(links) > MOST_TAGS:
        links = {link: circuits for link, circuits in links.items() if link[0] == "transport"}
    for (_, source, target), circuits in [*links.items()][:MOST_TAGS]:
        if not (full := fullness(circuits)):
            continue
        text = "\n".join([*map(in_words, circuits), f"{fraction(full)} full"])
        start, end = (np.array(sites[name][2:4]) for name in (source, target))
        if label := placer.along(text, start, end, size=9.5):
            yield label
