"""What runs log and warn of in a worker, carried to the user's process and said there once."""

import contextlib
import logging
import re
import warnings
from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple

from son_meta.host.hooks import PROJECT

_NUMBER = re.compile(r"(?<![\w.])-?\d[\d.,]*(?:e[-+]?\d+)?")


class Note(NamedTuple):
    text: str
    level: int = logging.WARNING
    origin: tuple[type[Warning], str, int] | None = None
    """The category, file and line, if it came through `warnings` and not through the log."""


class _Forwarder(logging.Handler):
    def __init__(self, send: Callable[[Note], None]) -> None:
        super().__init__()
        self._send = send

    def emit(self, record: logging.LogRecord) -> None:
        self._send(Note(self.format(record), record.levelno))


def forward(send: Callable[[Note], None]) -> None:
    """Give this process's notes to `send`, in place of printing them."""
    logger = logging.getLogger(PROJECT)
    logger.handlers = [_Forwarder(send)]
    logger.propagate = False

    def show(message: Any, category: Any, filename: str, lineno: int, *_: Any, **__: Any) -> None:
        # The other process may be unable to import a library's own category.
        built_in = next(base for base in category.__mro__ if base.__module__ == "builtins")
        send(Note(str(message), origin=(built_in, filename, lineno)))

    warnings.showwarning = show


@contextlib.contextmanager
def left_to_workers() -> Iterator[None]:
    """Log nothing during a step that the workers take too, and will tell of."""

    def refuse(record: logging.LogRecord) -> bool:
        return False

    logging.getLogger(PROJECT).addFilter(refuse)
    try:
        yield
    finally:
        logging.getLogger(PROJECT).removeFilter(refuse)


class Teller:
    """Says each note once. Notes that differ only in their numbers or instance are one."""

    def __init__(self) -> None:
        self._said: set[str] = set()

    def tell(self, notes: Iterable[Note], instance: str) -> None:
        for text, level, origin in notes:
            gist = _NUMBER.sub("", text.replace(f" on {instance} ", " "))
            if gist in self._said:
                continue
            self._said.add(gist)
            if origin is None:
                logging.getLogger(PROJECT).log(level, "%s", text)
            else:
                warnings.warn_explicit(text, *origin)
