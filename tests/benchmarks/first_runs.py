"""CPU seconds that each of the README's commands and examples spends compiling, with no cache.

That is all the time off the search's clock, so it includes importing Numba.
"""

import argparse
import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from tests.benchmarks.common import header, row

ROOT = Path(__file__).parents[2]
BRIEFER = {"compare": ["--runs", "1"], "tune": ["--trials", "2"]}
"""Fewer runs of the same code."""

STOPWATCH = """
import os, time
from son_meta.native import clock
pause, resume, began = clock.pause, clock.resume, []

def timed_pause():
    if not clock.is_paused():
        began.append(time.thread_time())
    pause()

def timed_resume():
    resume()
    if not clock.is_paused():
        with open(f"{__file__}.{os.getpid()}.seconds", "a") as file:
            print(time.thread_time() - began.pop(), file=file)

clock.pause, clock.resume = timed_pause, timed_resume
"""
"""Python runs this as each process starts."""


def first_runs():
    """Yield what to call each first run, and the commands that make it up."""
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    first = re.search(r"bin/son-meta (.+)", readme)[1]
    rows = (re.findall("`son-meta (.+?)`", line) for line in re.findall(r"(?m)^\| .*", readme))
    for lines in filter(None, [[first], *rows]):
        words = map(shlex.split, lines)
        commands = [["-m", "son_meta", *each, *BRIEFER.get(each[0], [])] for each in words]
        yield f"`{lines[-1]}`", commands
    for number, code in enumerate(re.findall(r"(?s)```python\n(.+?)```", readme), 1):
        yield f"Python example {number}", [["-c", code]]


def compiling(commands):
    """Return the seconds of each process."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        shutil.copytree(ROOT / "examples", folder / "examples")
        (folder / "sitecustomize.py").write_text(STOPWATCH)
        path = os.pathsep.join(filter(None, [name, os.environ.get("PYTHONPATH")]))
        env = os.environ | {"SON_META_CACHE": str(folder / "cache"), "PYTHONPATH": path}
        for command in commands:
            done = subprocess.run(
                [sys.executable, *command], cwd=folder, env=env, capture_output=True, text=True
            )
            assert not done.returncode, done.stderr
        return [sum(map(float, log.read_text().split())) for log in folder.glob("*.seconds")]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("only", nargs="?", default="", help="a pattern that picks rows")
    only = parser.parse_args().only
    header("first run", "seconds compiling", "most in one process")
    for label, commands in first_runs():
        if re.search(only, label):
            seconds = compiling(commands)
            row(label, f"{sum(seconds):.1f}", f"{max(seconds, default=0):.1f}")


if __name__ == "__main__":
    main()
