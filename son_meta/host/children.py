"""Child processes that end with their parent, on every system and however the parent ends."""

import contextlib
import os
import signal
import subprocess
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from son_meta.host.signals import STOPS

_WATCHDOG = str(Path(__file__).with_name("watchdog.py"))
_CONTROL_EXIT = 0xC000013A
"""The status of a Windows process whose console was closed or interrupted."""
_WARNINGS = [getattr(signal, name) for name in ("SIGUSR1", "SIGUSR2") if hasattr(signal, name)]
"""Some schedulers announce a job's end with these."""

_APART: dict[str, Any] = {
    "start_new_session": True,
    "creationflags": getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
}
"""Ctrl-C is for the parent alone. POSIX heeds the first option, and Windows the second."""


@contextlib.contextmanager
def child_process(command: Sequence[str], **options: Any) -> Iterator["subprocess.Popen[bytes]"]:
    """Start a program that is killed when the block ends, or when this process does.

    That holds even if this process is killed outright while the program is stuck in machine code.
    Ctrl-C does not reach the program. `options` are those of `subprocess.Popen`.
    """
    with contextlib.ExitStack() as stack:
        child = subprocess.Popen(command, **_APART | options)
        stack.callback(_end, child)
        watchdog = subprocess.Popen(
            [sys.executable, "-I", "-S", _WATCHDOG, str(child.pid)],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            **_APART,
        )
        stack.callback(_end, watchdog)
        stack.callback(kill, child)  # While it is still watched.
        yield child


def kill(child: "subprocess.Popen[bytes]") -> None:
    """End a child now, and on POSIX the processes that it started too."""
    if hasattr(os, "killpg") and child.returncode is None:
        with contextlib.suppress(OSError):
            os.killpg(child.pid, signal.SIGKILL)
    child.kill()
    child.wait()


def was_told_to_stop(status: int) -> bool:
    """Return whether an exit status shows a request from outside, as opposed to a crash."""
    return -status in (*STOPS, *_WARNINGS) or status == _CONTROL_EXIT


def is_suspended(child: "subprocess.Popen[bytes]") -> bool:
    """Return whether a child is held by SIGSTOP, where the system can tell."""
    waitid = getattr(os, "waitid", None)
    with contextlib.suppress(OSError):
        if waitid is not None:
            return bool(waitid(os.P_PID, child.pid, os.WSTOPPED | os.WNOHANG | os.WNOWAIT))
    return False


def cause_of_exit(status: int) -> str:
    return f"exit status {status}" if status >= 0 else str(signal.strsignal(-status))


def _end(process: "subprocess.Popen[bytes]") -> None:
    kill(process)
    for pipe in filter(None, (process.stdin, process.stdout, process.stderr)):
        with contextlib.suppress(OSError):
            pipe.close()
