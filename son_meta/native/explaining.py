"""Numba's long reports, cut down to a cause and a line of the author's own code."""

import os
import re
from pathlib import Path
from types import FunctionType

import numba

from son_meta.errors import PluginError
from son_meta.native.signatures import public_members

_PLUMBING = tuple(f"{folder}{os.sep}" for folder in (*numba.__path__, Path(__file__).parents[1]))
_WAY_OUT = ". Without @compiled it runs as plain Python"
_NOISE = ("Failed in ", "- Resolution failure")
_METHOD = re.compile(r"During: resolving callee type: BoundFunction.*'(\w+)'\) for (\w+)")
_UNCALLED = re.compile(r"BoundFunction\(.*?'(\w+)'\) for (\w+)")


class NotCompiled(PluginError):
    """Numba refuses a function."""

    @property
    def cause(self) -> str:
        return str(self).removesuffix(_WAY_OUT)


def explained(function: FunctionType, error: Exception) -> NotCompiled:
    """Return the error to show when a function does not compile."""
    code = function.__code__
    report = re.sub(r"\x1b\[[0-9;]*m|#(?:never_again_)?[0-9a-f]{20}", "", str(error))
    places = [
        (os.path.abspath(match[1]), match[2], match.start())
        for match in re.finditer(r'File "(.+)", line (\d+)', report)
    ]
    own = (place for place in places if not place[0].startswith(_PLUMBING))
    path, line, end = next(own, (code.co_filename, code.co_firstlineno, len(report)))
    cause = f"{_cause(report[:end])} ({path}, line {line})"
    return NotCompiled(f"{code.co_qualname} does not compile: {cause}{_WAY_OUT}")


def _cause(report: str) -> str:
    lines = [line.strip() for line in report.splitlines()]
    causes = [line for line in lines if line and not line.startswith(_NOISE)] or ["unknown cause"]
    cause = " ".join(causes[:2]) if causes[0].endswith(":") else causes[0]
    cause = re.sub(r"Function\(<(?:built-in )?function (\w+).*?>\)| Raised from .*", r"\1", cause)
    if calls := _METHOD.findall(report):
        method, owner = calls[-1]
        if cause.startswith("Unknown attribute") and cause.endswith(f"of type {owner}"):
            return f"{owner}.{method} is for plain Python only ({cause})"
        return f"it cannot call {owner}.{method}, or not with these arguments: {cause}"
    if bare := _UNCALLED.search(cause):
        return f"{bare[2]}.{bare[1]} is a method; call it with ()"
    if missing := re.match(r"Unknown attribute '(\w+)' of type (\w+)", cause):
        members = ", ".join(public_members(missing[2])) or "only methods and annotated fields"
        return f"{cause}; compiled code sees {members}"
    return cause
