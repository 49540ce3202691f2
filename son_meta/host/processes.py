"""Starting a fresh interpreter that has this process's import path and plugins."""

import functools
import os
import pickle
import subprocess
import sys
from contextlib import AbstractContextManager, suppress
from pathlib import Path
from types import ModuleType
from typing import Any

import cloudpickle

from son_meta.host.children import child_process
from son_meta.host.registry import register, registry


def start_python(module: str, **options: Any) -> AbstractContextManager["subprocess.Popen[bytes]"]:
    """Run a module as a `child_process` on one core, with its output piped."""
    one_core = {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}
    path = os.pathsep.join(map(os.path.abspath, sys.path))
    return child_process(
        [sys.executable, "-P", "-u", "-m", module],
        stdout=subprocess.PIPE,
        env=one_core | dict(os.environ) | {"PYTHONPATH": path},
        **options,
    )


def usable_cores() -> int:
    """Return the cores that this process may use; a container's quota may be less than it sees."""
    visible = os.sched_getaffinity(0) if hasattr(os, "sched_getaffinity") else None
    cores = len(visible) if visible else os.cpu_count() or 1
    for names in (["cpu.max"], ["cpu/cpu.cfs_quota_us", "cpu/cpu.cfs_period_us"]):
        with suppress(OSError, ValueError):
            words = " ".join(Path("/sys/fs/cgroup", name).read_text("ascii") for name in names)
            quota, period = map(int, words.split())
            cores = min(cores, max(1, quota // period)) if quota > 0 else cores
    return cores


def export_plugins() -> bytes:
    """Pack what `register` has added, for `import_plugins` in a worker."""
    added = registry().added.values()
    # A worker may be unable to import a module that was registered by a call.
    modules = [plugin for plugin in added if isinstance(plugin, ModuleType)]
    modules = [module for module in modules if sys.modules.get(module.__name__) is module]
    for module in modules:
        cloudpickle.register_pickle_by_value(module)
    try:
        return cloudpickle.dumps([cloudpickle.dumps(plugin) for plugin in added])
    finally:
        for module in modules:
            cloudpickle.unregister_pickle_by_value(module)


@functools.lru_cache(maxsize=1)
def import_plugins(packed: bytes) -> None:
    """Make this worker's added plugins those of the process that called `export_plugins`."""
    registry.cache_clear()
    for plugin in pickle.loads(packed):
        register(pickle.loads(plugin))
