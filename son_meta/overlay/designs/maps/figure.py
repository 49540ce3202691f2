"""A scene as an image."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from son_meta.images import Canvas, image
from son_meta.overlay.data.units import cost_unit
from son_meta.overlay.designs.drawable import Drawable
from son_meta.overlay.designs.maps import scene as look
from son_meta.overlay.designs.maps.frame import WIDTH
from son_meta.overlay.designs.maps.labels import Label
from son_meta.overlay.designs.maps.scene import Line, Scene, scene_of
from son_meta.wording import printable, rounded

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_PER_INCH = 100
_POINT = 72 / _PER_INCH
"""One unit of the canvas, in the points of sizes and widths."""
_ROLES = {"endsystem": "site", "relay": "provider that only relays", "provider": "provider"}


def draw_design(design: Drawable, path: Canvas) -> None:
    cost = f"{rounded(design.cost)} {cost_unit(design.instance.units)}".strip()
    title = printable(f"{design.instance.name}: cost {cost}")
    draw_scene(scene_of(design), path, title, _tightest(design))


def draw_scene(
    scene: Scene, path: Canvas, title: str, traced: tuple[str, Sequence[str]] | None = None
) -> None:
    """`traced` is a legend and the sites on a path to highlight."""
    with image(path, (WIDTH / _PER_INCH, scene.height / _PER_INCH)) as axes:
        axes.set_position((0, 0, 1, 1))
        axes.set(xlim=(0, WIDTH), ylim=(scene.height, 0), xticks=[], yticks=[], title=title)
        axes.spines[:].set_color(look.BORDER)
        _draw_ground(axes, scene)
        if traced:
            x, y = zip(*(scene.sites[name][2:4] for name in traced[1]))
            axes.plot(x, y, color="gold", linewidth=10, alpha=0.45, zorder=1.5, label=traced[0])
        _draw_network(axes, scene)
        for label in scene.labels:
            _write(axes, label, boxstyle="square,pad=0", color="white", alpha=0.6)
        for tag in scene.tags:
            _write(axes, tag, boxstyle="round,pad=0.25", fc="white", ec=look.BORDER, linewidth=0.6)
        axes.legend(loc="upper center", bbox_to_anchor=(0.5, 0), ncols=5, frameon=False, fontsize=8)
        remarks = "\n".join(scene.remarks)
        axes.text(WIDTH / 2, scene.height + 40, remarks, size=7, ha="center", va="top", color="0.4")


def _tightest(design: Drawable) -> tuple[str, list[str]] | None:
    """Return the demand that is nearest its delay limit."""
    for demand in design.worst_delays(1):
        ends = design.assignment[demand.source], design.assignment[demand.target]
        route = next((r for r in design.routes or () if (r[0], r[-1]) == ends), ends)
        label = "worst delay: " + ("unknown" if demand.delay is None else f"{demand.delay:,.4g} ms")
        label += "" if demand.limit is None else f", limit {demand.limit:,.4g}"
        return label, [demand.source, *route, demand.target]
    return None


def _draw_ground(axes: "Axes", scene: Scene) -> None:
    from matplotlib.collections import LineCollection, PolyCollection

    axes.set_facecolor(look.SEA if scene.land else look.PLAIN)
    axes.add_collection(LineCollection(scene.grid, linewidths=0.6, colors=look.GRID, zorder=1))
    if land := scene.land:
        for outlines, colour in ((land.shores, look.GROUND), (land.lakes, look.SEA)):
            axes.add_collection(PolyCollection(outlines, facecolors=colour, linewidths=0))
        borders = LineCollection(land.borders, linewidths=0.5, colors=look.BORDER, zorder=1)
        axes.add_collection(borders)
    if scene.scale_bar:
        (length, words), y = scene.scale_bar, scene.height - 16
        axes.plot([16, 16 + length], [y, y], color="0.4", linewidth=1)
        axes.text(16, y - 5, words, size=7.5, color="0.4")


def _draw_network(axes: "Axes", scene: Scene) -> None:
    from matplotlib.collections import LineCollection

    def draw(lines: Sequence[Line], colours: Any, alpha: float) -> None:
        ends, widths = [(a[2:4], b[2:4]) for a, b, _ in lines], [_POINT * w for *_, w in lines]
        axes.add_collection(LineCollection(ends, linewidths=widths, colors=colours, alpha=alpha))

    if scene.transport:
        draw(scene.transport, look.INK, 0.55)
        axes.plot([], [], color=look.INK, alpha=0.55, linewidth=3, label="transport, by traffic")
    if scene.access:
        draw(scene.access, [line.end.colour for line in scene.access], 0.7)
    for role, legend in _ROLES.items():
        if sites := [site for site in scene.sites.values() if site.role == role]:
            _, _, x, y, radii, colours = zip(*sites)
            area, plain = (2 * _POINT * radii[0]) ** 2, role == "endsystem"
            edge: dict[str, Any] = {
                "edgecolors": look.INK,
                "linewidths": 0 if plain else radii[0] / 8,
            }
            style: dict[str, Any] = {"marker": "o" if plain else "s", "zorder": 3 if plain else 5}
            axes.scatter(x, y, area, colours, label=legend, **style | edge)


def _write(axes: "Axes", label: Label, **box: Any) -> None:
    across = ("center", "left", "right")[label.side]
    style: dict[str, Any] = {"size": _POINT * label.size, "weight": "bold" if label.bold else None}
    axes.text(
        *label[1:3], label.text, ha=across, va="center", color=look.INK, bbox=box, zorder=4, **style
    )
