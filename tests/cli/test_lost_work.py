"""Signals, streams that fail and files that are held: none may cost what the user asked for."""

import contextlib
import errno
import io
import json
import os
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path

import pytest

from son_meta import Result
from son_meta.cli import reporting
from son_meta.cli.main import main
from son_meta.display import comparison_dashboard, console, progress
from son_meta.host import signals
from son_meta.overlay import generate
from tests.dial import run_inline

posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals and devices")
SA = "--algorithm sa --evaluations 500"
COMMANDS = {
    f"solve a.json {SA} --out r.json --orders o.csv": ["r.json", "o.csv"],
    f"solve a.json {SA} --json --out r.json": ["r.json"],
    "evaluate a.json design.json --graphml d.graphml": ["d.graphml"],
    "compare a.json --algorithms sa --runs 2 --evaluations 99 --export c.csv": ["c.csv"],
    "tune a.json --trials 2 --runs 1 --evaluations 99 --out p.toml": ["p.toml"],
    f"sweep a.json {SA} --providers 1-2 --figure s.svg": ["s.svg"],
    "describe a.json --out b.json": ["b.json"],
    "template t": ["t/demand.csv"],
    "generate": [],
    "plugins list": [],
    "--help": [],
}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch, fresh_registry):
    monkeypatch.chdir(tmp_path)
    run_inline(monkeypatch)
    instance = generate(8, 5)
    instance.save("a.json")
    design = dict.fromkeys(instance.endsystems, instance.providers[0])
    Path("design.json").write_text(json.dumps(design))


@pytest.fixture(params=["SIGINT", "SIGTERM", "SIGHUP"])
def stop(request):
    """A function that sends this process one of the signals, which has its usual handler."""
    if not hasattr(signal, request.param):
        pytest.skip("this system lacks the signal")
    number = getattr(signal, request.param)
    usual = signal.default_int_handler if number == signal.SIGINT else signal.SIG_DFL
    before = signal.signal(number, usual)
    yield lambda *_: signal.raise_signal(number)
    assert signal.signal(number, before) is usual


class Failing(io.StringIO):
    def __init__(self, number):
        super().__init__()
        self.number = number

    def write(self, text):
        super().write(text)
        raise OSError(self.number, os.strerror(self.number))


@pytest.mark.parametrize("command", COMMANDS)
def test_closed_pipes_cost_no_file(command):
    gone = Failing(errno.EPIPE)
    with contextlib.redirect_stdout(gone), contextlib.redirect_stderr(gone):
        status = main(command.split())
    assert status == 0 and all(Path(name).stat().st_size for name in COMMANDS[command])


@pytest.mark.parametrize("command", COMMANDS)
def test_a_full_disk_on_standard_output_is_one_line(command, capsys):
    with contextlib.redirect_stdout(Failing(errno.ENOSPC)):
        assert main(command.split()) == 1
    cause = os.strerror(errno.ENOSPC)
    assert capsys.readouterr().err.endswith(f"Error: cannot write standard output: {cause}\n")
    assert all(Path(name).stat().st_size for name in COMMANDS[command])


@posix
@pytest.mark.parametrize("redirection", ["", ">&- 2>&-"])
def test_a_plugin_that_prints_in_a_worker_survives_lost_streams(redirection):
    Path("talks.py").write_text(
        "import son_meta, sys\n"
        "def talks(search): print('東京'); print('x', file=sys.stderr)\n"
        "@son_meta.hookimpl\n"
        "def son_meta_algorithms(): return [son_meta.Algorithm('talks', talks)]\n"
    )
    command = "compare a.json --plugin talks.py --algorithms talks --runs 1 --evaluations 9"
    reader, gone = os.pipe()
    os.close(reader)
    line = f'"$0" -m son_meta {command} --export c.json {redirection}'
    status = subprocess.call(["sh", "-c", line, sys.executable], stdout=gone, stderr=gone)
    os.close(gone)
    assert status == 0
    assert [run["error"] for run in json.loads(Path("c.json").read_text())["runs"]] == [None]


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")
def test_one_file_that_fails_costs_neither_the_others_nor_the_report(capsys):
    assert main(f"solve a.json {SA} --out /dev/full --orders o.csv".split()) == 2
    out, err = capsys.readouterr()
    assert "/dev/full: cannot write: No space" in err
    assert "500 evaluations" in out and Path("o.csv").exists()


def test_a_signal_and_its_echo_save_the_best_so_far(stop, monkeypatch, capsys):
    monkeypatch.setattr(signals, "KEY_ECHO_SECONDS", 1e6)
    monkeypatch.setattr(signals, "ECHO_SECONDS", 1e6)
    write = reporting.write_text
    monkeypatch.setattr(progress.LiveProgress, "progressed", stop)
    monkeypatch.setattr(reporting, "write_text", lambda *given: (stop(), stop(), write(*given)))
    assert (
        main(["solve", "a.json", "--algorithm", "sa", "--time-limit", "60", "--out", "r.json"])
        == 130
    )
    assert "best so far" in capsys.readouterr().out
    assert Result.load("r.json").stop == "interrupted"


def test_a_signal_while_saving_waits_for_the_files(stop, monkeypatch):
    write = reporting.write_text
    monkeypatch.setattr(reporting, "write_text", lambda *given: (stop(), write(*given)))
    assert main(f"solve a.json {SA} --out r.json --orders o.csv".split()) == 130
    assert Result.load("r.json").evaluations == 500 and Path("o.csv").exists()


@pytest.mark.parametrize("loaded", [False, True])
def test_a_signal_that_lands_in_a_finaliser_is_not_dropped(stop, monkeypatch, loaded):
    start = threading.Timer.start

    def start_slowly(timer):
        monkeypatch.setattr(threading.Timer, "start", start)
        start(timer)
        timer.join()

    if loaded:
        monkeypatch.setattr(threading.Timer, "start", start_slowly)
    with pytest.raises(KeyboardInterrupt), signals.stopping_like_ctrl_c():
        type("Doomed", (), {"__del__": stop})()
        for _ in range(2000):
            time.sleep(0.01)


def test_a_second_request_does_not_wait():
    with pytest.raises(KeyboardInterrupt), signals.deferring_stops():
        signal.raise_signal(signal.SIGINT)
        signal.raise_signal(signal.SIGINT)
        pytest.fail("it waited")


def test_a_signal_keeps_the_finished_runs_and_shows_the_cursor(stop, monkeypatch, capsys):
    update = comparison_dashboard.Dashboard.update

    def stopping(self, comparison, status):
        update(self, comparison, status)
        if len(comparison) == 2:
            console.err.show_cursor(False)  # As a display does that has only begun to start.
            stop()

    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(console.err, "_force_terminal", True)
    monkeypatch.setattr(comparison_dashboard.Dashboard, "update", stopping)
    assert (
        main(
            ["compare", "a.json", "--algorithms", "sa", "--evaluations", "99", "--export", "c.json"]
        )
        == 130
    )
    assert len(json.loads(Path("c.json").read_text())["runs"]) == 2
    shown = capsys.readouterr().err
    assert shown.rfind("\x1b[?25h") > shown.rfind("\x1b[?25l") >= 0


@posix
def test_nohup_is_respected(monkeypatch):
    before = signal.signal(signal.SIGHUP, signal.SIG_IGN)
    monkeypatch.setattr(
        progress.LiveProgress, "started", lambda *_: signal.raise_signal(signal.SIGHUP)
    )
    try:
        assert main(f"solve a.json {SA}".split()) == 0
    finally:
        signal.signal(signal.SIGHUP, before)


@pytest.mark.parametrize(
    "command", [c for c in COMMANDS if COMMANDS[c] and c != "template t"] + ["generate --out g"]
)
def test_a_file_open_in_a_spreadsheet_is_saved_beside_it(command, monkeypatch, caplog, capsys):
    held, replace = Path(COMMANDS.get(command, ["g"])[0]), Path.replace
    taken, nearby = (held.with_stem(f"{held.stem} ({number})") for number in (2, 3))
    for path in (held, taken):
        path.write_text("mine")

    def refusing(source, target):
        if Path(target).name == held.name:
            raise PermissionError(errno.EACCES, "Access is denied")
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", refusing)
    assert main(command.split()) == 0
    assert held.read_text() == taken.read_text() == "mine" and nearby.stat().st_size > 4
    assert f"Saved as {nearby}" in caplog.text and not list(Path().glob(".*"))
    if command.startswith(("tune", "generate")):
        assert nearby.name in "".join(capsys.readouterr())
