"""A run that is ended or held up from outside is run again, and never stored as a failure."""

import os
import signal
import subprocess
import sys
import time

import pytest

import son_meta
import son_meta.testing
from son_meta.errors import SonMetaError
from son_meta.experiments.executors import Task, cluster, open_executor, worker
from son_meta.overlay import generate
from son_meta.search.budget import Budget

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
PROBLEM = generate(6, 4)


@pytest.fixture
def register(fresh_registry, tmp_path):
    """Add the algorithm `unlucky`, whose n-th attempt is sent the n-th of some signals."""
    log = tmp_path / "attempts"

    def add(*signals):
        def unlucky(search):
            with log.open("a") as file:
                file.write("x")
            for number in signals[log.stat().st_size - 1 :][:1]:
                if number == signal.SIGSTOP:
                    waking = f"sleep 1.2; kill -CONT {os.getpid()}"
                    subprocess.Popen(["sh", "-c", waking])
                os.kill(os.getpid(), number)

        son_meta.register(son_meta.Algorithm("unlucky", unlucky))
        return lambda: log.stat().st_size

    return add


def outcome(budget):
    with open_executor() as executor:
        return next(executor.run([Task(PROBLEM, "unlucky", budget, 0)]))


@pytest.mark.parametrize("names", [("SIGTERM", "SIGINT"), ("SIGHUP", "SIGKILL")])
def test_a_run_ended_from_outside_starts_again(register, names):
    attempts = register(*(getattr(signal, name) for name in names))
    assert outcome(Budget(evaluations=9)).error is None and attempts() >= 3


@pytest.mark.parametrize("budget", [Budget(time_limit=0.01), Budget(evaluations=9)])
def test_a_run_that_slept_starts_again(register, budget):
    attempts = register(signal.SIGSTOP)
    assert outcome(budget).error is None and attempts() >= 2


def test_a_run_that_is_given_up_is_not_stored(register, monkeypatch, tmp_path):
    monkeypatch.setattr(worker, "ATTEMPTS", 1)
    register(signal.SIGTERM)
    settings = {"runs": 1, "evaluations": 9, "store": tmp_path / "runs.db"}
    assert "told to stop" in son_meta.compare(PROBLEM, "unlucky", **settings).runs[0].error
    assert son_meta.Comparison.load(settings["store"]).runs == []


def test_a_run_that_is_always_killed_is_a_crash(register, monkeypatch):
    monkeypatch.setattr(worker, "ATTEMPTS", 1)
    register(signal.SIGKILL)
    assert "crashed its process (Killed" in str(outcome(Budget(evaluations=9)).error)


def test_an_algorithm_that_sleeps_past_its_limit_is_still_at_fault(fresh_registry):
    son_meta.register(son_meta.Algorithm("unlucky", lambda search: time.sleep(1.2)))
    assert str(outcome(Budget(time_limit=0.01)).error).startswith("algorithm 'unlucky' ignored")


def test_a_dask_worker_refuses_another_python():
    ours = "Python {}.{}".format(*sys.version_info[:2])
    session = cluster._Session("s", cluster._version().replace(ours, "Python 3.99"), 1.0)
    with pytest.raises(SonMetaError, match=f"worker has .* {ours}, but .* Python 3.99; install"):
        cluster._run(session, 0, {}, b"", b"")


def test_the_conformance_suite_blames_no_plugin_for_a_signal(register):
    register(signal.SIGTERM)
    with pytest.raises(SonMetaError, match="stopped from outside"):
        son_meta.testing.check("unlucky")
