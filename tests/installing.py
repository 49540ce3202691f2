"""Installing a plugin package offline, into a folder of its own."""

import importlib
import subprocess
import sys


def install(package, target):
    offline = ["--no-index", "--no-deps", "--no-build-isolation", "--disable-pip-version-check"]
    command = [sys.executable, "-m", "pip", "install", *offline, "--target", target, package]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    sys.path.insert(0, str(target))  # The fixture `fresh_registry` undoes this.
    importlib.invalidate_caches()
