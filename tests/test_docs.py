"""Runs the code blocks of each page of the manual, in order, in a scratch folder.

`sh` blocks hold son-meta's commands. They and `python` blocks are run, and the Python blocks of a
page share their variables. A block with title="NAME" is written to that file instead. Other blocks,
such as `console`, are left alone.
"""

import os
import re
import shlex
import shutil
import subprocess
import sys
import textwrap
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
FENCE = re.compile(r"^( *)(`{3,})(\w*)([^\n]*)\n(.*?)^\1\2$", re.MULTILINE | re.DOTALL)


def commands_succeed(code):
    """Run son-meta's own commands here, since starting a process takes longer than most of them."""
    from son_meta.cli.main import main
    from son_meta.host.registry import registry

    for line in filter(str.strip, code.replace("\\\n", " ").splitlines()):
        program, *words = shlex.split(line, comments=True)
        assert program == "son-meta", f"put {line!r} in a console block"
        registry.cache_clear()  # As in a new process, it knows only the plugins that it names.
        status = main(words)
        registry.cache_clear()
        if status:
            return False
    return True


def run_blocks(page):
    text, variables = page.read_text(encoding="utf-8"), {"__name__": "__main__"}
    for block in FENCE.finditer(text):
        language, code = block[3], textwrap.dedent(block[5])
        lines_above = text.count("\n", 0, block.start(5))
        if title := re.search(r'title="(.+?)"', block[4]):
            Path(title[1]).parent.mkdir(parents=True, exist_ok=True)
            Path(title[1]).write_text(code, encoding="utf-8")
        elif language == "python":
            exec(compile("\n" * lines_above + code, page, "exec"), variables)
        elif language == "sh" and not commands_succeed(code):
            sys.exit(f"{page}, line {lines_above}: the block failed")


def run_page(page, folder):
    """Run a page in a process of its own, since it may register plugins."""
    shutil.copytree(ROOT / "examples", folder / "examples")
    return subprocess.run(
        [sys.executable, "-P", __file__, page],
        cwd=folder,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        timeout=900,
    )


@pytest.mark.parametrize("page", sorted(ROOT.glob("docs/*.md")), ids=lambda page: page.name)
def test_the_blocks_of_a_page_run(page, tmp_path):
    done = run_page(page, tmp_path)
    assert done.returncode == 0, done.stdout[-2000:] + done.stderr[-4000:]


def test_the_readme_example_runs(tmp_path):
    """Its shell commands install the project, so CI runs those."""
    blocks = FENCE.finditer((ROOT / "README.md").read_text(encoding="utf-8"))
    page = tmp_path / "page.md"
    page.write_text("\n".join(block[0] for block in blocks if block[3] == "python"), "utf-8")
    done = run_page(page, tmp_path)
    assert done.returncode == 0 and "record" in done.stdout, done.stderr


def test_blocks_run_in_order_until_one_fails(tmp_path):
    blocks = {
        'text title="a.txt"': "seven",
        "console": "exit 1",
        "python": "print(open('a.txt').read().upper())",
        "sh": "son-meta solve absent\nson-meta generate --out after",
    }
    page = tmp_path / "page.md"
    page.write_text("".join(f"```{kind}\n{code}\n```\n" for kind, code in blocks.items()))
    done = run_page(page, tmp_path)
    assert (done.returncode, done.stdout.strip()) == (1, "SEVEN")
    assert "line 10: the block failed" in done.stderr
    assert not (tmp_path / "after").exists()


if __name__ == "__main__":
    sys.path.insert(0, os.getcwd())
    run_blocks(Path(sys.argv[1]))
