"""A line on the terminal while an instance is read or prepared, if that takes long."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from rich.console import Console
from rich.live import Live
from rich.progress_bar import ProgressBar
from rich.table import Table

from son_meta.display.console import err, plain

QUIET_SECONDS = 0.5
_FRAME_SECONDS = 0.2


@dataclass
class _Step:
    doing: str
    share: float | None = None


class Waiting:
    """Draws from a thread of its own, so that a reader which reports nothing still shows life."""

    def __init__(self, console: Console = err) -> None:
        self._console = console
        self._steps: list[_Step] = []

    @contextmanager
    def step(self, doing: str) -> Iterator[None]:
        done = threading.Event()
        drawer = threading.Thread(target=self._draw, args=(done,), daemon=True)
        self._steps.append(_Step(doing))
        try:
            if len(self._steps) == 1 and self._console.is_interactive:
                drawer.start()
            yield
        finally:
            done.set()
            self._steps.pop()
            if drawer.is_alive():
                drawer.join()

    def reached(self, share: float) -> None:
        if self._steps:
            self._steps[-1].share = share

    def _draw(self, done: threading.Event) -> None:
        began = time.monotonic()
        if done.wait(QUIET_SECONDS):
            return
        live = Live(
            console=self._console, auto_refresh=False, transient=True, redirect_stdout=False
        )
        with live:
            while innermost := self._steps[-1:]:
                live.update(_line(innermost[0], time.monotonic() - began), refresh=True)
                if done.wait(_FRAME_SECONDS):
                    break
            live.update("", refresh=True)


def _line(step: _Step, seconds: float) -> Table:
    row = Table.grid(padding=(0, 1))
    bar = ProgressBar(1, step.share or 0, 16, pulse=step.share is None)
    row.add_row(bar, plain(f"{step.doing}: {seconds:.1f} s"))
    return row
