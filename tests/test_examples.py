import itertools
from pathlib import Path

import numpy as np
import pytest

import son_meta
from son_meta.host.registry import registry
from son_meta.overlay import generate
from son_meta.testing import assert_conforms
from tests.installing import install
from tests.truth import optimum

pytestmark = pytest.mark.usefixtures("fresh_registry")

EXAMPLES = Path(__file__).parents[1] / "examples"
FILES = [EXAMPLES / "ant_colony/ant_colony.py", EXAMPLES / "join.py"]
FILES += [EXAMPLES / "partition.py"]


@pytest.fixture
def registered():
    for path in FILES:
        son_meta.register(path)


def test_every_example_conforms(registered):
    assert_conforms(*map(str, FILES))


def test_the_ant_colony_installs_and_finds_an_optimum(tmp_path):
    install(EXAMPLES / "ant_colony", tmp_path)
    registry.cache_clear()
    instance = generate(6, 5, seed=2)
    result = son_meta.solve(instance, "ants", evaluations=100_000)
    assert result.cost == pytest.approx(optimum(instance))


def test_the_ant_colony_takes_the_same_path_uncompiled(registered):
    source = registry().algorithm("ants").function.__wrapped__
    son_meta.register(son_meta.Algorithm("plain", source))
    settings = {"evaluations": 6000, "seed": 4, "params": {"ants": 3}}
    fast, slow = (son_meta.solve(generate(30, 20), name, **settings) for name in ("ants", "plain"))
    assert fast.solution == slow.solution
    assert [point.evaluations for point in fast.trace] == [p.evaluations for p in slow.trace]


@pytest.mark.parametrize("algorithm", ["sa", "tabu"])
def test_built_in_algorithms_use_the_custom_neighbourhood(registered, algorithm):
    settings = {"neighbourhoods": "join", "evaluations": 300, "check": True}
    result = son_meta.solve(generate(8, 5), algorithm, **settings)
    assert result.cost < result.trace[0].cost


@pytest.mark.parametrize("algorithm", ["sa", "tabu", "ils", "vns", "lahc", "tempering"])
def test_algorithms_solve_the_custom_problem(registered, algorithm):
    problem = son_meta.load(EXAMPLES / "weights.numbers")
    signs = np.array([*itertools.product((-1, 1), repeat=len(problem.numbers))])
    costs = np.abs(signs @ problem.numbers)
    result = son_meta.solve(problem, algorithm, evaluations=2000)
    assert result.cost == abs(problem.numbers @ (2 * np.array(result.assignment) - 1))
    assert result.cost <= np.quantile(costs, 0.05)


@pytest.mark.parametrize(("algorithm", "operation"), [("ga", "recombine"), ("alns", "price")])
def test_algorithms_say_what_the_custom_problem_lacks(registered, algorithm, operation):
    with pytest.raises(son_meta.InputError, match=f"partition lacks: .*{operation}"):
        son_meta.solve(EXAMPLES / "weights.numbers", algorithm)
