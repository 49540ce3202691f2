"""A program that kills a process when their common parent is gone. It imports no part of son-meta.

A thread in the watched process would not do: machine code that hangs holds the interpreter's lock.
The parent keeps this program's standard input open, and the system closes it when the parent ends.
"""

import os
import signal
import sys
import threading


def main(watched: int) -> None:
    # A signal to the whole job may leave the watched process running.
    for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGUSR1", "SIGUSR2"):
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), signal.SIG_IGN)
    parent = os.getppid()
    reader = threading.Thread(target=os.read, args=(0, 1), daemon=True)
    reader.start()
    # A fork of the parent would hold the pipe open.
    while reader.is_alive() and os.getppid() == parent:
        reader.join(1)
    if sys.platform == "win32":
        os.kill(watched, signal.SIGTERM)
    else:
        os.killpg(watched, signal.SIGKILL)


if __name__ == "__main__":
    main(int(sys.argv[1]))
