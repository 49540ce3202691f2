"""Children end with their parent, with no help from Linux's prctl."""

import contextlib
import os
import subprocess
import sys

import psutil
import pytest

from son_meta import child_process
from tests.experiments.fakes import wait_until

# Each level starts the next, as compare starts a worker and the worker an engine.
NESTED = """
import ctypes, os, sys
from son_meta import child_process

def hang():
    library = ctypes.PyDLL("kernel32" if sys.platform == "win32" else None)  # It keeps the lock.
    library.Sleep(600_000) if sys.platform == "win32" else library.sleep(600)

if sys.platform == "linux":
    death_signal = ctypes.c_int(-1)
    ctypes.CDLL(None).prctl(2, ctypes.byref(death_signal))
    assert death_signal.value == 0
if depth := int(sys.argv[1]):
    with child_process([sys.executable, __file__, str(depth - 1)]):
        hang()
print("stuck", flush=True)
hang()
"""


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_stuck_descendants_end_with_a_killed_parent(tmp_path):
    script = tmp_path / "nested.py"
    script.write_text(NESTED)
    with subprocess.Popen([sys.executable, script, "2"], stdout=subprocess.PIPE) as parent:
        try:
            assert parent.stdout.readline().strip() == b"stuck"
            top = psutil.Process(parent.pid)
            wait_until(lambda: len(top.children(recursive=True)) >= 4, 20)
            descendants = top.children(recursive=True)
        finally:
            parent.kill()
    try:
        wait_until(lambda: all(map(has_ended, descendants)), 20)
    finally:
        for process in descendants:
            with contextlib.suppress(psutil.NoSuchProcess):
                process.kill()


def test_leaving_the_block_leaves_no_process():
    before = set(psutil.Process(os.getpid()).children())
    command = [sys.executable, "-c", "import time; time.sleep(600)"]
    with pytest.raises(KeyboardInterrupt), child_process(command) as child:
        raise KeyboardInterrupt
    assert child.returncode is not None and set(psutil.Process().children()) <= before
