"""Writing files so that a failure loses nothing, and cells that spreadsheets leave as text."""

import csv
import errno
import io
import itertools
import json
import logging
import os
import shutil
import uuid
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from son_meta.errors import InputError

_TOKENS_AT_ONCE = 10_000

StrPath = str | os.PathLike[str]

_HELD = (errno.EACCES, errno.EPERM, errno.EBUSY, errno.ETXTBSY)
"""How systems refuse to replace a file that is open in another program, locked or mounted."""
_saved_instead: dict[Path, Path] = {}


def check_writable(path: StrPath) -> None:
    """Refuse an output path before the work whose result would go there."""
    target = Path(path)
    if target.is_dir():
        raise InputError(f"{path}: cannot write: it is a folder")
    if not target.parent.is_dir():
        raise InputError(f"{path}: cannot write: there is no folder {target.parent}")
    if not os.access(target if _is_stream(target) else target.parent, os.W_OK):
        raise InputError(f"{path}: cannot write: permission denied")


def make_folder(path: StrPath) -> None:
    try:
        Path(path).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{path}: cannot write: {error.strerror}") from error


@contextmanager
def replacing(path: StrPath) -> Iterator[Path]:
    """Yield a scratch path, with the same suffix, that replaces `path` if the block succeeds.

    If `path` cannot be replaced, the file takes a name beside it, and a warning says which.
    """
    check_writable(path)
    target = Path(path).resolve()
    scratch = target.with_name(f".{uuid.uuid4().hex}{target.suffix}")
    try:
        if _is_stream(Path(path)):
            yield Path(path)
        else:
            yield scratch
            _put_in_place(scratch, target, path)
    except OSError as error:
        raise InputError(f"{path}: cannot write: {error.strerror or error}") from error
    finally:
        with suppress(OSError):
            scratch.unlink()


def saved_as(path: StrPath) -> str:
    """Return where the last file written to `path` went, for messages."""
    return os.fspath(_saved_instead.get(Path(path).resolve(), path))


def _put_in_place(scratch: Path, target: Path, asked: StrPath) -> None:
    _saved_instead.pop(target, None)
    with suppress(OSError):  # The file is new, or its disk knows no modes.
        shutil.copymode(target, scratch)
    try:
        scratch.replace(target)
    except OSError as error:
        if not (isinstance(error, PermissionError) or error.errno in _HELD) or not target.exists():
            raise
        nearby = _claim_name_near(target if Path(asked).is_symlink() else Path(asked))
        try:
            scratch.replace(nearby)
        except OSError:
            nearby.unlink()
            raise
        _saved_instead[target] = nearby
        logging.getLogger("son_meta").warning(
            "Warning: %s cannot be replaced (%s); is it open in another program? Saved as %s",
            *(asked, error.strerror or error, nearby),
        )


def _claim_name_near(path: Path) -> Path:
    """Create an empty file under the first free name such as `orders (2).csv`."""
    numbers = itertools.count(2)
    while True:
        nearby = path.with_stem(f"{path.stem} ({next(numbers)})")
        with suppress(FileExistsError):
            nearby.touch(exist_ok=False)
            return nearby


def write_text(path: StrPath, text: str) -> None:
    with replacing(path) as scratch:
        # An instance named after its file may hold bytes that are no Unicode.
        scratch.write_text(text, encoding="utf-8", errors="replace", newline="")


def json_text(document: object) -> str:
    """Return strict JSON: NaN and infinity are errors."""
    # `dumps` would hold every token at once, in many times the memory of the text.
    tokens = iter(json.JSONEncoder(indent=1, allow_nan=False).iterencode(document))
    pieces = iter(lambda: "".join(itertools.islice(tokens, _TOKENS_AT_ONCE)), "")
    return "".join([*pieces, "\n"])


def csv_text(rows: Iterable[Sequence[object]]) -> str:
    """Return CSV in which an apostrophe guards each text cell that could run as a formula."""
    buffer = io.StringIO()
    csv.writer(buffer).writerows([_guarded(cell) for cell in row] for row in rows)
    return buffer.getvalue()


def _guarded(cell: object) -> object:
    risky = isinstance(cell, str) and cell.lstrip(" \n").startswith(
        ("=", "+", "-", "@", "\t", "\r")
    )
    return f"'{cell}" if risky else cell


def _is_stream(path: Path) -> bool:
    """Devices and pipes are written in place: renaming over one would destroy it."""
    return path.is_char_device() or path.is_fifo()
