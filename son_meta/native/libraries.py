"""Telling installed libraries, which are known by their files, from code that must be followed."""

import contextlib
import functools
import hashlib
import importlib.util
import os
import site
import sys
import sysconfig
from importlib import metadata
from os.path import getmtime
from pathlib import Path
from types import ModuleType
from typing import Any

BUILT_IN = ("son_meta", "son_meta_plugins")
_VERSIONED = ("llvmlite", "numba", "numpy", "scipy")
_imported: dict[str, tuple[Any, bytes | None]] = {}
"""By module, its spec, which a reload replaces, and its file's text when that was first seen."""


def package_of(module: object) -> str:
    return str(module).partition(".")[0]


def library(module: object) -> str | None:
    """Return what identifies the release of a module's library; None if it is in no library."""
    return _library(package_of(module), getattr(sys.modules.get(package_of(module)), "__file__", 0))


def is_named(thing: Any, module: object) -> bool:
    """Whether an object is what its name gives in a module, and so was not made at run time."""
    found: Any = sys.modules.get(str(module))
    for name in str(getattr(thing, "__qualname__", getattr(thing, "__name__", ""))).split("."):
        found = getattr(found, name, None)
    return found is thing or getattr(found, "__wrapped__", None) is thing


@functools.cache
def built_in_source() -> str:
    """Return a hash of son-meta's own files."""
    return "".join(_contents(_places(package))[0] for package in BUILT_IN)


def edits_since_import() -> dict[str, bytes]:
    """Return the files of users' modules that differ from what this process imported.

    A worker imports them afresh, and so runs code that cannot be seen from here.
    """
    installed, edited = (*_sites(), sysconfig.get_path("stdlib")), {}
    for name, module in list(sys.modules.items()):
        spec = vars(module).get("__spec__") if type(module) is ModuleType else None
        path = str(getattr(spec, "origin", ""))
        if not path.endswith(".py") or path.startswith(installed) or package_of(name) in BUILT_IN:
            continue
        with contextlib.suppress(OSError):
            text = Path(path).read_bytes()
            if name not in _imported or _imported[name][0] is not spec:
                _imported[name] = spec, None if _is_newer_than_bytecode(spec) else text
            if _imported[name][1] != text:
                edited[name] = text
    return dict(sorted(edited.items()))


def _is_newer_than_bytecode(spec: Any) -> bool:
    with contextlib.suppress(OSError, TypeError):
        return not sys.dont_write_bytecode and getmtime(spec.origin) > getmtime(spec.cached)
    return False


def _sites() -> tuple[str, ...]:
    on_path = (path for path in sys.path if path.endswith(("site-packages", "dist-packages")))
    return (*site.getsitepackages(), site.getusersitepackages(), *on_path)


@functools.cache
def _library(package: str, _loaded_from: object) -> str | None:
    if package in BUILT_IN or package == "__main__":
        return None
    if package in _VERSIONED:
        loaded = getattr(sys.modules.get(package), "__version__", None)
        return f"{package} {loaded or metadata.version(package)}"
    places = _places(package)
    if package in sys.stdlib_module_names:
        # A user's file can take the name of a standard module.
        homes = (sysconfig.get_path("stdlib"), sysconfig.get_path("platstdlib"), sys.base_prefix)
        if all(_is_in(place, homes) for place in places):
            return package
    if not places or not all(_is_in(place, _sites()) for place in places):
        return None
    contents, is_plugin = _contents(places)
    return None if is_plugin else f"{package} {contents}"


def _places(package: str) -> list[Path]:
    try:
        spec = importlib.util.find_spec(package)
    except (ImportError, ValueError):
        return []
    if spec is None:
        return []
    files = [spec.origin] if spec.has_location and spec.origin else []
    return [Path(place) for place in spec.submodule_search_locations or files]


def _is_in(path: Path, folders: tuple[str, ...]) -> bool:
    return any(path.resolve().is_relative_to(os.path.realpath(folder)) for folder in folders)


def _contents(places: list[Path]) -> tuple[str, bool]:
    """Return a hash of a package's files, and whether it uses son-meta.

    Of a large file, which is compiled code or data, the size and the date stand for the bytes.
    """
    digest, is_plugin = hashlib.sha256(), False
    for place in places:
        for path in sorted(place.rglob("*")) if place.is_dir() else [place]:
            if "__pycache__" not in path.parts and path.is_file():
                status = path.stat()
                is_large = path.suffix != ".py" and status.st_size > 2**20
                data = (
                    repr((status.st_size, status.st_mtime)).encode()
                    if is_large
                    else path.read_bytes()
                )
                digest.update(os.fsencode(path.relative_to(place).as_posix()) + b"\0" + data)
                is_plugin = is_plugin or (path.suffix == ".py" and b"son_meta" in data)
    return digest.hexdigest(), is_plugin
