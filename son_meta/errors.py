"""The errors that users are meant to see. Each carries its command-line exit status."""

import difflib
import importlib
import re
import unicodedata
from collections.abc import Iterable
from numbers import Integral
from types import ModuleType
from typing import Any


class SonMetaError(Exception):
    """A failure whose message is complete without a traceback."""

    exit_status = 1


class InputError(SonMetaError, ValueError):
    """A file, argument or parameter is wrong."""

    exit_status = 2


class InfeasibleError(SonMetaError):
    """No feasible solution is known. `proven` is true when none can exist."""

    exit_status = 3
    result: Any = None
    """After a search under named constraints, the `Result` with the least violating solution."""

    def __init__(self, message: str, proven: bool = False) -> None:
        super().__init__(message)
        self.proven = proven


class PluginError(SonMetaError):
    """A plugin failed to load, to compile or to run."""


def suggestion(name: str, known: Iterable[str]) -> str:
    """Return " (did you mean 'x'?)" for the known name that `name` is most like, if any is."""
    folded = {option.casefold(): option for option in known}
    nearest = difflib.get_close_matches(name.casefold(), folded, n=10, cutoff=0.4)
    alike = (folded[option] for option in nearest if _alike(_skeleton(name), _skeleton(option)))
    return next((f" (did you mean {option!r}?)" for option in alike), "")


def _skeleton(name: str) -> str:
    """Return a name without case, accents, punctuation, leading zeros and doubled letters."""
    letters = "".join(filter(str.isalnum, unicodedata.normalize("NFKD", name[:200]).casefold()))
    return re.sub(r"(?<!\d)0+(?=\d)|(\D)(?=\1)", "", letters)


def _alike(a: str, b: str) -> bool:
    """Tell whether one begins or ends the other, or a slip in every four letters parts them."""
    a, b = sorted((a, b), key=len)
    if a == b or (len(a) > 2 and b.startswith(a)) or (len(a) > 3 and b.endswith(a)):
        return True
    return len(b) > 2 and _keystrokes(a, b) <= max(1, len(a) // 4)


def _keystrokes(a: str, b: str) -> int:
    """Return the edit distance, in which swapping two neighbours is one edit."""
    rows = [list(range(len(b) + 1))]
    for i, x in enumerate(a):
        row = [i + 1]
        for k, y in enumerate(b):
            row.append(min(row[k] + 1, rows[i][k + 1] + 1, rows[i][k] + (x != y)))
            if i and k and (a[i - 1], x) == (y, b[k - 1]):
                row[-1] = min(row[-1], rows[i - 1][k - 1] + 1)
        rows.append(row)
    return rows[-1][-1]


def unknown(what: str, name: str, known: Iterable[str]) -> InputError:
    """Return the error for a name that is not among a short list of known ones."""
    options = sorted(known)
    listing = f"choose from {', '.join(options)}" if options else "there are none"
    return InputError(f"unknown {what} {name!r}{suggestion(name, options)}; {listing}")


def check_whole(name: str, value: object, least: int = 1) -> None:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{name} must be a whole number of at least {least}, not {value!r}")


def import_extra(module: str, extra: str) -> ModuleType:
    """Import an optional dependency, or say how to install it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise InputError(
            f'{module} is not installed; in the son-meta checkout run: pip install ".[{extra}]"'
        ) from error
