"""Machine code is shared between processes, and never outlives what it was made from."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import son_meta

FILES = {
    "helper.py": """
from son_meta import compiled

OFFSET = 1

@compiled
def double(x):
    return 2 * x
""",
    "main.py": """
import helper
from son_meta import compiled
from son_meta.native import clock

SCALE = 100

@compiled
def answer(x):
    return SCALE * helper.double(x) + helper.OFFSET

compilations = []
with clock.announcing(lambda: compilations.append(1)):
    print(answer(3), "compiled" if compilations else "cached")
""",
}


class Project:
    """A plugin in two files, beside its own copy of the core."""

    def __init__(self, folder):
        self.source, self.folder = folder / "source", folder

    def run(self, **variables):
        settings = {"SON_META_CACHE": str(self.folder / "cache"), "PYTHONDONTWRITEBYTECODE": "1"}
        command = [sys.executable, "-W", "error::RuntimeWarning", self.source / "main.py"]
        environment = os.environ | settings | variables
        return subprocess.check_output(command, env=environment, text=True).strip()

    def edit(self, name, old, new):
        path = self.source / name
        text, times = path.read_text(), (path.stat().st_atime_ns, path.stat().st_mtime_ns)
        assert old in text
        path.write_text(text.replace(old, new, 1))
        os.utime(path, ns=times)  # Installers keep no useful dates.


@pytest.fixture(scope="module")
def warm(tmp_path_factory):
    project = Project(tmp_path_factory.mktemp("warm"))
    ignored = shutil.ignore_patterns("__pycache__")
    shutil.copytree(Path(son_meta.__file__).parent, project.source / "son_meta", ignore=ignored)
    for name, text in FILES.items():
        (project.source / name).write_text(text)
    assert project.run() == "601 compiled"
    return project


@pytest.fixture
def project(warm, tmp_path):
    return Project(shutil.copytree(warm.folder, tmp_path / "moved"))


def test_another_process_reuses_the_code(project):
    assert project.run(PYTHONHASHSEED="7", NUMBA_NUM_THREADS="1") == "601 cached"


@pytest.mark.parametrize(
    ("name", "old", "new", "expected"),
    [
        ("helper.py", "2 * x", "3 * x", 901),
        ("helper.py", "OFFSET = 1", "OFFSET = 2", 602),
        ("main.py", "SCALE = 100", "SCALE = 200", 1201),
        ("son_meta/search/search.py", "import math", "import math  # upgraded", 601),
    ],
    ids=["helper in another file", "its constant", "own constant", "core"],
)
def test_a_change_is_compiled_anew(project, name, old, new, expected):
    project.edit(name, old, new)
    assert project.run() == f"{expected} compiled"


def test_code_without_bounds_checks_is_not_used_when_they_are_asked_for(project):
    assert project.run(NUMBA_BOUNDSCHECK="1") == "601 compiled"


def test_damaged_code_is_compiled_anew(project):
    for path in (project.folder / "cache").iterdir():
        path.write_bytes(path.read_bytes()[:-20])
    assert project.run() == "601 compiled"


def test_it_runs_with_no_cache_folder_and_writes_nothing_in_the_installation(project):
    # A file in the way stops even root, whom permissions do not.
    (project.folder / f"son-meta-{os.getuid()}").touch()
    nowhere = {"SON_META_CACHE": str(project.source / "main.py/cache")}
    before = set(project.folder.rglob("*"))
    assert project.run(TMPDIR=str(project.folder), **nowhere) == "601 compiled"
    assert set(project.folder.rglob("*")) == before


def test_with_jit_disabled_the_random_stream_is_the_same(project):
    text = "from son_meta import Random\nrng = Random(5)\nprint([rng.below(99) for _ in range(9)])"
    (project.source / "main.py").write_text(text)
    rng = son_meta.Random(5)
    assert project.run(NUMBA_DISABLE_JIT="1") == str([rng.below(99) for _ in range(9)])
