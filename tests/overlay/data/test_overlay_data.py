import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import son_meta
from son_meta import InputError
from son_meta.overlay import Instance, generate
from son_meta.overlay.data.lemma import lemma_design
from tests.truth import awkward, optimum, plain_cost

BASE = {
    "endsystems": ["a", "b"],
    "providers": ["P", "Q"],
    "access": [[1, None], [None, 2]],
    "transport": [[None, 3], [4, None]],
    "demand": [[1, 10], [100, 0]],
}


def test_cost_by_hand():
    instance = Instance(**BASE, egress=[[5, None], [None, 6]], provider_fee=[1000, 2000])
    assert instance.cost([0, 1]) == (1 + 5) + 10 * (1 + 3 + 6) + 100 * (2 + 4 + 5) + 3000


@settings(max_examples=200)
@given(seed=st.integers(0, 10**6))
def test_cost_is_the_plain_formula(seed):
    instance = awkward(seed)
    m, n = instance.access.shape
    design = np.random.default_rng(seed).integers(n, size=m)
    assert instance.cost(design) == pytest.approx(plain_cost(instance, design))
    assert instance.quick_bound() <= optimum(instance) * (1 + 1e-12)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"access": [[1, 2]]}, "access has 1 rows, but must have 2"),
        ({"demand": [[1, 2], [3]]}, r"demand\[1\] \('b'\) has 1 values"),
        ({"access": [[1, math.nan], [1, 1]]}, r"access\[0\]\[1\] \('a', 'Q'\) is NaN"),
        ({"transport": [[0, -1], [1, 0]]}, "is -1, but must not be negative"),
        ({"demand": [[0, 1e308], [0, 0]]}, "too large"),
        ({"demand": [[0, 10**400], [0, 0]]}, "too large"),
        ({"demand": [[0, None], [0, 0]]}, "missing or infinite"),
        ({"access": [[1, "2"], [1, 1]]}, "'2', which is not a number"),
        ({"access": [[1, True], [1, 1]]}, "True, which is not a number"),
        ({"providers": ["P", "P"]}, "the name 'P' is repeated"),
        ({"endsystems": []}, "at least one name"),
        ({"max_providers": 0}, "at least 1"),
    ],
)
def test_bad_data_is_named(change, message):
    with pytest.raises(InputError, match=message):
        Instance(**BASE | change)


@settings(max_examples=300)
@given(seed=st.integers(0, 10**6))
def test_lemma_never_proves_a_wrong_design(seed):
    instance = awkward(seed, largest=(4, 3))
    instance = instance.replace(transport=instance.transport / 5)
    if (design := lemma_design(instance)) is not None:
        assert plain_cost(instance, design) == pytest.approx(optimum(instance))


@pytest.mark.parametrize("algorithm", ["auto", "nearest"])
def test_lemma_is_reported_as_proven(algorithm):
    instance = generate(6, 5, c2=True, seed=3)
    result = son_meta.solve(instance, algorithm)
    assert result.optimal
    assert result.cost == result.lower_bound == pytest.approx(optimum(instance))
