import math

import numpy as np
import pytest

import son_meta
from son_meta import InfeasibleError
from son_meta.overlay import Instance, generate
from son_meta.overlay.search import feasibility
from tests.truth import plain_cost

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
    monkeypatch.setattr(feasibility, "_PROOF_ENTRIES", 0)
    with pytest.raises(InfeasibleError, match=r"none found.*max_providers = 1") as raised:
        Instance(**BASE, max_providers=1).evaluator()
    assert not raised.value.proven


@pytest.mark.parametrize("spare_providers", [0, 3])
def test_a_large_perfect_packing_needs_no_integer_search(monkeypatch, spare_providers):
    monkeypatch.setattr(feasibility, "_PROOF_ENTRIES", 0)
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
