"""Requests to stop: Ctrl-C, and the signals of schedulers and closing terminals.

A program that imports son-meta keeps its own handlers. Only a signal that would raise
KeyboardInterrupt anyway is ever taken over, and the command line makes all of `STOPS` do so.
"""

import _thread
import math
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass, replace
from types import FrameType
from typing import Any

STOPS: tuple[int, ...] = tuple(
    getattr(signal, name)
    for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGXCPU", "SIGBREAK")
    if hasattr(signal, name)
)
ECHO_SECONDS = 5.0
"""`timeout`, a shell that hangs up and systemd each send two signals for one request."""
KEY_ECHO_SECONDS = 0.1
"""The same for Ctrl-C, which a launcher may pass on, but which a person may also mean twice."""
REPEAT_SECONDS = 0.01

Action = Callable[[int, FrameType | None], Any]


@dataclass
class _Echoes:
    requested: float = -math.inf

    def is_echo(self, number: int) -> bool:
        now = time.monotonic()
        if now - self.requested < (KEY_ECHO_SECONDS if number == signal.SIGINT else ECHO_SECONDS):
            return True
        self.requested = now
        return False


@dataclass(frozen=True)
class _Handler:
    action: Action
    echoes: _Echoes | None = None

    def __call__(self, number: int, frame: FrameType | None) -> None:
        if not (self.echoes and self.echoes.is_echo(number)):
            self.action(number, frame)


@contextmanager
def stopping_like_ctrl_c() -> Iterator[None]:
    """Make each request raise KeyboardInterrupt, once. What `nohup` ignores stays ignored."""
    echoes, report = _Echoes(), sys.unraisablehook
    untouched = (signal.SIG_DFL, signal.default_int_handler)
    numbers = [number for number in STOPS if signal.getsignal(number) in untouched]

    def insist() -> None:
        if isinstance(signal.getsignal(numbers[0]), _Handler):
            _thread.interrupt_main(signal.Signals(numbers[0]))

    def ask_again() -> None:
        echoes.requested = -math.inf
        threading.Timer(REPEAT_SECONDS, insist).start()

    def interrupt(number: int, frame: FrameType | None) -> None:
        """What `repeat` itself raises is dropped for good, so a request waits until it is over."""
        while frame and frame.f_code is not repeat.__code__:
            frame = frame.f_back
        if frame is None:
            raise KeyboardInterrupt
        ask_again()

    def repeat(dropped: Any) -> None:
        """Python drops what a finaliser or a C callback raises, and a scheduler asks only once."""
        if not (numbers and isinstance(dropped.exc_value, KeyboardInterrupt)):
            report(dropped)
        elif signal.getsignal(numbers[0]) is handler:
            ask_again()

    handler = _Handler(interrupt, echoes)
    sys.unraisablehook = repeat
    try:
        with _installed(dict.fromkeys(numbers, handler)):
            yield
    finally:
        sys.unraisablehook = report


def handling_stops(action: Action = signal.default_int_handler) -> AbstractContextManager[None]:
    """Call `action` on a request to stop, unless the program handles it in its own way."""
    handlers = {}
    for number in STOPS:
        present = signal.getsignal(number)
        if isinstance(present, _Handler):
            handlers[number] = replace(present, action=action)
        elif present is signal.default_int_handler:
            handlers[number] = _Handler(action)
    return _installed(handlers)


@contextmanager
def deferring_stops() -> Iterator[None]:
    """Let a block finish before a request to stop takes effect. A second request does not wait."""
    requested = False

    def note(number: int, frame: FrameType | None) -> None:
        nonlocal requested
        if requested:
            raise KeyboardInterrupt
        requested = True

    with handling_stops(note):
        yield
    if requested:
        raise KeyboardInterrupt


@contextmanager
def _installed(handlers: Mapping[int, _Handler]) -> Iterator[None]:
    if threading.current_thread() is not threading.main_thread():
        handlers = {}
    previous = {number: signal.getsignal(number) for number in handlers}
    try:
        for number, handler in handlers.items():
            signal.signal(number, handler)
        yield
    finally:
        for number, former in previous.items():
            signal.signal(number, former)
