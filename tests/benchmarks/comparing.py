"""What `compare` costs: the gain from two jobs, the dashboard, and the overhead of short runs.

python -m tests.benchmarks.comparing [SCALE]; a SCALE below 1 shortens every part.
"""

import io
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

import psutil
from rich.console import Console

import son_meta
from son_meta.display.comparison_dashboard import Dashboard
from son_meta.overlay import generate
from tests.benchmarks.common import header, row

PROBLEM = generate(50, 50)
PAIRS = 9


def timed(*arguments, **settings):
    began = time.perf_counter()
    comparison = son_meta.compare(*arguments, **settings)
    assert not any(run.error for run in comparison.runs)
    return time.perf_counter() - began, comparison


def jobs_and_dashboard(work):
    _, sample = timed(PROBLEM, runs=2, evaluations=2_000_000)
    runs = max(1, round(2 * work / sum(run.seconds for run in sample.runs)))
    settings = {"runs": runs, "evaluations": 2_000_000}
    (one, _), (two, _) = timed(PROBLEM, **settings), timed(PROBLEM, jobs=2, **settings)
    row(f"two jobs against one, on {one:.0f} s of work", f"{one / two:.2f}×", "at least 1.7×")

    # Short pairs, side by side, cancel most of the drift in the machine's speed.
    settings |= {"runs": max(1, runs // 6), "jobs": 2}
    pairs = [(watched(settings), timed(PROBLEM, **settings)[0]) for _ in range(PAIRS)]
    share = median(drawing / seconds for (seconds, drawing), _ in pairs)
    extra = median(seconds / plain - 1 for (seconds, _), plain in pairs)
    row("the dashboard's share of one core", f"{share:.1%}", "under 3%")
    row("time with the dashboard, both cores busy", f"{extra:+.1%}", "under 3%")


def watched(settings):
    """Return the seconds of a comparison with the dashboard, and those spent drawing."""
    drawing = []
    terminal = Console(
        file=io.StringIO(), force_terminal=True, force_interactive=True, width=120, height=40
    )
    with Dashboard(terminal) as dashboard:

        def watch(comparison, status):
            began = time.thread_time()
            dashboard.update(comparison, status)
            drawing.append(time.thread_time() - began)

        seconds, _ = timed(PROBLEM, on_progress=watch, **settings)
    return seconds, sum(drawing)


def short_runs(count):
    driver, peak = psutil.Process(), []

    def weigh(comparison, status=None):
        if len(comparison) % 500 == 0 or len(comparison) == len(comparison.plan):
            family = [driver, *driver.children()]
            peak.append(sum(process.memory_info().rss for process in family))

    with tempfile.TemporaryDirectory() as folder:
        began, store = time.perf_counter(), Path(folder, "runs.sqlite")
        _, found = timed(PROBLEM, runs=count // 4, evaluations=1000, store=store, on_progress=weigh)
        found.to_dict()
        overhead = time.perf_counter() - began - sum(run.seconds for run in found.runs)
        weigh(found)
    row(
        f"overhead of each of {count:,} stored runs",
        f"{1000 * overhead / count:.2f} ms",
        "under 10 ms",
    )
    row("memory of the driver and its worker", f"{max(peak) / 1e6:.0f} MB", "under 500 MB")


if __name__ == "__main__":
    scale = float(sys.argv[1]) if sys.argv[1:] else 1.0
    son_meta.compare(PROBLEM, runs=1, evaluations=100_000)  # Fills the cache of machine code.
    header("measure", "found", "aim")
    short_runs(round(10_000 * scale))
    jobs_and_dashboard(60 * scale)
