import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import son_meta
from son_meta import InputError, PluginError, ProblemType, evaluate, generate
from son_meta_plugins.problems.classics.tsp import Tsp

sizes, seeds = st.integers(1, 25), st.integers(0, 10**6)


@pytest.mark.parametrize("kind", ["tsp", "cvrp", "maxcut", "flowshop", "gap", "qap"])
def test_only_the_seed_decides(kind):
    first, again, other = (generate(kind, 12, seed=seed).digest() for seed in (1, 1, 2))
    assert first == again != other


@given(size=sizes, count=st.integers(1, 30), seed=seeds)
def test_there_is_a_feasible_solution(size, count, seed):
    gap = generate("gap", size, seed=seed, params={"agents": count})
    assert not evaluate(gap, gap.use.argmin(axis=1)).violations
    cvrp = generate("cvrp", size, seed=seed, params={"stops": count})
    assert not evaluate(cvrp, [[node] for node in range(2, size + 2)]).violations


@given(size=sizes, degree=st.integers(0, 30), seed=seeds)
def test_a_graph_has_distinct_edges_and_no_loops(size, degree, seed):
    edges = generate("maxcut", size, seed=seed, params={"degree": degree}).edges.tolist()
    assert len({*map(tuple, edges)}) == min(round(size * degree / 2), size * (size - 1) // 2)
    assert all(0 <= first < second < size for first, second in edges)


@pytest.mark.parametrize("layout", ["clustered", "asymmetric"])
def test_other_layouts_read_back(layout, tmp_path):
    made = generate("tsp", 9, params={"layout": layout}, out=tmp_path / "a").distance
    assert np.array_equal(son_meta.load(tmp_path / "a").distance, made)
    assert np.array_equal(made, made.T) == (layout == "clustered")


def test_any_plugin_can_offer_a_generator(fresh_registry, tmp_path):
    def ring(seed, size=3, step=1.5):
        return Tsp(np.full((size, size), step + seed))

    son_meta.register(ProblemType("ring", list, generate=ring))
    son_meta.register(ProblemType("none", list))
    son_meta.register(ProblemType("rash", list, generate=lambda seed: 7))
    problem = generate("ring", seed=1, params={"step": "2"})
    assert (problem.name, evaluate(problem, [1, 2, 3]).cost) == ("ring-3-seed1", 9)
    with pytest.raises(InputError, match="ring has no file format"):
        generate("ring", out=tmp_path / "a")
    with pytest.raises(InputError, match="none has no generator"):
        generate("none")
    with pytest.raises(PluginError, match="'rash': it returned 7"):
        generate("rash")
