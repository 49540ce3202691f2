"""Pluggable metaheuristics at the speed of C, and a solver for overlay network design."""

import ast
import importlib
import pkgutil
from typing import Any

# The stub beside this file lists the public names, as in Scientific Python's SPEC 1. Each loads on
# first use, so that `son-meta --help` and plugins import only what they need.
_HOMES = {
    alias.name: str(statement.module)
    for statement in ast.parse(pkgutil.get_data(__name__, "__init__.pyi") or b"").body
    if isinstance(statement, ast.ImportFrom)
    for alias in statement.names
}

__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return __all__
