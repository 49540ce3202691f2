"""Naming the plugin at fault, and keeping its failure from harming the others."""

import contextlib
import functools
import importlib
import logging
import os
import traceback
from collections.abc import Iterator
from pathlib import Path

import pluggy

from son_meta.errors import PluginError, SonMetaError
from son_meta.host.hooks import PROJECT
from son_meta.search.observer import Observer

_CORE = str(Path(__file__).parents[1]) + os.sep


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
        frames = traceback.extract_tb(error.__traceback__)
        hosts = (_CORE, "<frozen", contextlib.__file__, *pluggy.__path__, *importlib.__path__)
        foreign = [frame for frame in frames if not frame.filename.startswith(hosts)]
        own = [frame for frame in foreign if frame.filename == foreign[0].filename]
        place = f" ({own[-1].filename}, line {own[-1].lineno})" if own else ""
        cause = ": ".join(filter(None, (type(error).__name__, str(error))))
        raise PluginError(f"{culprit} failed: {cause}{place}") from error


@contextlib.contextmanager
def sparing(culprit: str, passing: tuple[type[Exception], ...] = ()) -> Iterator[None]:
    """Like `blaming`, but only warn: for code that runs although nobody asked for its plugin."""
    try:
        with blaming(culprit, passing):
            yield
    except PluginError as error:
        logging.getLogger(PROJECT).warning("Warning: %s", error)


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
