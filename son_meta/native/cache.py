"""Machine code on disk: one file for each function, argument types, processor and settings."""

import contextlib
import functools
import hashlib
import os
import pickle
import re
import sys
import tempfile
import time
import uuid
from collections.abc import Callable
from pathlib import Path
from typing import Any

from numba.core import caching, compiler, config, serialize

from son_meta.native import clock
from son_meta.native.fingerprint import UNKNOWN, shapes_code

_KEPT_SECONDS = 30 * 24 * 3600


class DiskCache(caching.NullCache):
    """The cache of one function, whose name holds its fingerprint. Any failure is a miss."""

    def __init__(self, name: str, is_true_to_name: Callable[[Any], bool]) -> None:
        self._is_true_to_name = is_true_to_name
        self._name = re.sub(r"\W", "_", name, flags=re.ASCII)[-100:]

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        target_context.refresh()
        if path := self._path(sig, target_context.codegen()):
            with contextlib.suppress(Exception):
                stored = path.read_bytes()
                if stored[:32] == hashlib.sha256(stored[32:]).digest():
                    with contextlib.suppress(OSError):
                        path.touch()
                    payload = pickle.loads(stored[32:])
                    return compiler.CompileResult._rebuild(target_context, *payload)
        clock.announce_compilation()
        return None

    def save_overload(self, sig: Any, data: Any) -> None:
        path = self._path(sig, data.codegen)
        if not path or data.lifted or data.library.has_dynamic_globals:
            return
        if UNKNOWN in f"{self._name}{sig}" or not self._is_true_to_name(data.signature.args):
            return
        payload = serialize.dumps(data._replace(type_annotation="")._reduce())
        scratch = path.with_suffix(f".{uuid.uuid4().hex}.code")
        with contextlib.suppress(OSError):
            scratch.write_bytes(hashlib.sha256(payload).digest() + payload)
            scratch.replace(path)
            _prune(path.parent)

    def _path(self, signature: Any, codegen: Any) -> Path | None:
        folder = cache_folder()
        arguments = getattr(signature, "args", signature)
        settings = [(k, v) for k, v in vars(config).items() if k.isupper() and shapes_code(k)]
        key = repr((tuple(map(str, arguments)), codegen.magic_tuple(), sorted(settings)))
        variant = hashlib.sha256(key.encode()).hexdigest()[:12]
        return folder and folder / f"{self._name}-{variant}.code"


@functools.cache
def cache_folder() -> Path | None:
    """Return the first usable place for machine code; None if there is none."""
    home = Path(os.path.expanduser("~"))
    usual = {"win32": home / "AppData/Local", "darwin": home / "Library/Caches"}
    base = os.environ.get("NUMBA_CACHE_DIR") or os.environ.get("XDG_CACHE_HOME")
    user = os.getuid() if hasattr(os, "getuid") else None
    chosen = os.environ.get("SON_META_CACHE")
    first = Path(chosen or Path(base or usual.get(sys.platform, home / ".cache"), "son-meta"))
    with contextlib.suppress(OSError):
        first.mkdir(parents=True, exist_ok=True)
        if os.access(first, os.W_OK):
            return first
    with contextlib.suppress(OSError):
        spare = Path(tempfile.gettempdir(), f"son-meta-{user}")
        spare.mkdir(mode=0o700, exist_ok=True)
        # Code from a folder that another user owns must never be run.
        if user is None or spare.lstat().st_uid == user:
            return spare
    return None


@functools.cache
def _prune(folder: Path) -> None:
    """Once a process, delete the code that has long gone unused."""
    for path in folder.glob("*.code"):
        if time.time() - path.stat().st_mtime > _KEPT_SECONDS:
            path.unlink(missing_ok=True)
