"""Writing a new plugin package."""

import importlib.util
import os
import re
from pathlib import Path
from string import Template

from son_meta.errors import InputError
from son_meta.files import StrPath
from son_meta.host.hooks import Algorithm, ProblemType, Reader
from son_meta.host.registry import registry

_NAME = re.compile(r"[A-Za-z]([A-Za-z0-9_-]{0,58}[A-Za-z0-9])?")
_TEMPLATES = Path(__file__).with_name("templates")
_FILES = {
    "algorithm": {
        "README.md": "README.md.txt",
        "$module.py": "plugin.py.txt",
        "test_$module.py": "test.py.txt",
    },
    "problem": {
        "README.md": "problem_README.md.txt",
        "$module.py": "problem.py.txt",
        "test_$module.py": "problem_test.py.txt",
        "example.$name": "problem_example.txt",
    },
}
_IMPORTED = ("InputError", "Model", "ProblemType", "Reader", "Values", "None", "True", "False")
"""What the class of a new problem cannot be called."""


def new_plugin(name: str, folder: StrPath | None = None, *, problem: bool = False) -> Path:
    """Write an installable package with a working algorithm or problem `name`, and its test.

    It goes in `folder`, by default `name`. If `folder` holds other things, it goes in a subfolder
    called `name`. Returns the file that holds the plugin.
    """
    module, what = (
        "son_meta_" + name.lower().replace("-", "_"),
        "problem" if problem else "algorithm",
    )
    _check_name(name, module, (ProblemType, Reader) if problem else (Algorithm,))
    target = Path(name if folder is None else folder)
    in_use = folder is not None and target.is_dir() and any(target.iterdir())
    if in_use and not (target / f"{module}.py").exists():
        target /= name
    fields = {"name": name, "module": module, "package": module.replace("_", "-"), "what": what}
    title = "".join(word.capitalize() for word in re.split("[-_]", name))
    fields["Class"] = f"My{title}" if title in _IMPORTED else title
    files = {
        target / Template(path).substitute(fields): Template(
            (_TEMPLATES / source).read_text(encoding="utf-8")
        ).substitute(fields)
        for path, source in ({"pyproject.toml": "pyproject.toml.txt"} | _FILES[what]).items()
    }
    try:
        _write(target, files)
    except OSError as error:
        raise InputError(f"{target}: cannot write: {error.strerror}") from error
    return target / f"{module}.py"


def _check_name(name: str, module: str, kinds: tuple[type, ...]) -> None:
    if not _NAME.fullmatch(name):
        raise InputError(
            f"{name!r} is not a usable name: use up to 60 letters, digits, _ and -, "
            "beginning with a letter and ending with a letter or digit"
        )
    found = registry()
    firm = [record for plugin, record in found.in_force() if not plugin.yields(record)]
    taken = {record.name for record in firm if isinstance(record, kinds)} | found.plugins.keys()
    if name in taken or importlib.util.find_spec(module):
        raise InputError(f"the name {name!r} is taken; see `son-meta plugins list`")


def _write(folder: Path, files: dict[Path, str]) -> None:
    """Write all the files or none."""
    existed = os.path.lexists(folder)
    if existed and (not folder.is_dir() or any(folder.iterdir())):
        raise InputError(f"{folder} already exists; name a new or empty folder with --dir")
    folder.mkdir(parents=True, exist_ok=True)
    try:
        for path, text in files.items():
            path.write_text(text, encoding="utf-8")
    except OSError:
        for path in files:
            path.unlink(missing_ok=True)
        if not existed:
            folder.rmdir()
        raise
