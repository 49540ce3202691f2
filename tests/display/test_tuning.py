import io
import re

import pytest
from rich.console import Console

import son_meta
from son_meta.display.tuning_dashboard import Dashboard
from son_meta.overlay import generate
from tests.dial import Dial, run_inline


@pytest.fixture
def snapshots(fresh_registry, monkeypatch):
    run_inline(monkeypatch)

    def taken(problem, algorithm, **options):
        seen = []

        def keep(snapshot):
            seen.append(snapshot._replace(trials=list(snapshot.trials)))

        son_meta.tune(problem, algorithm, trials=6, runs=8, on_progress=keep, **options)
        return seen

    return taken


def drawn(snapshot, width=80, height=24):
    console = Console(file=io.StringIO(), width=width, height=height)
    console.print(Dashboard("", console).frame(snapshot))
    return console.file.getvalue()


@pytest.mark.parametrize("pareto", [False, True])
def test_the_dashboard_shows_progress_the_best_and_the_charts(snapshots, pareto):
    seen = snapshots(Dial("[bold]x\x1b[2J"), "turn", evaluations=500, pareto=pareto)
    assert "0/6 trials" in drawn(seen[0])
    text = drawn(seen[-1])
    for part in ("[bold]x\\x1b[2J", "validation runs", "best ", "defaults ", "each parameter"):
        assert part in text
    assert ("against evaluations" if pareto else "by trial") in text
    assert len(text.splitlines()) == 23


@pytest.mark.parametrize(("width", "height"), [(80, 24), (120, 33), (30, 12)])
def test_many_parameters_fit_the_terminal(snapshots, width, height):
    lines = drawn(snapshots(generate(6, 6), "ga", evaluations=200)[-1], width, height).splitlines()
    assert len(lines) < height
    assert {len(line) for line in lines} == {width}


def test_at_80_by_24_each_parameter_gets_its_turn_however_far_apart_the_frames(
    snapshots, monkeypatch
):
    last = snapshots(generate(6, 6), "ga", evaluations=200, weights=True)[-1]
    console, now = Console(file=io.StringIO(), width=80, height=24), [0.0]
    monkeypatch.setattr("time.monotonic", lambda: now[0])
    dashboard = Dashboard("", console)
    for _ in range(len(last.plan.space) // 2):
        console.print(dashboard.frame(last))
        now[0] += 240
    text = console.file.getvalue()
    for dimension in last.plan.space:
        assert len(re.findall(rf" {dimension.name} ", text)) >= 2  # Its value, and its chart.
    assert "…" not in text


@pytest.mark.parametrize("count", [2, 3, 6])
def test_trial_numbers_are_whole(snapshots, count):
    last = snapshots(Dial(), "turn", evaluations=9)[-1]
    lines = drawn(last._replace(trials=last.trials[:count])).splitlines()
    ticks = lines[next(k for k, line in enumerate(lines) if "each parameter" in line) - 1]
    assert ticks.strip("│").split() == [str(number) for number in range(count)]
