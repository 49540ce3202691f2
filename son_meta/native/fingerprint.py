"""Hashes that change whenever code or data may have changed.

Numba's own cache looks at one file's date. These follow everything that the code refers to, in any
file or notebook. Where that meets something opaque, the hash is one that never comes again.
"""

import functools
import hashlib
import os
import sys
import uuid
from pathlib import Path
from typing import Any, NamedTuple

from son_meta.native.following import MachineWalk, PythonWalk
from son_meta.native.libraries import BUILT_IN, built_in_source, library, package_of
from son_meta.native.walking import Opaque

UNKNOWN = "never_again_"
"""How a hash that never comes again begins."""
_DIGITS = 20
_HARMLESS = ("CACHE", "THREAD", "CUDA", "COLOR", "WARNINGS", "TRACEBACKS", "SHOW_HELP")


class Identity(NamedTuple):
    hash: str
    doubt: str | None
    """What could not be shown unchanged, if anything."""
    texts: set[str]
    """The strings in the code and data, by which it may ask for other code."""


def fingerprint(thing: object) -> str:
    """Return the hash of all that the machine code of a function or class is made from."""
    return _walked(MachineWalk(), _core(), thing).hash


def is_as_frozen(*named: tuple[object, str]) -> bool:
    """Whether some functions and classes still have the fingerprints in their names.

    So must the users' functions that they reach, which may have been compiled earlier.
    """
    reached = set()
    for thing, name in named:
        walk = MachineWalk()
        if not name.endswith(_walked(walk, _core(), thing).hash):
            return False
        reached |= {each for each in walk.sources if package_of(each.__module__) not in BUILT_IN}
    return all(each.frozen == fingerprint(each) for each in reached if each.frozen)


def data_identity(*things: Any) -> Identity:
    """Identify some objects, with any code that they hold."""
    return _walked(PythonWalk(), *things)


def code_identity(*things: Any) -> Identity:
    """Identify some objects together with all that runs them: son-meta, Python and Numba."""
    names = sorted(name for name in os.environ if name.startswith("NUMBA_") and shapes_code(name))
    settings = tuple((name, os.environ[name]) for name in names)
    return _walked(PythonWalk(), _core(), built_in_source(), settings, *things)


def shapes_code(setting: str) -> bool:
    """Whether one of Numba's settings may change machine code."""
    return not any(word in setting for word in _HARMLESS)


def _walked(walk: PythonWalk, *things: Any) -> Identity:
    try:
        walk.add(*things)
        walk.add_named_files()
    except Exception as error:  # Taking an object apart runs its code, which may raise anything.
        doubt = str(error) if isinstance(error, Opaque) else f"an object ({error!r:.80})"
        return Identity(UNKNOWN + uuid.uuid4().hex[:_DIGITS], doubt, set())
    return Identity(walk.digest.hexdigest()[:_DIGITS], None, walk.texts)


@functools.cache
def _core() -> str:
    package = Path(__file__).parents[1]
    releases = [sys.version, *map(library, ("numba", "llvmlite", "numpy"))]
    digest = hashlib.sha256(repr(releases).encode())
    for path in sorted([*package.glob("native/*.py"), *package.glob("search/*.py")]):
        digest.update(path.read_bytes())
    return digest.hexdigest()
