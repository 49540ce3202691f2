import io

import pytest
from rich.console import Console

from son_meta.display.charts import MARKS
from son_meta.display.comparison_dashboard import Dashboard
from tests.experiments.fakes import AWKWARD, comparison_of


def shown(comparison, width, height):
    console = Console(file=io.StringIO(), width=width, height=height)
    console.print(Dashboard(console).frame(comparison))
    return console.file.getvalue().splitlines()


@pytest.mark.parametrize(("width", "height"), [(80, 24), (120, 40)])
def test_ten_entries_fit_with_their_names_and_curves(width, height):
    labels = [*AWKWARD, *"abcdef"]
    costs = {label: [100 + 3**k] * 3 for k, label in enumerate(labels)}
    lines = shown(comparison_of(costs, name="[red]net"), width, height)
    assert len(lines) < height and max(map(len, lines)) <= width
    assert "[red]net" in lines[0] and "30/30 runs" in lines[1]
    chart = "".join(line for line in lines if line.count("│") > 2)
    for mark, label in zip(MARKS, labels):
        assert any(line.startswith(f"│ {mark} {label} ") for line in lines)
        assert mark in chart


def test_entries_that_do_not_fit_are_counted_and_failures_shown():
    lines = shown(comparison_of({f"{k}" * 60: [k + 1, 99, None] for k in range(30)}), 80, 24)
    assert len(lines) == 23
    assert "failed" in lines[2] and lines[3].endswith(" 1 │")
    assert any("and 19 more" in line for line in lines)


def test_piped_progress_is_plain_lines():
    console = Console(file=io.StringIO())
    with Dashboard(console) as dashboard:
        dashboard.update(comparison_of({"[bold]x": [1, 1], "b": [2, None]}), None)
    assert console.file.getvalue() == "4/4 runs, done; [bold]x leads, median gap 0%; 1 failed\n"
