import itertools
import math

import pytest

import son_meta
from son_meta import InputError, PluginError, SimpleProblem

WEIGHTS = [31, 7, 19, 4, 23, 12, 9]


class Balance(SimpleProblem):
    kind, choices = "balance", 2

    def initial(self, rng):
        return [rng.below(2) for _ in WEIGHTS]

    def cost(self, solution):
        return abs(sum(weight if side else -weight for weight, side in zip(WEIGHTS, solution)))

    def neighbour(self, solution, rng):
        solution[rng.below(len(solution))] ^= 1
        return solution


@pytest.mark.parametrize("algorithm", ["sa", "tabu", "auto"])
def test_generic_algorithms_find_the_optimum(algorithm):
    best = min(map(Balance().cost, itertools.product([0, 1], repeat=len(WEIGHTS))))
    assert son_meta.solve(Balance(), algorithm, evaluations=20_000, target=best).cost == best


@pytest.mark.parametrize(("algorithm", "operation"), [("ga", "recombine"), ("greedy", "price")])
def test_the_others_name_the_missing_operation(algorithm, operation):
    with pytest.raises(InputError, match=f"{algorithm} needs .*balance lacks: .*{operation}"):
        son_meta.solve(Balance(), algorithm)


@pytest.mark.parametrize(
    ("method", "returned", "message"),
    [
        ("neighbour", None, "`neighbour` must return a list of whole numbers, not None"),
        ("neighbour", [0, 1], "`neighbour` must return 7 values"),
        ("neighbour", [2] * 7, "`choices` is 2"),
        ("initial", [0.5] * 7, "`initial` must return a list of whole numbers"),
        ("cost", math.inf, "first solution must be feasible, but costs inf"),
    ],
)
def test_a_wrong_return_value_is_traced_to_its_method(method, returned, message):
    problem = Balance()
    setattr(problem, method, lambda *_: returned)
    with pytest.raises(PluginError, match=message):
        son_meta.solve(problem, "sa", evaluations=100)
