import math
import signal
import subprocess

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import son_meta
from son_meta import InfeasibleError
from son_meta.overlay import Instance, evaluate, generate
from son_meta.overlay.search import feasibility
from son_meta.overlay.search.feasibility import integer_program
from son_meta.overlay.search.feasibility.backtracking import Backtracking
from tests.truth import awkward, optimum, plain_cost, tight

seeds = st.integers(0, 10**6)
families = st.sampled_from([awkward, tight, tight])

BASE = {
    "endsystems": ["a", "b"],
    "providers": ["P", "Q"],
    "access": [[1, None], [None, 2]],
    "transport": [[None, 3], [4, None]],
    "demand": [[1, 10], [100, 0]],
}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"access": [[1, 1], [None, None]]}, "endsystem 'b' has no access link"),
        ({"transport": [[0, None], [4, 0]]}, "no route can carry the demand of 'a' to 'b'"),
        ({"provider_capacity": [50, 50]}, "'b' sends 100, which is above the provider_capacity"),
        ({"max_providers": 1}, "max_providers = 1"),
        (
            {"access": np.ones((2, 2)), "provider_capacity": [100, 100], "max_providers": 1},
            "the demand is 111, but the provider_capacity of the largest max_providers = 1",
        ),
    ],
)
def test_impossible_instances_name_the_limit(change, message):
    with pytest.raises(InfeasibleError, match=f"proven impossible.*{message}"):
        son_meta.solve(Instance(**BASE | change), "nearest")


def test_none_found_is_not_called_impossible(monkeypatch):
    monkeypatch.setattr(feasibility, "_PROOF_PAIRS", 0)
    with pytest.raises(InfeasibleError, match=r"none found.*max_providers = 1") as raised:
        Instance(**BASE, max_providers=1).evaluator()
    assert not raised.value.proven


@pytest.mark.parametrize("spare_providers", [0, 3])
def test_a_large_perfect_packing_needs_no_integer_search(monkeypatch, spare_providers):
    monkeypatch.setattr(feasibility, "_PROOF_PAIRS", 0)
    sent = np.random.default_rng(0).integers(500, 999, (6, 10))
    instance = generate(60, 6 + spare_providers).replace(
        demand=np.diag(sent.ravel()),
        provider_capacity=[*sent.sum(1), *[1000] * spare_providers],
        max_providers=6,
    )
    design = son_meta.solve(instance, "greedy").solution
    assert np.bincount(design, sent.ravel()).tolist() == sent.sum(1).tolist()


def test_a_perfect_packing_is_found():
    sent = np.random.default_rng(0).integers(100, 999, (4, 3))
    instance = generate(12, 4).replace(demand=np.diag(sent.ravel()), provider_capacity=sent.sum(1))
    assert plain_cost(instance, son_meta.solve(instance, "greedy").solution) < math.inf


def planted(sent):
    """Each row of `sent` fills one provider exactly. Returns the instance and that design."""
    providers, each = sent.shape
    instance = generate(sent.size, providers)
    instance = instance.replace(demand=np.diag(sent.ravel()), provider_capacity=sent.sum(axis=1))
    return instance, instance.assignment(np.repeat(np.arange(providers), each))


def hopeless_to_search():
    return planted(np.random.default_rng(0).integers(10**9, 10**10, (10, 10)))


def bare_arrays(instance):
    try:
        return feasibility._bare_arrays(instance)
    except InfeasibleError:
        assert optimum(instance) == math.inf
        return None


@given(families, seeds)
@settings(max_examples=300)
def test_small_instances_are_solved_or_refuted_as_brute_force_says(family, seed):
    instance = family(seed)
    if optimum(instance) < math.inf:
        assert plain_cost(instance, son_meta.solve(instance, "nearest").solution) < math.inf
    else:
        with pytest.raises(InfeasibleError, match="proven impossible"):
            son_meta.solve(instance, "nearest")


@given(families, seeds)
@settings(max_examples=300)
def test_backtracking_alone_finds_a_design_if_there_is_one(family, seed):
    instance = family(seed)
    if arrays := bare_arrays(instance):
        tree, found = Backtracking(instance, arrays), False
        while not (found or tree.exhausted):
            found = tree.advance() and plain_cost(instance, tree.design) < math.inf
        assert found == (optimum(instance) < math.inf)


@given(families, seeds)
@settings(max_examples=100)
def test_highs_refutes_only_what_is_impossible(family, seed):
    instance = family(seed)
    if arrays := bare_arrays(instance):
        proven = integer_program._program(instance, arrays).solve(60)[1]
        possible = optimum(instance) < math.inf
        assert not (proven and possible)
        assert proven or possible or arrays.capacitated


@pytest.mark.parametrize("shape", [(4, 3), (4, 5), (2, 10), (8, 3)])
@pytest.mark.parametrize(("least", "most"), [(10**6, 10**6 + 100), (10**8, 10**9)])
def test_large_demands_that_fill_the_capacities_exactly_are_packed(shape, least, most):
    for seed in range(2):
        instance, _ = planted(np.random.default_rng(seed).integers(least, most, shape))
        assert plain_cost(instance, son_meta.solve(instance, "nearest").solution) < math.inf


def test_highs_answers_from_its_own_process():
    instance, _ = planted(np.array([[5, 4], [3, 3], [7, 1]]))
    design, proven = integer_program.integer_search(instance, bare_arrays(instance), 60)
    assert plain_cost(instance, design) < math.inf
    assert not proven


@pytest.mark.parametrize("algorithm", ["auto", "sa", "tabu", "ga", "greedy", "exact"])
def test_a_valid_start_is_used_where_no_design_can_be_found(algorithm):
    instance, design = hopeless_to_search()
    result = son_meta.solve(instance, algorithm, start=design, evaluations=2000)
    assert result.cost <= evaluate(instance, design).cost


def test_a_design_that_cannot_be_found_has_a_saving():
    instance, design = hopeless_to_search()
    assert evaluate(instance, design).saving().amount == 0


@pytest.mark.parametrize("sent", [1e11 + 9, 1 + 9e-11])
def test_a_start_that_uses_all_the_slack_of_a_capacity_is_used(sent):
    changes = {"demand": [[sent, 0], [0, 1]], "provider_capacity": [sent / (1 + 9e-11), 1]}
    result = son_meta.solve(Instance(**BASE | changes), start={"a": "P", "b": "Q"})
    assert result.solution == (0, 1)


def test_the_time_limit_ends_the_search_for_a_first_design():
    with pytest.raises(InfeasibleError, match=r"none found.* in 1 s.*--time-limit") as raised:
        son_meta.solve(hopeless_to_search()[0], time_limit=1)
    assert not raised.value.proven


def test_ctrl_c_ends_highs(monkeypatch):
    children = []

    def interrupted(child, timeout):
        children.append(child)
        signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr(subprocess.Popen, "communicate", interrupted)
    instance, _ = hopeless_to_search()
    with pytest.raises(KeyboardInterrupt):
        integer_program.integer_search(instance, bare_arrays(instance), 600)
    assert children[0].returncode not in (None, 0)
