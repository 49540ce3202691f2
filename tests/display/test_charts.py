import io
import math

from hypothesis import given, settings
from hypothesis import strategies as st
from rich.console import Console

from son_meta.display.charts import Axis, Chart, Series

numbers = st.floats(-1e15, 1e15) | st.sampled_from([0, math.inf, math.nan])


def drawn(chart, width, encoding="utf-8"):
    console = Console(file=io.TextIOWrapper(io.BytesIO(), encoding), width=width)
    return console.render_lines(chart, pad=False)


def text(lines):
    return ["".join(segment.text for segment in line) for line in lines]


@settings(max_examples=100)
@given(st.lists(st.tuples(numbers, numbers)), st.booleans(), st.integers(5, 90), st.integers(2, 20))
def test_any_chart_fits_its_box(points, log, width, height):
    series = Series("[bold]x", [x for x, _ in points], [y for _, y in points])
    chart = Chart([series], x=Axis("x", log), y=Axis("y", log), height=height)
    lines = text(drawn(chart, width))
    assert len(lines) == height
    assert max(map(len, lines)) <= width


def test_points_lie_on_their_ticks_and_leave_the_background_alone():
    series = [Series("[bold]x", [1], [100], line=False), Series("b", [2], [0], line=False)]
    lines = drawn(Chart(series, y=Axis(log=True), height=12), 40)
    legend, *rows = text(lines)
    assert legend == "● [bold]x  ■ b"
    assert next(row for row in rows if "●" in row).startswith("100┤●")
    assert next(row for row in rows if "■" in row).startswith("  0┤")
    assert not any(part.style and part.style.bgcolor for line in lines for part in line)


def test_a_terminal_without_unicode_gets_ascii():
    chart = Chart([Series("a", [1, 2, 3], [3, 1, 2])], height=9)
    assert "".join(text(drawn(chart, 40, "ascii"))).isascii()
