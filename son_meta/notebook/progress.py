"""One line of progress: a bar in a notebook or a terminal, and elsewhere a line now and then."""

import contextlib
import shutil
import sys
import time
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple, ParamSpec, Self

from son_meta.notebook import markup
from son_meta.wording import printable

FRAME_SECONDS, PIPED_SECONDS = 0.25, 2.0
_BAR = 16

_Told = ParamSpec("_Told")


class Step(NamedTuple):
    share: float | None
    """Of the work that is done, if that is known."""
    words: str


class Meter:
    """Shows steps as they come, a few a second at most, and leaves the last one standing."""

    def __init__(self) -> None:
        self._in_notebook = self._in_terminal = False
        self._handle: Any = None
        self._latest: Step | None = None
        self._drawn: Step | None = None
        self._due = 0.0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self._draw()
        if self._in_terminal and self._drawn:
            _write("\n")

    def show(self, step: Step, urgent: bool = False) -> None:
        self._latest = step
        if urgent or time.monotonic() >= self._due:
            self._draw()

    def _draw(self) -> None:
        if (step := self._latest) is None or step == self._drawn:
            return
        if self._drawn is None:
            shell = getattr(sys.modules.get("IPython"), "get_ipython", lambda: None)()
            self._in_notebook = hasattr(shell, "kernel")
            self._in_terminal = not self._in_notebook and getattr(sys.stderr, "isatty", bool)()
        live = self._in_notebook or self._in_terminal
        self._drawn, self._due = step, time.monotonic() + (FRAME_SECONDS if live else PIPED_SECONDS)
        if self._in_notebook:
            self._display(step)
        elif self._in_terminal:
            bar = "" if step.share is None else f"[{'#' * round(_BAR * step.share):.<{_BAR}}] "
            width = shutil.get_terminal_size().columns - 1
            _write(f"\r{bar + printable(step.words):{width}.{width}}")
        else:
            _write(f"{printable(step.words)}\n")

    def _display(self, step: Step) -> None:
        from IPython.display import display

        bar = "" if step.share is None else f'<progress value="{step.share:.3f}"></progress> '
        forms = {"text/html": markup.ignored(bar + markup.text(step.words))}
        forms["text/plain"] = printable(step.words)
        if self._handle is None:
            self._handle = display(forms, raw=True, display_id=True)
        else:
            self._handle.update(forms, raw=True)


@contextlib.contextmanager
def metered(
    shown: bool, callback: Callable[_Told, None], step: Callable[_Told, Step]
) -> Iterator[Callable[_Told, None]]:
    """Give a callback that also, if `shown`, shows the `step` of what it is told."""
    with Meter() as meter:

        def both(*told: _Told.args, **named: _Told.kwargs) -> None:
            callback(*told, **named)
            meter.show(step(*told, **named))

        yield both if shown else callback


def counting(done: int, total: int, noun: str, status: str | None) -> Step:
    return Step(done / max(1, total), f"{done:,}/{total:,} {noun}{f', {status}' * bool(status)}")


def _write(text: str) -> None:
    # Progress that cannot be shown is no reason to lose the work.
    with contextlib.suppress(OSError, ValueError, AttributeError):
        sys.stderr.write(text)
        sys.stderr.flush()
