"""What dashboards share: the frame, the progress bar, and a pace that keeps drawing cheap."""

import time
from collections.abc import Callable
from typing import Self

from rich.console import Console, Group, RenderableType
from rich.live import Live
from rich.panel import Panel
from rich.progress_bar import ProgressBar
from rich.segment import Segments
from rich.table import Table
from rich.text import Text

from son_meta.display.charts import FRAME, can_plot
from son_meta.display.console import err, plain
from son_meta.display.progress import PIPED_SECONDS

FRAME_SECONDS = 0.25
DRAWING_SHARE = 0.02
"""Frames are spaced so that drawing takes at most this share of one core."""
LARGEST = (120, 32)
_ACCENT = "color(39)"


class LiveDisplay:
    """Progress on standard error: a dashboard in a terminal, plain lines elsewhere."""

    def __init__(self, console: Console = err) -> None:
        self._console = console
        self._live = Live(
            console=console, auto_refresh=False, transient=True, redirect_stdout=False
        )
        self._began, self._due, self._printed = time.monotonic(), 0.0, ""

    def __enter__(self) -> Self:
        if self._console.is_interactive:
            can_plot()  # Now, or its import would count as a frame's cost.
            self._live.start()
        return self

    def __exit__(self, *exception: object) -> None:
        self._live.update("")
        self._live.stop()

    @property
    def _size(self) -> tuple[int, int]:
        """The width and height of a frame, with its borders."""
        return min(self._console.width, LARGEST[0]), min(self._console.height - 1, LARGEST[1])

    def _show(self, frame: Callable[[], Panel], line: Callable[[], str], urgent: bool) -> None:
        now, spent = time.monotonic(), time.thread_time()
        if now < self._due and not urgent:
            return
        if self._live.is_started:
            # Rendered here, or Live would draw the charts anew for each line that is printed.
            # The empty line takes the echo of Ctrl-C, which would wrap and leave a line behind.
            self._live.update(Segments(self._console.render(Group(frame(), ""))), refresh=True)
        elif (text := line()) != self._printed:
            self._printed = text
            self._console.print(plain(text), soft_wrap=True)
        pause = FRAME_SECONDS if self._live.is_started else PIPED_SECONDS
        self._due = now + max(pause, (time.thread_time() - spent) / DRAWING_SHARE)

    def _panel(self, command: str, subject: str, conditions: str, body: RenderableType) -> Panel:
        name = Text(f"son-meta {command} ", f"bold {_ACCENT}")
        return Panel(
            body,
            title=Text.assemble(name, plain(subject, "bold default")),
            title_align="left",
            subtitle=Text(conditions),
            subtitle_align="right",
            border_style=FRAME,
            width=self._size[0],
        )

    def _bar(self, done: int, total: int, noun: str, outlook: str) -> Table:
        row = Table.grid(padding=(0, 2), expand=True)
        row.add_column(ratio=1)
        row.add_column(no_wrap=True)
        bar = ProgressBar(
            total, done, style="grey30", complete_style=_ACCENT, finished_style="green"
        )
        elapsed = clock(time.monotonic() - self._began)
        words = Text.assemble((f"{done:,}/{total:,} {noun}", "bold"), (f"  {elapsed}  ", "dim"))
        row.add_row(bar, words + Text(outlook))
        return row


def clock(seconds: float) -> str:
    minutes, rest = divmod(round(min(seconds, 1e9)), 60)
    return (
        f"{minutes // 60}:{minutes % 60:02}:{rest:02}" if minutes >= 60 else f"{minutes}:{rest:02}"
    )
