"""A scene as SVG. Widths are multiples of --z, which the script lowers as it zooms in."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence

import numpy as np

from son_meta.native import FloatMatrix
from son_meta.overlay.designs.maps import scene as look
from son_meta.overlay.designs.maps.frame import WIDTH
from son_meta.overlay.designs.maps.labels import LINE_HEIGHT, Label
from son_meta.overlay.designs.maps.scene import Line, Scene, Site
from son_meta.overlay.report.page.markup import text

_MOST_MOVED = 40
"""More rings than this would hide the map."""


def map_svg(scene: Scene, moved: Sequence[str]) -> str:
    """Providers come last, so that nothing is ever drawn over them."""
    sites = scene.sites.values()
    parts = [
        f'<svg id="map" viewBox="0 0 {WIDTH} {scene.height}" role="img" aria-label="The network">',
        *_ground(scene),
        '<g id="links">',
        *_lines(scene.transport, lambda line: look.INK, "transport"),
        *_lines(scene.access, lambda line: line.end.colour, "access"),
        '</g><g id="traced"></g>',
        *_rings(scene, moved),
        *_marks((site for site in sites if site.role == "endsystem"), "dot"),
        '<g id="labels">',
        *map(_tag, scene.tags),
        *map(_label, scene.labels),
        '</g><g id="relabelled"></g>',
        *_marks((site for site in sites if site.role == "relay"), "square"),
        *_marks((site for site in sites if site.role == "provider"), "square"),
        '<g id="chosen"></g>',
        *_scale_bar(scene),
        "</svg>",
    ]
    return "\n".join(parts)


def legend(scene: Scene, moved: Sequence[str]) -> str:
    roles, blue = {site.role for site in scene.sites.values()}, look.COLOURS[0]
    square = f'<rect x="7" y="2" width="11" height="11" stroke="{look.INK}" stroke-width="1.3"'
    line = '<path d="M1 7.5h23" stroke='
    entries = {
        "Provider": f'{square} fill="{blue}"/>',
        "Provider that only passes traffic on": "relay" in roles and f'{square} fill="#fff"/>',
        "Site, in its provider's colour": "endsystem" in roles
        and f'<circle cx="12.5" cy="7.5" r="4.5" fill="{blue}"/>',
        "Site that moves": 0 < len(moved) <= _MOST_MOVED
        and '<circle cx="12.5" cy="7.5" r="7" fill="#f5c542"/>',
        "Access link": scene.access and f'{line}"{blue}" stroke-width="1.5"/>',
        "Transport link, wider for more traffic": scene.transport
        and f'{line}"{look.INK}" stroke-width="4" opacity=".55"/>',
        "Circuits: how many, their size, and how full": scene.tags
        and '<rect class="tag" x="2" y="2" width="21" height="11" rx="3"/>',
    }
    items = (
        f'<li><svg viewBox="0 0 25 15" aria-hidden="true">{mark}</svg>{words}</li>'
        for words, mark in entries.items()
        if mark
    )
    return f'<ul id="legend">{"".join(items)}</ul>'


def _ground(scene: Scene) -> Iterator[str]:
    fill = look.SEA if scene.land else look.PLAIN
    yield f'<rect width="{WIDTH}" height="{scene.height}" fill="{fill}"/>'
    yield _stroke(_outlines(scene.grid), look.GRID, 1)
    if land := scene.land:
        for outlines, colour in ((land.shores, look.GROUND), (land.lakes, look.SEA)):
            yield f'<path d="{_outlines(outlines)}" fill="{colour}"/>'
        yield _stroke(_outlines(land.borders), look.BORDER, 0.7)


def _outlines(shapes: Sequence[FloatMatrix]) -> str:
    steps = (np.diff(shape, axis=0).round(2).ravel().tolist() for shape in shapes)
    return "".join(
        f"M{shape[0, 0]:g} {shape[0, 1]:g}l{' '.join(f'{step:g}' for step in moves)}"
        for shape, moves in zip(shapes, steps)
    )


def _stroke(path: str, colour: str, width: float, kind: str = "") -> str:
    style = f'stroke="{colour}" style="--w:{width:.3g}"'
    return f'<path class="line {kind}" {style} d="{path}"/>' if path else ""


def _lines(lines: Iterable[Line], colour: Callable[[Line], str], kind: str) -> Iterator[str]:
    alike = defaultdict(list)
    for line in lines:
        a, b, width = line
        alike[colour(line), round(width, 1)].append(f"M{a.x:g} {a.y:g}L{b.x:g} {b.y:g}")
    return (_stroke("".join(paths), *style, kind) for style, paths in alike.items())


def _marks(sites: Iterable[Site], kind: str) -> Iterator[str]:
    """A mark is the cap of a line of no length, so one path holds thousands."""
    alike = defaultdict(list)
    for site in sites:
        alike[site.colour, site.radius].append(_point(site))
    for (colour, radius), points in alike.items():
        rim = look.INK if kind == "square" else "#fff"
        if kind == "square" or radius > 2:
            yield _stroke("".join(points), rim, (2 if kind == "square" else 2.4) * radius, kind)
        yield _stroke("".join(points), colour, (1.6 if kind == "square" else 2) * radius, kind)


def _rings(scene: Scene, moved: Sequence[str]) -> Iterator[str]:
    for site in map(scene.sites.__getitem__, moved if len(moved) <= _MOST_MOVED else ()):
        yield _stroke(_point(site), "#f5c542", 2 * site.radius + 11, "dot")


def _point(site: Site) -> str:
    return f"M{site.x:g} {site.y:g}h.001"


def _label(label: Label, kind: str = "") -> str:
    anchor, lines = ("middle", "start", "end")[label.side], label.text.split("\n")
    top = label.y + label.size * (0.35 - LINE_HEIGHT * (len(lines) - 1) / 2)
    return "".join(
        f'<text class="{"bold" if label.bold else kind}" x="{label.x:.1f}" '
        f'y="{top + k * LINE_HEIGHT * label.size:.1f}" font-size="{label.size}" '
        f'text-anchor="{anchor}">{text(line)}</text>'
        for k, line in enumerate(lines)
    )


def _tag(tag: Label) -> str:
    left, top, right, bottom = tag.box
    size = f'width="{right - left:.1f}" height="{bottom - top:.1f}"'
    return f'<rect class="tag" x="{left:.1f}" y="{top:.1f}" {size} rx="3"/>{_label(tag, "tag")}'


def _scale_bar(scene: Scene) -> Iterator[str]:
    if scene.scale_bar:
        (length, words), y = scene.scale_bar, scene.height - 18
        yield f'<g id="scale"><path d="M16 {y}v4h{length:.1f}v-4"/>'
        yield f'<text x="21" y="{y - 1}" font-size="11">{words}</text></g>'
