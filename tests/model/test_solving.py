"""Stated problems from end to end, against brute force."""

import itertools
import logging
import math
import os
import subprocess
import sys

import numpy as np
import pytest

import son_meta
from son_meta import InfeasibleError, Model, Order, Values, constraint, move, objective
from tests.model.statements import by_hand, stated


class Knapsack(Model):
    maximise = True

    def __init__(self, least=0, **options):
        self.worth, self.weight = [6, 10, 12, 7, 3, 8, 1], [0.1, 0.2, 0.3, 0.2, 0.1, 0.4, 0.1]
        self.least, self.shape = least, Values("abcdefg", **options)

    @objective(per="item")
    def gain(self, item, taken):
        return self.worth[item] * taken

    @constraint(per="total", of="weight")
    def capacity(self, taken, load):
        return 1000 * taken * (load - 0.6)

    @constraint(per="total")
    def variety(self, taken, count):
        return taken * (self.least - count)


def assignments(model):
    size = model.size
    if model.form == "values":
        return map(list, itertools.product(range(len(model.shape._values)), repeat=size))
    orders = map(list, itertools.permutations(range(size)))
    if model.form == "cycle":
        return orders
    cuts = [[0, *c, size] for k in range(size) for c in itertools.combinations(range(1, size), k)]
    return ([o[a:b] for a, b in itertools.pairwise(cut)] for o in orders for cut in cuts)


@pytest.mark.parametrize("algorithm", ["auto", "sa", "tabu", "ga", "greedy"])
@pytest.mark.parametrize(
    ("shape", "objectives", "constraints"),
    [
        ("values", ["item", "term"], ["total"]),
        ("cycle", ["step"], ["solution"]),
        ("alike", ["step"], ["total"]),
    ],
)
def test_every_algorithm_runs_on_every_shape(algorithm, shape, objectives, constraints):
    models = (stated(shape, objectives, constraints, seed) for seed in range(80))
    solved = 0
    for model in itertools.islice((m for m in models if m.size in (4, 5) and not m.pinned), 4):
        scores = [by_hand(model, assignment) for assignment in assignments(model)]
        feasible = [value for value, broken in scores if max(broken.values()) < 1e-9]
        if not feasible:
            with pytest.raises(InfeasibleError):
                son_meta.solve(model, algorithm, evaluations=5000)
            continue
        best = max(feasible) if model.maximise else min(feasible)
        result = son_meta.solve(model, algorithm, evaluations=10**6, target=best)
        value, broken = by_hand(model, result.assignment)
        assert (result.objective, max(broken.values())) == pytest.approx((value, 0))
        if algorithm != "greedy":
            assert value == pytest.approx(best)
        solved += 1
    assert solved


def test_a_maximum_is_in_the_users_sense():
    result = son_meta.solve(Knapsack(), "sa", target=28, evaluations=10_000)
    assert (result.objective, result.cost, result.stop) == (28, -28, "target")
    assert [item for item, taken in result.assignment.items() if taken] == ["a", "b", "c"]
    assert Knapsack().breakdown(result.assignment) == {"gain": 28, "capacity": 0, "variety": 0}
    assert son_meta.Result.from_dict(result.to_dict()) == result


def test_pins_hold_and_an_infeasible_start_is_mended():
    problem = Knapsack(pinned={"f": 1, "a": 0})
    start = dict.fromkeys("bcdefg", 1) | {"a": 0}
    result = son_meta.solve(problem, start=start, evaluations=20_000)
    assert (result.objective, result.assignment["f"], result.violations) == (18, 1, {})
    with pytest.raises(son_meta.InputError, match="the item 'a' is pinned to the value 0"):
        son_meta.solve(problem, start=dict.fromkeys("abcdefg", 1))


@pytest.mark.parametrize("budget", [{}, {"evaluations": 20_000}])
def test_with_no_feasible_solution_the_least_violating_is_shown(budget):
    with pytest.raises(InfeasibleError, match="breaks variety by 2") as caught:
        son_meta.solve(Knapsack(least=6), **budget)
    result = caught.value.result
    assert (result.violations, result.trace, caught.value.proven) == ({"variety": 2}, (), False)
    assert sum(result.assignment.values()) == 4


def test_with_no_objective_the_first_feasible_solution_ends_the_run():
    class Feasible(Knapsack):
        gain = None

    result = son_meta.solve(Feasible(least=4), evaluations=10**9)
    assert (result.stop, result.objective, sum(result.assignment.values())) == ("optimal", 0, 4)


class Queens(Model):
    """Colour a queen's graph. The slope is a thousand times less than a colour's cost."""

    def __init__(self, side, colours):
        squares = itertools.combinations(range(side**2), 2)
        steps = {(a, b): (abs(a // side - b // side), abs(a % side - b % side)) for a, b in squares}
        self.edges = [edge for edge, (x, y) in steps.items() if x == y or not x * y]
        self.shape = Values(side**2, colours)

    @constraint(per="term", of="edges")
    def clash(self, edge, colours):
        return all(colour == colours[0] for colour in colours)

    @objective(per="total")
    def used(self, colour, count):
        return min(count, 1) - 1e-4 * sum(2 * k + 1 for k in range(count))


@pytest.mark.parametrize(("algorithm", "most"), [("greedy", 8), ("tabu", 7), ("auto", 5)])
def test_prices_that_start_far_too_low_catch_up(algorithm, most, caplog):
    problem = Queens(5, 9)
    result = son_meta.solve(problem, algorithm, evaluations=300_000)
    assert len(set(result.assignment)) <= most and not caplog.text
    parts = problem.breakdown(result.assignment)
    assert parts == {"clash": 0, "used": pytest.approx(result.objective)}


def test_a_plugin_that_compares_with_the_best_cost_becomes_feasible(fresh_registry):
    def record_to_record(search):
        while search.running():
            step = search.sample()
            if search.cost + search.delta(step) <= search.best_cost + 0.1 * abs(search.best_cost):
                search.apply(step)

    son_meta.register(son_meta.Algorithm("record", record_to_record))
    start = dict.fromkeys("abcdefg", 1)
    assert son_meta.solve(Knapsack(), "record", start=start, evaluations=1000).objective >= 19


def test_a_seed_repeats_a_run_and_changed_data_counts():
    problem = Knapsack()
    first, second = (son_meta.solve(problem, evaluations=5000, seed=4) for _ in range(2))
    assert [point[::2] for point in first.trace] == [point[::2] for point in second.trace]
    problem.worth[6] = 100
    assert son_meta.solve(problem, evaluations=5000).objective == 123


class Sorting(Model):
    def __init__(self, error=0):
        self.shape, self.error, self.ranks = Order(6), error, dict(enumerate([3, 1, 4, 0, 5, 2]))

    @objective
    def disorder(self, order):
        return sum(abs(self.ranks[item] - place) for place, item in enumerate(order))

    @move
    def rotate(self, order, rng):
        before = self.disorder(order)
        order[:] = np.roll(order, 1 + rng.below(5))
        return self.disorder(order) - before + self.error


def test_what_does_not_compile_runs_with_a_note(caplog, monkeypatch):
    monkeypatch.setattr("son_meta.model.engine.binding._noted", set())
    with caplog.at_level(logging.WARNING):
        for _ in range(2):
            result = son_meta.solve(Sorting(), "sa", evaluations=1500, check=True)
    assert result.assignment == [3, 1, 5, 0, 2, 4]
    assert caplog.text.count("Sorting.disorder runs as plain Python") == 1


def test_a_delta_by_hand_is_used_and_checked():
    with pytest.raises(son_meta.PluginError, match="wrong delta in neighbourhood 'rotate'"):
        son_meta.solve(Sorting(error=1), "sa", evaluations=500, check=True)


def test_every_form_of_method_compiles():
    for shape, forms in (("values", ["solution", "item", "term"]), ("alike", ["list", "total"])):
        model = stated(shape, forms, forms, 1)
        evaluator = model.evaluator()
        own = model.neighbourhoods()["own"](evaluator)
        assert not evaluator._calls_python and type(own.formula).__name__ == "Compiled"
    assert not Knapsack().evaluator()._calls_python


def test_the_same_source_takes_the_same_path_uncompiled():
    script = (
        "import son_meta; from tests.model.test_solving import Knapsack;"
        "print([p[::2] for p in son_meta.solve(Knapsack(), 'sa', evaluations=300).trace])"
    )
    environment = os.environ | {"NUMBA_DISABLE_JIT": "1"}
    plain = subprocess.run([sys.executable, "-c", script], env=environment, capture_output=True)
    trace = son_meta.solve(Knapsack(), "sa", evaluations=300).trace
    assert plain.stdout.decode().strip() == str([point[::2] for point in trace]), plain.stderr
    assert math.isfinite(trace[-1].cost)
