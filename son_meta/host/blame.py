"""Naming the plugin at fault, and keeping its failure from harming the others."""

import contextlib
import functools
import importlib
import logging
import os
import traceback
from collections.abc import Iterator
from pathlib import Path
from types import FrameType

from son_meta.errors import PluginError, SonMetaError
from son_meta.host.hooks import PROJECT
from son_meta.search.observer import Observer
from son_meta.search.problem import Problem

_CORE = str(Path(__file__).parents[1]) + os.sep
_STANDARD = ("<frozen", contextlib.__file__, functools.__file__, *importlib.__path__)
_HOSTS_LIBRARIES = ("llvmlite", "numba", "numpy", "pluggy")


@contextlib.contextmanager
def blaming(culprit: str, passing: tuple[type[Exception], ...] = ()) -> Iterator[None]:
    """Turn what a plugin's code raises into a PluginError that names it, the cause and the line."""
    try:
        yield
    except passing:
        raise
    except SonMetaError as error:
        raise PluginError(f"{culprit}: {error}") from error
    except (Exception, SystemExit) as error:
        frames = _entered(error)
        place = f" ({frames[-1][0].f_code.co_filename}, line {frames[-1][1]})" if frames else ""
        owner = frames[0][0].f_locals.get("self") if frames else None
        if isinstance(owner, Problem) and culprit.startswith("algorithm"):
            culprit = f"problem {owner.kind or type(owner).__name__!r}"
        cause = ": ".join(filter(None, (type(error).__name__, str(error))))
        raise PluginError(f"{culprit} failed: {cause}{place}") from error


@contextlib.contextmanager
def sparing(culprit: str, passing: tuple[type[Exception], ...] = ()) -> Iterator[None]:
    """Like `blaming`, but only warn: for code that runs although nobody asked for its plugin."""
    try:
        with blaming(culprit, passing):
            yield
    except PluginError as error:
        warn(str(error))


def warn(message: str) -> None:
    logging.getLogger(PROJECT).warning("Warning: %s", message)


def _entered(error: BaseException) -> list[tuple[FrameType, int]]:
    """Return the frames of the plugin that the host called last, in the file that it called.

    An algorithm calls the host, which calls the problem; what that calls in turn is a library.
    """
    entered: list[tuple[FrameType, int]] = []
    from_host = True
    for frame, line in traceback.walk_tb(error.__traceback__):
        path, package = frame.f_code.co_filename, str(frame.f_globals.get("__name__"))
        if path.startswith(_CORE):
            from_host = True
        elif path.startswith(_STANDARD) or package.partition(".")[0] in _HOSTS_LIBRARIES:
            continue
        elif from_host or (path != entered[0][0].f_code.co_filename and _is_problem(frame)):
            entered, from_host = [(frame, line)], False
        elif path == entered[0][0].f_code.co_filename:
            entered.append((frame, line))
    return entered


def _is_problem(frame: FrameType) -> bool:
    return isinstance(frame.f_locals.get("self"), Problem)


class SparedObserver(Observer):
    """A plugin's observer. If it raises, the run goes on without it."""

    def __init__(self, observer: Observer, culprit: str) -> None:
        self._observer, self._culprit = observer, culprit
        for event in vars(Observer):
            if not event.startswith("_"):
                setattr(self, event, functools.partial(self._tell, event))

    def _tell(self, event: str, *arguments: object) -> None:
        observer, self._observer = self._observer, Observer()
        with sparing(self._culprit):
            getattr(observer, event)(*arguments)
            self._observer = observer
