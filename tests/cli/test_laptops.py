"""What differs on Windows and macOS, tried by pretending to be there."""

import contextlib
import io
import runpy
import shlex
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

from son_meta import wording
from son_meta.cli.main import main
from son_meta.host.registry import registry
from son_meta.overlay import generate
from tests.dial import run_inline

PLATFORMS = runpy.run_path(str(Path(__file__).parents[2] / ".ci" / "platforms"))


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch, fresh_registry):
    monkeypatch.chdir(tmp_path)
    run_inline(monkeypatch)
    generate(8, 5).replace(name="東京").save("a.json")


@pytest.mark.parametrize(("chosen", "name"), [("", "東京".encode()), ("cp1252", rb"\u6771\u4eac")])
def test_redirected_output_keeps_every_name(monkeypatch, chosen, name):
    monkeypatch.setenv("PYTHONIOENCODING", chosen)
    out, err = (io.TextIOWrapper(io.BytesIO(), "cp1252") for _ in range(2))
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        assert (main(["describe", "a.json"]), main(["describe", "東京.json"])) == (0, 2)
    assert name in out.buffer.getvalue() and name in err.buffer.getvalue()


@pytest.mark.parametrize(
    ("word", "quoted"),
    [
        (r"C:\plans\東京.toml", r"C:\plans\東京.toml"),
        ("r_c=0.9", "r_c=0.9"),
        (r"My plans\it's.toml", '"My plans\\it\'s.toml"'),
        ("R&D(1),x", '"R&D(1),x"'),
        ("a folder\\", '"a folder\\\\"'),
        ("", '""'),
    ],
)
def test_windows_gets_its_own_quotes(monkeypatch, word, quoted):
    monkeypatch.setattr(wording, "sys", SimpleNamespace(platform="win32"))
    assert wording.command_line(["son-meta", word]) == f"son-meta {quoted}"


def test_every_printed_command_is_quoted_for_windows(monkeypatch, capsys):
    monkeypatch.setattr(wording, "sys", SimpleNamespace(platform="win32"))
    main(["template", "my plan"])
    main(["plugins", "new", "mine", "--dir", "my code"])
    main(
        [
            *["tune", "a.json", "--trials", "2", "--runs", "1", "--evaluations", "99", "--out"],
            "my best.toml",
        ]
    )
    out = capsys.readouterr().out
    assert 'describe "my plan"' in out and 'my code"' in out and '--params "my best.toml"' in out


def test_the_command_that_tune_suggests_has_all_it_needs(capsys):
    Path("my plugin.py").write_text(
        "import son_meta, typing\n"
        "K = typing.Annotated[float, son_meta.Param('k', low=0, high=1)]\n"
        "def mine(search, k: K = 0.5): pass\n"
        "@son_meta.hookimpl\n"
        "def son_meta_algorithms(): return [son_meta.Algorithm('mine', mine)]\n"
    )
    flags = [
        "--algorithm",
        "mine",
        "--trials",
        "2",
        "--runs",
        "1",
        "--evaluations",
        "9",
        "--max-providers",
        "2",
    ]
    assert main(["tune", "a.json", *flags, "--plugin", "my plugin.py"]) == 0
    line = capsys.readouterr().out.partition("Use it: son-meta ")[2].splitlines()[0]
    registry.cache_clear()
    split = shlex.split(line.replace("INSTANCE", "a.json"))
    assert main(split) == 0 and "at most 2 in use" in capsys.readouterr().out


def test_reports_do_without_plotext(monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "plotext", None)
    flags = ["--trials", "3", "--runs", "1", "--evaluations", "200", "--pareto"]
    assert main(["tune", "a.json", *flags]) == 0
    out = capsys.readouterr().out
    assert "plotext 6 is not installed" in out and "The Pareto front" in out


@pytest.mark.parametrize(
    ("system", "toulbar2", "plotext", "old_numba"),
    [
        ("windows", False, True, False),
        ("windows-arm", False, False, False),
        ("mac-intel", False, True, True),
        ("mac-arm", True, True, False),
        ("linux-arm", True, True, False),
    ],
)
def test_markers_ask_only_for_what_has_wheels(system, toulbar2, plotext, old_numba):
    markers = PLATFORMS["environment"](PLATFORMS["SYSTEMS"][system], "3.13")
    wanted = " ".join(PLATFORMS["declared"](markers, ["test"]))
    found = tuple(part in wanted for part in ("pytoulbar2", "plotext", "numba<0.63"))
    assert found == (toulbar2, plotext, old_numba) and "distributed" in wanted
