"""Costs that are slow to compute, very large, or spread over many powers of ten."""

import logging
import statistics

import numpy as np
import pytest

import son_meta
from son_meta import Neighbourhood, SimpleProblem
from son_meta.native import clock
from son_meta.overlay import generate


class Ones(SimpleProblem):
    """Each one costs `unit`, and each pair of ones at the front `wall`, on top of `base`."""

    kind, choices = "ones", 2

    def __init__(self, size=12, base=0.0, unit=1.0, wall=0.0, tick=None):
        self.size, self.base, self.unit, self.wall, self.tick = size, base, unit, wall, tick

    def initial(self, rng):
        return [1] * self.size

    def neighbour(self, solution, rng):
        solution[rng.below(self.size)] ^= 1
        return solution

    def cost(self, solution):
        if self.tick:
            self.tick()
        return self.base + self.unit * solution.sum() + self.wall * solution[::3].sum()


class Flips(Neighbourhood):
    def __init__(self, evaluator, error=0.0):
        self.evaluator, self.error = evaluator, error
        self.rows, self.columns = len(evaluator.solution), 1

    def flipped(self, move):
        solution = self.evaluator.solution.copy()
        solution[move[0]] ^= 1
        return solution

    def delta(self, move):
        return self.evaluator.problem.cost(self.flipped(move)) - self.evaluator.cost() + self.error

    def apply(self, move):
        self.evaluator.load(self.flipped(move))


@pytest.mark.parametrize("algorithm", ["sa", "tabu", "auto"])
@pytest.mark.parametrize(("base", "unit"), [(1e13, 1), (-1e15, 1), (1e12, 0.25)])
def test_small_gains_on_large_costs_count(algorithm, base, unit):
    result = son_meta.solve(Ones(base=base, unit=unit), algorithm, evaluations=4000, target=base)
    assert (result.cost, result.stop) == (base, "target")


def test_a_bound_whole_units_below_a_large_cost_proves_nothing():
    problem = Ones(base=1e13)
    problem.quick_bound = lambda: 1e13 - 5
    assert not son_meta.solve(problem, "sa", evaluations=2000).optimal


@pytest.mark.parametrize("wall", [1e6, 1e12, 1e18])
def test_the_temperature_ignores_prices_that_mean_never(wall):
    result = son_meta.solve(Ones(30, wall=wall), "sa", evaluations=10_000)
    assert (result.params["t_0"], result.cost) == (1, 0)


@pytest.mark.parametrize("huge", [1e7, 1e18])
def test_annealing_is_as_good_with_huge_prices_as_with_missing_links(huge):
    missing = generate(30, 12, access_share=0.3, seed=1)
    dear = missing.replace(access=np.minimum(missing.access, huge), egress=None)
    costs = [
        statistics.mean(son_meta.solve(net, "sa", seed=s, evaluations=10**5).cost for s in range(5))
        for net in (missing, dear)
    ]
    assert costs[1] <= 1.01 * costs[0]


@pytest.mark.parametrize("algorithm", ["sa", "tabu", "auto"])
@pytest.mark.parametrize("moves", ["neighbour", "flips"])
def test_a_slow_cost_is_searched_within_its_time(algorithm, moves, monkeypatch):
    calls = []
    monkeypatch.setattr(clock, "now", lambda: 0.05 * len(calls))
    problem = Ones(200, tick=lambda: calls.append(None))
    own = problem.neighbourhoods()
    problem.neighbourhoods = lambda: {**own, "flips": Flips}
    result = son_meta.solve(problem, algorithm, time_limit=3, neighbourhoods=moves)
    assert result.cost <= 192
    assert (result.stop, result.seconds <= 3.3) == ("time", True)


def test_a_step_that_a_slow_cost_drags_out_is_cut_short(fresh_registry, monkeypatch):
    def leaps(search):
        while search.running():
            for _ in range(1000):
                search.apply(search.sample())

    calls = []
    monkeypatch.setattr(clock, "now", lambda: 0.05 * len(calls))
    son_meta.register(son_meta.Algorithm("leaps", leaps))
    result = son_meta.solve(Ones(200, tick=lambda: calls.append(None)), "leaps", time_limit=1)
    assert (result.stop, result.cost < 200, result.seconds < 2) == ("time", True, True)


@pytest.mark.parametrize("error", [0.0, -0.5, 0.5])
def test_a_wrong_delta_is_remarked_on(error, caplog):
    problem = Ones(base=100)
    problem.neighbourhoods = lambda: {"flips": lambda evaluator: Flips(evaluator, error)}
    with caplog.at_level(logging.WARNING):
        result = son_meta.solve(problem, "sa", params={"t_0": 0.01}, evaluations=40, target=99)
    assert ("--check" in caplog.text) == bool(error)
    assert (result.cost, result.stop != "target") == (100 + sum(result.solution), True)


@pytest.mark.parametrize("algorithm", ["sa", "tabu", "auto"])
def test_a_slip_in_a_problem_is_placed_in_its_file(algorithm):
    problem = Ones()
    problem.neighbour = lambda solution, rng: np.mean(solution, axis=3)
    with pytest.raises(son_meta.PluginError, match=r"AxisError.*test_scales\.py, line"):
        son_meta.solve(problem, algorithm, evaluations=100)
