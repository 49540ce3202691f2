"""Whole comparisons, which must come out the same however they are run."""

import contextlib
import json
import signal
import subprocess
import sys

import pytest

import son_meta
from son_meta import Comparison, InputError, compare
from son_meta.overlay import generate
from tests.dial import Dial
from tests.experiments.fakes import by_instance, essence, wait_until
from tests.truth import plain_cost

PROBLEMS = [generate(12, 8, seed=seed) for seed in range(2)]
ALGORITHMS = "sa,tabu,swaps=sa:neighbourhoods=reassign+swap"
SETTINGS = {"runs": 4, "evaluations": 300}


@pytest.fixture(scope="module")
def serial():
    return compare(PROBLEMS, ALGORITHMS, **SETTINGS)


@pytest.fixture
def cluster(tmp_path):
    """A scheduler's address and its two workers, started as users start them."""
    pytest.importorskip("distributed")
    found = tmp_path / "scheduler.json"
    flags = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]

    def dask(*arguments):
        command = [sys.executable, "-m", "dask", *arguments, *flags, "--scheduler-file", found]
        return subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.DEVNULL)

    workers = [dask("worker", "--nthreads", "1", "--no-nanny") for _ in range(2)]
    scheduler = dask("scheduler", "--port", "0")
    try:
        wait_until(lambda: found.exists() and found.read_text().endswith("}"))
        yield json.loads(found.read_text())["address"], workers
    finally:
        for process in (*workers, scheduler):
            process.kill()
            process.wait()


def test_each_run_has_its_own_seed_which_solve_repeats(serial):
    assert len({run.seed for run in serial.runs}) == len(serial.runs) == 24
    assert len({run.cost for run in serial.runs}) > 4
    problems = {case.name: problem for case, problem in zip(serial.plan.cases, PROBLEMS)}
    for run in serial.runs:
        problem = problems[run.instance]
        assert run.cost == pytest.approx(plain_cost(problem, run.solution))
        if run.algorithm != "swaps":
            again = son_meta.solve(problem, run.algorithm, seed=run.seed, evaluations=300)
            assert again.solution == run.solution


def test_two_jobs_give_the_same_runs(serial):
    assert essence(compare(PROBLEMS, ALGORITHMS, jobs=2, **SETTINGS).runs) == essence(serial.runs)


def test_dask_gives_the_same_runs_though_a_worker_is_killed(serial, cluster, unruly):
    from distributed import Client

    address, workers = cluster
    with Client(address, set_as_default=False) as client:
        client.wait_for_workers(2)

    def kill_a_worker(comparison, status):
        if len(comparison) == 12:
            workers[0].kill()

    algorithms = f"{ALGORITHMS},dawdles"
    found = compare(PROBLEMS, algorithms, scheduler=address, on_progress=kill_a_worker, **SETTINGS)
    assert workers[0].wait() == -signal.SIGKILL
    assert len(found) == 32 and not any(run.error for run in found.runs)
    assert essence(run for run in found.runs if run.algorithm != "dawdles") == essence(serial.runs)

    (run,) = compare(PROBLEMS[0], "crashes", scheduler=address, runs=1).runs
    assert "crashed its process" in run.error
    assert workers[1].poll() is None


@pytest.mark.parametrize(("ending", "status"), [(signal.SIGKILL, -9), (signal.SIGINT, 130)])
def test_a_stopped_command_resumes_to_the_same_runs(serial, unruly, tmp_path, ending, status):
    store, algorithms = tmp_path / "runs.sqlite", f"{ALGORITHMS},dawdles"
    files = [tmp_path / "a.json", tmp_path / "b.json"]
    for problem, path in zip(PROBLEMS, files):
        problem.save(path)

    def stored():
        with contextlib.suppress(InputError):
            return Comparison.load(store).runs
        return []

    command = [sys.executable, "-m", "son_meta", "compare", *files, "--algorithms", algorithms]
    command += ["--runs", "99", "--evaluations", "300", "--store", store, "--plugin", unruly]
    with subprocess.Popen([*command, "--json"], stdout=subprocess.PIPE) as driver:
        try:
            wait_until(lambda: len(stored()) >= 5)
        finally:
            driver.send_signal(ending)
        printed, _ = driver.communicate()
    assert driver.returncode == status
    if ending == signal.SIGINT:
        assert len(json.loads(printed)["runs"]) >= 5
    kept = [run for run in stored() if run.repeat < 4 and run.algorithm != "dawdles"]
    resumed = compare(files, ALGORITHMS, store=store, **SETTINGS)
    assert 0 < resumed.reused == len(kept) < len(resumed)
    assert all(run in resumed.runs for run in kept)
    assert essence(resumed.runs) == essence(serial.runs)


def test_an_algorithm_seldom_beats_itself():
    problems = {str(seed): PROBLEMS[0] for seed in range(60)}
    parts = list(by_instance(compare(problems, "sa,sa", runs=10, evaluations=300)))
    assert all(len({run.trace[:, ::2].tobytes() for run in part.runs}) > 10 for part in parts)
    assert sum(bool(part.winner or part.soonest) for part in parts) <= 6


def test_default_entries_that_cannot_run_are_left_out_but_named_ones_fail(tmp_path):
    found = compare(Dial(), runs=1, evaluations=50, store=tmp_path / "runs.sqlite")
    assert [run.algorithm for run in found.runs if not run.error] == ["sa", "tabu"]
    document = Comparison.load(tmp_path / "runs.sqlite").to_dict()
    assert document["complete"] and list(document["left_out"]) == ["ga", "greedy"]
    assert any(note.startswith("Left out: ga needs") for note in document["notes"])
    assert compare(Dial(), ("ga",), runs=1, evaluations=50).runs[0].stop == "refused"
