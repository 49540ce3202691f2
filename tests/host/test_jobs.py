"""One run on several jobs."""

import os
import signal
import sys
import threading
import time

import numpy as np
import pytest

import son_meta
from son_meta import Algorithm, InputError, Interrupted, Observer, PluginError, solve
from son_meta.host.jobs import sharing, starting
from son_meta.host.jobs.team import shares
from son_meta.overlay import CircuitSearch, evaluate, generate, replan
from son_meta.overlay.samples import circuit_samples
from son_meta.search.budget import Budget
from tests import truth

PLAIN = generate(30, 12, seed=1)
PROBLEMS = {
    "overlay": lambda: PLAIN,
    "limited": lambda: PLAIN.replace(max_providers=3),
    "circuits": lambda: next(iter(circuit_samples())),
    "qap": lambda: son_meta.generate("qap", size=12),
    "gap": lambda: son_meta.generate("gap", size=12),
}


@pytest.fixture(autouse=True)
def quick_starts(fresh_registry, monkeypatch):
    """Fork even if some earlier test has left an idle thread."""
    monkeypatch.setattr(starting, "can_fork", lambda: sys.platform == "linux")


def essence(result):
    trace = [(point.evaluations, point.cost) for point in result.trace]
    return result.solution, result.cost, result.lower_bound, result.evaluations, result.stop, trace


def registered(function):
    son_meta.register(Algorithm(function.__name__, function))
    return function.__name__


def wander(search):
    """Plain Python, at a pace that depends on the job and on the environment."""
    while search.running():
        if str(search.job) == os.environ.get("SLOW_JOB") and search.evaluations % 20 == 0:
            time.sleep(0.002)
        if search.delta(move := search.sample()) < 50 * search.rng.uniform():
            search.apply(move)


def test_independent_jobs_give_the_best_of_their_own_runs():
    parts = list(shares(Budget(evaluations=3001), 5, 3))
    alone = [solve(PLAIN, "sa", seed=seed, evaluations=part.evaluations) for part, seed in parts]
    result = solve(PLAIN, "sa", seed=5, evaluations=3001, jobs=3)
    assert len({run.cost for run in alone}) == 3
    assert result.cost == min(run.cost for run in alone) == result.trace[-1].cost
    assert result.cost == pytest.approx(truth.plain_cost(PLAIN, result.solution))
    assert (result.evaluations, result.seed, result.jobs) == (3001, 5, 3)
    assert son_meta.Result.from_dict(result.to_dict()) == result


@pytest.mark.parametrize("kind", PROBLEMS)
def test_auto_repeats_itself_while_its_jobs_cooperate(kind):
    problem = PROBLEMS[kind]()
    solve(problem, evaluations=200_000)  # Jobs inherit the machine code that this loads.
    first, second = (solve(problem, evaluations=400_000, jobs=2) for _ in range(2))
    assert essence(first) == essence(second)
    assert first.cost == pytest.approx(son_meta.evaluate(problem, first).cost)


def test_proofs_of_cooperating_jobs_are_true():
    for seed in (0, 2, 3, 5):
        instance = truth.awkward(seed)
        if (least := truth.optimum(instance)) < np.inf:
            result = solve(instance, evaluations=1_000_000, jobs=3)
            assert result.cost == pytest.approx(least) and result.lower_bound <= least + 1e-6


def test_a_refining_search_builds_on_what_it_adopts():
    instance = PROBLEMS["circuits"]()
    searches = [CircuitSearch(instance, son_meta.Random(k), refines=k == 1) for k in range(2)]
    for _ in range(300):
        for search, other in (searches, searches[::-1]):
            search.improve()
            other.adopt(search.news())
    for search in searches:
        assert instance.cost(search.solution()) == pytest.approx(search.cost)
        assert search.cost == pytest.approx(searches[0].cost)


def test_which_job_reaches_a_target_first_does_not_depend_on_their_speeds(monkeypatch):
    name, outcomes = registered(wander), []
    target = solve(PLAIN, name, evaluations=600).cost
    for slow in "01":
        monkeypatch.setenv("SLOW_JOB", slow)
        outcomes.append(essence(solve(PLAIN, name, evaluations=10**9, target=target, jobs=2)))
    assert outcomes[0] == outcomes[1] and outcomes[0][4] == "target"


def test_a_target_halts_the_others_under_a_time_limit():
    def lazy(search):
        while search.running():
            wander(search) if search.job else time.sleep(0.01)

    target = solve(PLAIN, registered(wander), evaluations=100).cost
    result = solve(PLAIN, registered(lazy), time_limit=600, target=target, jobs=2)
    assert result.stop == "target" and result.cost <= target


def test_an_exchange_goes_on_without_jobs_that_have_ended():
    def talk(search):
        for turn in range(search.job + 1):
            assert search.exchange((search.job, turn)) == [(k, turn) for k in range(turn, 3)]

    assert solve(PLAIN, registered(talk), jobs=3).stop == "finished"


@pytest.mark.parametrize("by_signal", [False, True])
def test_ctrl_c_keeps_the_best_even_of_a_job_that_waits(by_signal):
    def stubborn(search):
        search.exchange(None) if search.job else wander(search)

    class Impatient(Observer):
        best = np.inf

        def progressed(self, progress):
            if self.best == np.inf and progress.seconds > 0.2:
                self.best = progress.best_cost
                if not by_signal:
                    raise KeyboardInterrupt
                signal.raise_signal(signal.SIGINT)

    threads = set(threading.enumerate())
    with pytest.raises(Interrupted) as caught:
        solve(PLAIN, registered(stubborn), time_limit=600, jobs=2, observers=[seen := Impatient()])
    assert caught.value.result.cost <= seen.best * (1 + 1e-9)
    assert set(threading.enumerate()) <= threads


def test_observers_hear_of_one_run():
    class Diary(Observer):
        def __getattribute__(self, event):
            return lambda *arguments: events.append((event, *arguments))

    events = []
    result = solve(PLAIN, registered(wander), time_limit=0.4, jobs=2, observers=[Diary()])
    names = [event[0] for event in events if event[0] != "compiling"]
    assert (names[0], *sorted(set(names[1:-1])), names[-1]) == (
        ("started", "expecting", "progressed", "finished")
    )
    assert events[-1][1] == result and result.stop == "time"


def test_a_failure_is_told_once_and_a_dead_job_costs_only_its_own_work(caplog):
    def faulty(search):
        search.exchange(1 / search.job)

    def mortal(search):
        os._exit(9) if search.job == 0 else wander(search)

    with pytest.raises(PluginError, match="'faulty' failed: ZeroDivisionError"):
        solve(PLAIN, registered(faulty), jobs=2)
    with pytest.raises(InputError, match="unknown neighbourhood"):
        solve(PLAIN, "sa", neighbourhoods="nonsense", jobs=2)
    assert solve(PLAIN, registered(mortal), evaluations=200, jobs=2).evaluations == 100
    assert "job 0 ended with no result (exit status 9)" in caplog.text


@pytest.mark.parametrize("jobs", [0, 1.5, True, 10**6])
def test_a_bad_count_is_refused(jobs):
    with pytest.raises(InputError, match="jobs must be"):
        solve(PLAIN, jobs=jobs)


def test_without_fork_the_result_is_the_same(monkeypatch):
    def local(search):
        search.load(search.exchange(search.solution())[0])
        while search.running():
            if search.delta(move := search.sample()) < 0:
                search.apply(move)

    settings = {"move_cost": 900, "algorithm": registered(local), "evaluations": 500, "jobs": 2}
    usual = replan(PLAIN, {"E1": "P1", "E2": "P2"}, **settings)
    monkeypatch.setattr(starting, "can_fork", lambda: False)
    assert essence(replan(PLAIN, {"E1": "P1", "E2": "P2"}, **settings)) == essence(usual)


@pytest.mark.parametrize("kind", ["overlay", "circuits"])
def test_a_shared_file_holds_what_was_derived_too(kind, tmp_path):
    problem = PROBLEMS[kind]()
    before = solve(problem, "sa", evaluations=500)
    sharing.write(tmp_path / "instance", problem, "sa")
    copy = sharing.SharedFile(tmp_path / "instance").problem()
    assert vars(copy)["_derived"].keys() == vars(problem)["_derived"].keys()
    assert not copy.attachment_cost.flags.owndata
    assert essence(solve(copy, "sa", evaluations=500)) == essence(before)
    assert evaluate(copy, before).cost == pytest.approx(before.cost)
