"""A clock that stands still while code is imported, compiled or loaded from the cache."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager


class _Clock(threading.local):
    def __init__(self) -> None:
        self.depth = 0
        self.since = 0.0
        self.lost = 0.0
        self.on_compile: list[Callable[[], None]] = []


_clock = _Clock()


def now() -> float:
    return (_clock.since if _clock.depth else time.perf_counter()) - _clock.lost


def is_paused() -> bool:
    return _clock.depth > 0


def pause_probe() -> Callable[[], bool]:
    """Return this thread's `is_paused` in a form that other threads can call."""
    state = vars(_clock)
    return lambda: state["depth"] > 0


def pause() -> None:
    if not _clock.depth:
        _clock.since = time.perf_counter()
    _clock.depth += 1


def resume() -> None:
    _clock.depth -= 1
    if not _clock.depth:
        _clock.lost += time.perf_counter() - _clock.since


@contextmanager
def paused() -> Iterator[None]:
    depth = _clock.depth
    pause()
    try:
        yield
    finally:
        # Ctrl-C inside the compiler can leave its own pauses open.
        _clock.depth = depth + 1
        resume()


@contextmanager
def announcing(listener: Callable[[], None]) -> Iterator[None]:
    """Call `listener` before each compilation that the cache could not spare."""
    _clock.on_compile.append(listener)
    try:
        yield
    finally:
        _clock.on_compile.remove(listener)


def announce_compilation() -> None:
    for listener in _clock.on_compile:
        listener()
