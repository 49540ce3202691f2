"""Word of the slow work before a search, for whoever watches. Only the command line does."""

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from contextvars import ContextVar
from typing import Protocol


class Watcher(Protocol):
    def step(self, doing: str) -> AbstractContextManager[None]: ...
    def reached(self, share: float) -> None: ...


_watcher: ContextVar[Watcher | None] = ContextVar("watcher", default=None)


@contextmanager
def watched_by(watcher: Watcher) -> Iterator[None]:
    token = _watcher.set(watcher)
    try:
        yield
    finally:
        _watcher.reset(token)


def step(doing: str) -> AbstractContextManager[None]:
    """Name the work of a `with` block. Steps may nest."""
    watcher = _watcher.get()
    return watcher.step(doing) if watcher else nullcontext()


def reached(share: float) -> None:
    """Say how much of the innermost step is done."""
    if watcher := _watcher.get():
        watcher.reached(share)
