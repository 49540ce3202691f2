"""Terminal charts that fit their box. Each series has a mark, so they read without colour."""

import importlib
import math
import threading
from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any, NamedTuple

from rich.console import Console, ConsoleOptions, RenderResult
from rich.text import Text

from son_meta.display.console import plain
from son_meta.wording import compact

COLOURS = (39, 214, 78, 205, 141, 203, 44, 184, 173, 109)
"""Terminal colour numbers that show on dark and light backgrounds."""
MARKS = "●■▲◆▼○□△◇▽"
ASCII_MARKS = "o#^*v+x%@="
FRAME = "grey50"
DECADES = 4
"""How many powers of ten a logarithmic axis that reaches zero spreads out."""

_ASCII_FRAME = str.maketrans("─│╭╮╰╯┤┬├┴", "-|++++++++")
_drawing = threading.Lock()  # plotext has one figure for the whole process.


def can_plot() -> bool:
    """plotext has no wheel for Windows on ARM. Tables carry the numbers without it."""
    try:
        return hasattr(importlib.import_module("plotext"), "figure")
    except (ImportError, OSError):
        return False


def colour(look: int) -> str:
    return f"color({COLOURS[look % len(COLOURS)]})"


def mark(look: int, ascii_only: bool = False) -> str:
    # Past the first ten, marks shift against colours so that no pair comes twice.
    return (ASCII_MARKS if ascii_only else MARKS)[(look + look // len(MARKS)) % len(MARKS)]


class Series(NamedTuple):
    """Points to draw. Those that are not finite are left out."""

    label: str
    x: Sequence[float]
    y: Sequence[float]
    line: bool = True
    """If false, a scatter of marks."""
    look: int | None = None
    """The number of its colour and mark; by default, its place in the chart."""


class Axis(NamedTuple):
    label: str = ""
    log: bool = False
    """Zero and negative values are allowed: the axis is then linear close to zero."""
    format: Callable[[float], str] = compact
    ticks: Sequence[float] | None = None


_PLAIN = Axis()


class _Scale:
    """Where an axis puts its values and ticks, from 0 to 1."""

    def __init__(self, axis: Axis, values: list[float], room: int) -> None:
        low, high = min(values), max(values)
        self._log, self._knee = axis.log and (low, high) != (0, 0), 0.0
        if self._log and low <= 0:
            sizes = [math.log10(abs(value)) for value in values if value]
            self._knee = 10.0 ** (math.floor(max(min(sizes), max(sizes) - DECADES + 1)) - 0.5)
        self._low, self._span = self._bent(low), self._bent(high) - self._bent(low)
        ticks = axis.ticks or self._round_values(low, high, max(2, room))
        self.ticks = [tick for tick in ticks if -1e-9 <= self(tick) <= 1 + 1e-9]
        self.labels = [axis.format(tick) for tick in self.ticks]
        if len(set(self.labels)) < len(self.labels):
            self.labels = [f"{tick:,.10g}" for tick in self.ticks]

    def __call__(self, value: float) -> float:
        return (self._bent(value) - self._low) / self._span if self._span else 0.5

    def _bent(self, value: float) -> float:
        if not self._log:
            return value
        return math.asinh(value / self._knee) if self._knee else math.log(max(value, 1e-300))

    def _round_values(self, low: float, high: float, room: int) -> list[float]:
        if not self._span:
            return [low]
        if self._log:
            first = math.ceil(math.log10(self._knee or low))
            last = math.floor(math.log10(max(high, -low)))
            stride = max(1, math.ceil((last - first + 1) / (room - bool(self._knee))))
            powers = [10.0**k for k in range(last, first - 1, -stride)][::-1]
            if self._knee:
                return [*(-power for power in reversed(powers)), 0, *powers]
            thirds = [m * 10.0**k for k in range(first - 1, last + 1) for m in (1, 3)]
            if 2 < len(thirds := [tick for tick in thirds if low <= tick <= high]) <= room:
                return thirds
            if len(powers) > 1:
                return powers
        unit = 10.0 ** math.floor(math.log10((high - low) / room))
        step = next(k * unit for k in (1, 2, 5, 10, 20) if (high - low) / (k * unit) <= room)
        ticks = [k * step for k in range(math.ceil(low / step), math.floor(high / step) + 1)]
        return ticks if len(ticks) > 1 else [low, high]


@dataclass(frozen=True)
class Chart:
    """A rich renderable: the y label and legend, the plot, and the x label."""

    series: Sequence[Series]
    _: KW_ONLY
    x: Axis = _PLAIN
    y: Axis = _PLAIN
    height: int | None = None
    """In lines, labels included. By default that of its box, or else 16."""
    legend: bool = True

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        width, height = options.max_width, self.height or options.height or 16
        if not can_plot():
            yield Text("(no chart: plotext 6 is not installed)", "dim", no_wrap=True)
            return
        ascii_only = options.ascii_only
        shown = [_finite(series, place) for place, series in enumerate(self.series)]
        above = self._heading(shown, width, ascii_only)[: max(1, height // 4)]
        below = [plain(self.x.label, "dim")] if self.x.label else []
        for line in below:
            line.align("right", width)
        rows = height - len(above) - len(below)
        if rows >= 4 and width >= 16 and any(series.x for series in shown):
            with _drawing:
                drawn = self._plot(shown, width, rows, ascii_only)
            body = [Text.from_ansi(line, style=FRAME) for line in drawn.splitlines()[:rows]]
        else:
            body = [Text() for _ in range(rows)]
        yield Text("\n", no_wrap=True, overflow="crop").join([*above, *body, *below][:height])

    def _heading(self, shown: list[Series], width: int, ascii_only: bool) -> list[Text]:
        lines = [Text() + plain(self.y.label, "dim")] if self.y.label else []
        for series in shown:
            if self.legend and series.label:
                look = series.look or 0
                item = Text.assemble(
                    (mark(look, ascii_only), colour(look)), " ", plain(series.label)
                )
                if lines and lines[-1].cell_len + 2 + item.cell_len <= width:
                    lines[-1] += Text("  ") + item
                else:
                    lines.append(item)
        return lines

    def _plot(self, shown: list[Series], width: int, rows: int, ascii_only: bool) -> str:
        import plotext

        x = _Scale(self.x, [value for series in shown for value in series.x], width // 10)
        y = _Scale(self.y, [value for series in shown for value in series.y], (rows - 1) * 2 // 3)
        plotext.terminal.limit(False, False)
        figure = plotext.figure
        figure.clear()
        figure.theme("colorless")
        figure.plot_size(width, rows)
        figure.axes(style="rounded")
        for name, scale in (("x", x), ("y", y)):
            ruler = figure.ruler(name)
            ruler.lim(0, 1)
            ruler.ticks([min(1, max(0, scale(tick))) for tick in scale.ticks], scale.labels)

        def signal(points: list[tuple[float, float]], symbol: str, look: int) -> Any:
            pixel = plotext.pixel(COLOURS[look % len(COLOURS)])
            return figure.signal(*map(list, zip(*points)), marker=plotext.marker(symbol, pixel))

        marks = []
        for place, series in enumerate(shown):
            points, look = [(x(a), y(b)) for a, b in zip(series.x, series.y)], series.look or 0
            if points and series.line:
                figure.draw(signal(points, "." if ascii_only else "braille", look).lines())
                points = _spaced(points, (place + 0.5) / len(shown))
            if points:
                marks.append(signal(points, mark(look, ascii_only), look))
        for marked in marks:
            figure.draw(marked)
        text: str = figure.build().string()
        return text.translate(_ASCII_FRAME) if ascii_only else text


def _finite(series: Series, place: int) -> Series:
    points = [(a, b) for a, b in zip(series.x, series.y) if math.isfinite(a) and math.isfinite(b)]
    x, y = [float(a) for a, _ in points], [float(b) for _, b in points]
    return series._replace(x=x, y=y, look=place if series.look is None else series.look)


def _spaced(points: list[tuple[float, float]], phase: float) -> list[tuple[float, float]]:
    """Return a few points of a line to mark. `phase` keeps lines that overlap from hiding marks."""
    if len(points) <= 12:
        return points
    places = [(k + phase) / 3 for k in range(3)]
    return [min(points, key=lambda point: abs(point[0] - place)) for place in places]
