import os
import subprocess
import sys

import psutil

import son_meta
from son_meta.experiments.executors import Task, open_executor
from son_meta.overlay import generate
from son_meta.search.budget import Budget
from tests.experiments.fakes import wait_until

PROBLEM = generate(6, 4)


def errors(algorithms, budget):
    with open_executor(jobs=2, patience=1) as executor:
        outcomes = executor.run(Task(PROBLEM, name, budget, 0) for name in algorithms)
        return {task.algorithm: error and str(error) for task, _, error in outcomes}


def test_a_bad_plugin_fails_its_own_run_only(unruly):
    found = errors(["hangs", "raises", "crashes", "exits", "idles", "sa"], Budget(evaluations=99))
    assert found["sa"] is None
    assert "ValueError" in found["raises"] and "unruly.py, line 7" in found["raises"]
    assert "crashed its process (Segmentation fault" in found["crashes"]
    assert "crashed its process (exit status 0)" in found["exits"]
    assert "ignored its budget" in found["hangs"] and "ignored its budget" in found["idles"]


def test_a_time_limit_stops_a_hang_but_no_import_or_compilation(unruly, tmp_path, monkeypatch):
    def imports(search):
        import slow_to_import  # noqa: F401

    (tmp_path / "slow_to_import.py").write_text("import time; time.sleep(2.5)")
    monkeypatch.syspath_prepend(tmp_path)
    son_meta.register(son_meta.Algorithm("imports", imports))
    found = errors(["hangs", "imports"], Budget(time_limit=0.01))
    assert "ignored its budget of 0.01 s" in found["hangs"]
    assert found["imports"] is None


def test_a_local_problem_is_sent_once(tmp_path):
    class Line(son_meta.SimpleProblem):
        def __setstate__(self, state):
            with open(state["log"], "a") as log:
                log.write("arrived\n")

        def initial(self, rng):
            return [1]

        def cost(self, solution):
            return float(solution[0])

        def neighbour(self, solution, rng):
            return 1 - solution

    problem = Line()
    problem.log = tmp_path / "log"
    with open_executor() as executor:
        tasks = (Task(problem, "sa", Budget(evaluations=500), seed) for seed in range(5))
        assert [outcome.result.cost for outcome in executor.run(tasks)] == [0] * 5
    assert problem.log.read_text() == "arrived\n"


def test_a_stuck_worker_of_an_unguarded_script_dies_with_it(unruly, tmp_path):
    script, pids = tmp_path / "script.py", tmp_path / "pids"
    script.write_text(
        f"import son_meta, son_meta.overlay\nson_meta.register({str(unruly)!r})\n"
        "son_meta.compare(son_meta.overlay.generate(6, 4), 'holds_the_lock', time_limit=500)"
    )
    driver = subprocess.Popen([sys.executable, script], env=os.environ | {"PID_FILE": str(pids)})
    try:
        wait_until(lambda: pids.exists() and pids.read_text())
        worker = psutil.Process(int(pids.read_text()))
    finally:
        driver.kill()
        driver.wait()

    def has_ended():
        try:
            return worker.status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    wait_until(has_ended, 20)
