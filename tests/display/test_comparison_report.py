import io

import pytest
from rich.console import Console

from son_meta.display import report
from son_meta.display.comparison_report import print_report
from tests.experiments.fakes import AWKWARD, comparison_of

TIED = {"a": [(1, 9, 20, 5)] * 8, "b": [(1, 6, 90, 5)] * 8, "c": [(1, 6, 95, 5)] * 8, "d": [7] * 8}
TROUBLED = {label: [k + 1, 9, None, {"rule": 2}] * 2 for k, label in enumerate(AWKWARD)}


@pytest.fixture
def shown(monkeypatch):
    def show(comparison, details=False):
        file = io.StringIO()
        console = Console(file=file, width=80, height=30, force_terminal=True, color_system=None)
        monkeypatch.setattr(report, "out", console)
        print_report(comparison, details)
        return file.getvalue().splitlines()

    return show


@pytest.mark.parametrize("instances", [1, 12])
@pytest.mark.parametrize("costs", [TIED, TROUBLED], ids=["tied", "troubled"])
def test_four_entries_fit_one_screen_with_the_whole_verdict(shown, costs, instances):
    comparison = comparison_of(*[costs] * instances)
    lines = shown(comparison)
    assert len(lines) <= 28 and max(map(len, lines)) <= 80
    assert comparison.verdict in " ".join(line.strip("│ ") for line in lines)
    assert any(" against evaluations" in line for line in lines) == (costs is TIED)


def test_notes_that_do_not_fit_are_counted_and_the_details_have_them(shown):
    comparison = comparison_of(*[TROUBLED] * 2)
    assert any("more notes" in line for line in shown(comparison))
    assert sum("it broke" in line for line in shown(comparison, details=True)) == 4


def test_a_bracket_joins_the_entries_that_tie(shown):
    ranks = [line.split()[1:4] for line in shown(comparison_of(TIED, TIED)) if "┼┄" in line]
    assert ranks[:3] == [["a", "2.00", "╮"], ["b", "2.00", "│"], ["c", "2.00", "╯"]]
    assert ranks[3][:2] == ["d", "4.00"] and ranks[3][2].endswith("◆")
