"""The errors that users are meant to see. Each carries its command-line exit status."""

import difflib
import importlib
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
    """Return " (did you mean 'x'?)" for the known name nearest to `name`, or nothing."""
    folded = {option.casefold(): option for option in known}
    nearest = difflib.get_close_matches(name.casefold(), folded, n=1, cutoff=0.5)
    return f" (did you mean {folded[nearest[0]]!r}?)" if nearest else ""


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
