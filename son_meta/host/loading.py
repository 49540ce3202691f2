"""Reading an instance through whichever plugin knows its format."""

import inspect
import logging
import os
import reprlib
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from son_meta.errors import InfeasibleError, InputError, SonMetaError, unknown
from son_meta.files import StrPath
from son_meta.host.blame import blaming, sparing
from son_meta.host.hooks import PROJECT, Reader
from son_meta.host.registry import registry
from son_meta.reading import progress
from son_meta.search.problem import Problem
from son_meta.wording import WARNING, printable

Instances = Problem | StrPath | Iterable[Problem | StrPath]
"""One or several."""


def load(source: StrPath, *, format: str | None = None, **options: Any) -> Problem:
    """Read an instance from a file, a folder, or a name such as "sndlib/germany50".

    `format` names the reader, where the source does not tell. Other options go to the reader.
    """
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"an instance is a Problem, a path or a name, not {reprlib.repr(source)}")
    name = os.fspath(source)
    try:
        reader = _reader(name, format)
        _check_options(reader, options)
        with blaming(f"reader {reader.name!r}", passing=(SonMetaError, OSError)):
            with progress.step(f"Reading {Path(name).name}"):
                problem = reader.read(name, **options)
            if not isinstance(problem, Problem):
                raise TypeError(f"it returned {type(problem).__name__}, which is not a Problem")
    except OSError as error:
        raise InputError(f"{error.filename or name}: cannot read: {error.strerror}") from error
    except (InputError, InfeasibleError) as error:
        if not str(error).startswith(_spellings(name)):
            error.args = (f"{name}: {error}",)
        raise
    if problem.name == Problem.name:
        vars(problem)["name"] = Path(name).stem
    return problem


def takes(source: StrPath, format: str | None, option: str) -> bool:
    """Return whether the reader of a source has an option."""
    try:
        _check_options(_reader(os.fspath(source), format), {option: None})
    except (SonMetaError, OSError, TypeError):
        return False
    return True


def log_warnings(problem: Problem) -> None:
    """Pass on the warnings among a reader's notes, where no report will show them."""
    for note in getattr(problem, "notes", ()):
        if str(note).startswith(WARNING):
            text = printable(f"{problem.name}: {note.removeprefix(WARNING)}")
            logging.getLogger(PROJECT).warning("%s%s", WARNING, text)


def as_problem(instance: Problem | StrPath) -> Problem:
    return instance if isinstance(instance, Problem) else load(instance)


def as_list(instances: Instances) -> list[Problem | StrPath]:
    return [instances] if isinstance(instances, Problem | str | os.PathLike) else list(instances)


def _reader(source: str, format: str | None) -> Reader:
    readers = registry().readers
    if format is not None:
        if format not in readers:
            raise unknown("format", format, readers)
        return readers[format]
    # The latest plugin comes first, so that it can claim files which a built-in would misread.
    for reader in reversed(readers.values()):
        with sparing(f"reader {reader.name!r}", passing=(SonMetaError, OSError)):
            if reader.accepts(source):
                return reader
    if not os.path.exists(source):
        raise InputError("no such file or folder")
    if os.path.isfile(source) and not os.path.getsize(source):
        raise InputError("the file is empty")
    raise InputError(f"cannot tell the format; name one with --format: {', '.join(readers)}")


def _check_options(reader: Reader, options: dict[str, Any]) -> None:
    arguments = list(inspect.signature(reader.read).parameters.values())[1:]
    if all(argument.kind is not argument.VAR_KEYWORD for argument in arguments):
        known = [argument.name for argument in arguments]
        for name in options:
            if name not in known:
                raise unknown(f"option of the {reader.name} format", name, known)


def _spellings(source: str) -> tuple[str, ...]:
    """Return the ways in which a message can begin with a source, or with a file inside it."""
    return tuple(f"{name}{mark}" for name in (source, Path(source)) for mark in f":, {os.sep}")
