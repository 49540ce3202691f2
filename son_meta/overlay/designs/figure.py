"""A map or diagram of a design."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from son_meta.images import Canvas, image
from son_meta.overlay.designs.circuits import by_link, fullness, in_words
from son_meta.overlay.designs.drawable import Drawable
from son_meta.wording import printable, rounded

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.text import Text
    from matplotlib.transforms import Bbox

MOST_LABELS = 120
LONGEST_LABEL = 24
MOST_CIRCUIT_LABELS = 40

Point = tuple[float, float]

_SIDES = (
    ((0, 6), "center", "bottom"),
    ((0, -6), "center", "top"),
    ((-7, 0), "right", "center"),
    ((7, 0), "left", "center"),
)


class _Layout(NamedTuple):
    endsystems: dict[str, Point]
    providers: dict[str, Point]
    is_map: bool


def draw_design(design: Drawable, path: Canvas) -> None:
    layout = _map(design) or _rings(design)
    with image(path, (9, 9)) as axes:
        axes.set_title(f"{printable(design.instance.name)}: cost {rounded(design.cost)}")
        _draw_transport(axes, design, layout)
        _draw_tightest(axes, design, layout)
        _draw_sites(axes, design, layout)
        points = np.array([*layout.endsystems.values(), *layout.providers.values()])
        degrees = layout.is_map and (np.abs(points) <= (180, 90)).all()
        squeeze = max(0.2, np.cos(np.radians(points[:, 1].mean()))) if degrees else 1
        axes.set_aspect(1 / squeeze)
        axes.margins(0.06 if layout.is_map else 0.14)
        axes.set_axis_off()
        axes.autoscale_view()
        axes.apply_aspect()
        _label_circuits(axes, design, layout, _draw_labels(axes, design, layout))
        columns = 2 if design.worst_delays(1) else 4
        axes.legend(loc="upper center", bbox_to_anchor=(0.5, 0), ncols=columns, frameon=False)


def _map(design: Drawable) -> _Layout | None:
    positions = dict(design.instance.positions)
    endsystems, providers = design.instance.endsystems, [p.provider for p in design.providers]
    if not positions.keys() >= {*endsystems, *providers}:
        return None
    return _Layout(
        {site: positions[site] for site in endsystems},
        {site: positions[site] for site in providers},
        is_map=True,
    )


def _rings(design: Drawable) -> _Layout:
    """Put providers on an inner ring, each facing its endsystems on an outer ring."""
    layout = _Layout({}, {}, is_map=False)
    gap = max(1, len(design.assignment) / len(design.providers) / 2)
    step = 2 * np.pi / (len(design.assignment) + gap * len(design.providers))
    start = 0.0
    for used in design.providers:
        width = len(used.endsystems) + gap
        middle = start + step * width / 2
        layout.providers[used.provider] = (0.6 * np.cos(middle), 0.6 * np.sin(middle))
        for place, site in enumerate(used.endsystems):
            angle = middle + step * (place - (len(used.endsystems) - 1) / 2)
            layout.endsystems[site] = (np.cos(angle), np.sin(angle))
        start += step * width
    return layout


def _draw_transport(axes: "Axes", design: Drawable, layout: _Layout) -> None:
    from matplotlib.collections import LineCollection

    both_ways: dict[tuple[str, ...], float] = {}
    for link in design.links:
        if link.kind == "transport":
            ends = tuple(sorted((link.source, link.target)))
            both_ways[ends] = both_ways.get(ends, 0) + link.bandwidth
    if both_ways:
        thinnest = min(0.3, 40 / len(both_ways))
        widths = thinnest + 6 * np.array([*both_ways.values()]) / max(both_ways.values())
        lines = [[layout.providers[end] for end in ends] for ends in both_ways]
        axes.add_collection(LineCollection(lines, linewidths=widths, colors="0.25", alpha=0.55))
        axes.plot([], [], color="0.55", linewidth=4, label="transport, by bandwidth")


def _draw_tightest(axes: "Axes", design: Drawable, layout: _Layout) -> None:
    """Trace the demand that is nearest its delay limit."""
    for demand in design.worst_delays(1):
        ends = design.assignment[demand.source], design.assignment[demand.target]
        route = next((r for r in design.routes or () if (r[0], r[-1]) == ends), ends)
        first, last = layout.endsystems[demand.source], layout.endsystems[demand.target]
        x, y = zip(first, *(layout.providers[name] for name in route), last)
        label = "worst delay: " + ("unknown" if demand.delay is None else f"{demand.delay:,.4g} ms")
        label += "" if demand.limit is None else f", limit {demand.limit:,.4g}"
        axes.plot(x, y, color="gold", linewidth=10, alpha=0.45, zorder=0.5, label=label)


def _colours(design: Drawable) -> dict[str, str]:
    serving = (used.provider for used in design.providers if used.endsystems)
    return {provider: f"C{place % 10}" for place, provider in enumerate(serving)}


def _marks(axes: "Axes", points: Iterable[Point]) -> list["Bbox"]:
    from matplotlib.transforms import Bbox

    return [Bbox([at - 4, at + 4]) for at in axes.transData.transform([*points])]


def _draw_sites(axes: "Axes", design: Drawable, layout: _Layout) -> None:
    from matplotlib.collections import LineCollection

    colour = _colours(design)
    colours = [colour[provider] for provider in design.assignment.values()]
    lines = [(layout.endsystems[s], layout.providers[p]) for s, p in design.assignment.items()]
    scale = min(1, max(0.1, MOST_LABELS / len(lines)))
    axes.add_collection(LineCollection(lines, linewidths=scale, colors=colours, alpha=0.6))
    x, y = zip(*(ends[0] for ends in lines))
    axes.scatter(x, y, 22 * scale, colours, zorder=3, label="endsystem")
    for names, size, fill, label in (
        (design.relays, 45, "white", "provider that only relays"),
        ([*colour], 110, [*colour.values()], "provider"),
    ):
        if names:
            x, y = zip(*(layout.providers[name] for name in names))
            area = size if len(design.providers) < MOST_LABELS / 2 else size / 4
            layer = 2.5 if fill == "white" else 4
            axes.scatter(x, y, area, fill, marker="s", edgecolors="k", zorder=layer, label=label)


def _draw_labels(axes: "Axes", design: Drawable, layout: _Layout) -> list["Bbox"]:
    """Name the providers, the busiest first, and then the endsystems. Return the room taken."""
    taken: list[Bbox] = []
    for used in sorted(design.providers, key=lambda p: -len(p.endsystems))[: MOST_LABELS // 2]:
        style = {"size": 9, "weight": "bold"} if used.endsystems else {"size": 7}
        _label_beside(axes, used.provider, layout.providers[used.provider], taken, **style)
    taken += _marks(axes, layout.providers.values())
    if len(layout.endsystems) > MOST_LABELS:
        return taken
    for site, (x, y) in layout.endsystems.items():
        if not layout.is_map:
            side = {"ha": "left" if x >= 0 else "right", "va": "center", "rotation_mode": "anchor"}
            turn = (np.degrees(np.arctan2(y, x)) + 90) % 180 - 90
            _label(axes, site, (x, y), (6 * x, 6 * y), size=7, rotation=turn, **side)
        elif site not in layout.providers:
            _label_beside(axes, site, (x, y), taken, size=7)
    return taken


def _label_circuits(axes: "Axes", design: Drawable, layout: _Layout, taken: list["Bbox"]) -> None:
    """Write what to order on each link where there is room: on transport first, by cost."""
    links = by_link(sorted(design.circuits, key=lambda c: (c.kind == "access", -c.cost)))
    if len(links) > MOST_CIRCUIT_LABELS:
        links = {link: circuits for link, circuits in links.items() if link[0] == "transport"}
    taken = [*taken, *_marks(axes, layout.endsystems.values())] if links else []
    box = {"boxstyle": "round,pad=0.2", "facecolor": "white", "linewidth": 0.7}
    for (kind, source, target), circuits in [*links.items()][:MOST_CIRCUIT_LABELS]:
        start = np.array((layout.endsystems if kind == "access" else layout.providers)[source])
        full = fullness(circuits)
        box["edgecolor"] = _colours(design)[target] if kind == "access" else "0.55"
        text = "\n".join([*map(in_words, circuits), *([f"{full:.0%} full"] if full else [])])
        for along in (0.5, 0.35, 0.65, 0.2, 0.8):
            x, y = start + along * (layout.providers[target] - start)
            label = axes.text(x, y, text, size=6.5, ha="center", va="center", bbox=box, zorder=4.5)
            if not (extent := label.get_window_extent().padded(2)).count_overlaps(taken):
                taken.append(extent)
                break
            label.remove()


def _label_beside(axes: "Axes", name: str, at: Point, taken: list["Bbox"], **style: Any) -> None:
    halo = {"boxstyle": "square,pad=0", "color": "white", "alpha": 0.7}
    for offset, across, up in _SIDES:
        label = _label(axes, name, at, offset, ha=across, va=up, bbox=halo, **style)
        extent = label.get_window_extent()
        if not extent.count_overlaps(taken):
            taken.append(extent)
            return
        label.remove()


def _label(axes: "Axes", name: str, at: Point, offset: Point, **style: Any) -> "Text":
    text = name if len(name) <= LONGEST_LABEL else f"{name[: LONGEST_LABEL - 1]}…"
    return axes.annotate(printable(text), at, offset, textcoords="offset points", zorder=5, **style)
