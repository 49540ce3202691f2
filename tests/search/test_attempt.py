"""Parts of a run, and schedules fitted to them."""

import pytest

import son_meta
from son_meta import Algorithm, Schedule
from son_meta.overlay import generate

NETWORK = generate(12, 6, seed=1)


def run(function, **budget):
    son_meta.register(Algorithm("trial", function, stops_itself=True))
    return son_meta.solve(NETWORK, "trial", **budget)


def descend(search):
    while search.running():
        move = search.sample()
        if search.delta(move) < 0:
            search.apply(move)


def test_an_attempt_has_its_own_budget_and_best(fresh_registry):
    seen = []

    def idle(search):
        seen.append((search.progress(), search.remaining(), search.best_cost == search.cost))
        while search.running():
            search.spend(7)
        seen.append((search.progress(), search.evaluations))

    def both(search):
        seen.append(search.attempt(descend, 0.25))
        search.randomise()
        seen.append((search.attempt(idle, 0.5)[1] == search.cost, search.best_cost))
        seen.append(search.running())

    result = run(both, evaluations=4000)
    best = pytest.approx(result.cost)
    assert seen == [(0, best), (0, 1494, True), (1, 2506), (True, best), True]
    assert [p.cost for p in result.trace] == sorted((p.cost for p in result.trace), reverse=True)


@pytest.mark.parametrize(
    ("budget", "stop"),
    [({"time_limit": 0.05}, "time"), ({"stall": 500}, "stall"), ({"target": 1e12}, "target")],
)
def test_the_end_of_the_run_ends_its_attempts(fresh_registry, budget, stop):
    def repeated(search):
        while search.running():
            search.attempt(descend, 0.6)

    assert run(repeated, **budget).stop == stop


@pytest.mark.parametrize(
    ("options", "levels", "evaluations"),
    [
        ({"rep_max": 10}, 10, 100),
        ({}, 10, 1000),
        ({"rep_max": 250, "fit": "skip"}, 4, 1000),
        ({"rep_max": 500, "fit": "shorten"}, 10, 1000),
    ],
)
def test_a_schedule_ends_cold(fresh_registry, options, levels, evaluations):
    temperatures = []

    def cooling(search):
        schedule = Schedule(512, 0.6, 0.5, **options)
        while schedule.cools(search):
            temperatures.append(schedule.temperature)
            while schedule.holds(search):
                search.spend(1)

    assert run(cooling, evaluations=1000).evaluations == evaluations
    assert (len(temperatures), temperatures[0], temperatures[-1]) == (levels, 512, 1)


def test_looks_from_python_do_not_make_machine_code_look_less_often(fresh_registry):
    intervals = []

    def ask(search):
        for _ in range(30):
            search.attempt(lambda part: part.running(), 0.5)
            intervals.append(search._ledger.countdown)

    run(ask, evaluations=10**9)
    assert max(intervals) < 1000  # It may double only once that much work has been done.
