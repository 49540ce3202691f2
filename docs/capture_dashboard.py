"""Capture the dashboard of the README's main command.

Run it as `python docs/capture_dashboard.py [FILE.svg]`. It runs that comparison, and saves the
frame that the terminal shows when most of the runs are done.
"""

import io
import re
import sys
from pathlib import Path

from rich.color import parse_rgb_hex
from rich.console import Console
from rich.terminal_theme import TerminalTheme

import son_meta
from son_meta.display.comparison_dashboard import Dashboard

COMMAND = "son-meta compare sndlib/germany50 --max-providers 15 --evaluations 1000000"
EVALUATIONS, CAPTURED_RUNS = 1_000_000, 32
ANSI = ("0d1117", "ff7b72", "3fb950", "d29922", "58a6ff", "bc8cff", "39c5cf", "e6edf3")


def capture(path: Path) -> None:
    problem = son_meta.load("sndlib/germany50", max_providers=15)
    son_meta.compare(problem, runs=1)  # Fills the cache of machine code, as earlier use would.
    screen = Console(file=io.StringIO(), width=100, height=31, record=True, color_system="256")
    dashboard = Dashboard(screen)
    frames = []

    def watch(comparison: son_meta.Comparison, status: str | None) -> None:
        dashboard.update(comparison, status)
        if len(comparison) == CAPTURED_RUNS:
            frames.append(dashboard.frame(comparison, status))

    son_meta.compare(problem, evaluations=EVALUATIONS, on_progress=watch)
    screen.export_text()  # Drops the plain progress lines.
    screen.print(frames[0])
    colours = [parse_rgb_hex(colour) for colour in ANSI]
    svg = screen.export_svg(title=COMMAND, theme=TerminalTheme(colours[0], colours[-1], colours))
    # An image in a README cannot fetch fonts.
    svg = re.sub(r"@font-face \{.*?\}", "", svg, flags=re.DOTALL)
    svg = svg.replace("Fira Code,", "Menlo, 'DejaVu Sans Mono', Consolas,")
    path.write_text(svg, encoding="utf-8")


if __name__ == "__main__":
    capture(Path(sys.argv[1] if sys.argv[1:] else Path(__file__).parent / "images/dashboard.svg"))
