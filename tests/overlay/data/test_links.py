"""Access prices given as a list of links behave as their matrix does, without making it."""

import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.sparse import coo_array, csr_array

import son_meta
from son_meta import InfeasibleError, InputError
from son_meta.overlay import describe, evaluate, generate, replan
from son_meta.overlay.data import blocks, validation
from son_meta.overlay.data.links import Links
from tests.benchmarks.scale import save_tables
from tests.truth import awkward


def as_list(matrix):
    rows, columns = (axis[::-1] for axis in np.nonzero(np.isfinite(matrix)))
    return coo_array((matrix[rows, columns], (rows, columns)), matrix.shape)


def few_links():
    return generate(30, 20, partners=3, access_share=0.15)


def is_kept(instance):
    return isinstance(instance._access, Links) and isinstance(instance._egress, Links)


@given(st.integers(0, 10**6))
@settings(max_examples=60)
def test_a_list_gives_what_its_matrix_gives(seed):
    dense, rng = awkward(seed), np.random.default_rng(seed)
    digest, facts, nearest = dense.digest(), describe(dense), dense.nearest_providers()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(validation, "_FEW_LINKS", 1)
        patch.setattr(blocks, "_ENTRIES", 5)
        listed = dense.replace(access=as_list(dense.access), egress=as_list(dense.egress))
        listed = pickle.loads(pickle.dumps(listed.replace(name=dense.name)))
        assert (listed.digest(), describe(listed)) == (digest, facts)
        np.testing.assert_array_equal(listed.attachment_cost, dense.attachment_cost)
        np.testing.assert_array_equal(listed.nearest_providers(), nearest)
    for u in rng.integers(len(dense.providers), size=(10, len(dense.endsystems))):
        assert (listed.cost(u), listed.violation(u)) == (dense.cost(u), dense.violation(u))
    assert is_kept(listed)
    np.testing.assert_array_equal([listed.access, listed.egress], [dense.access, dense.egress])


def test_one_matrix_serves_both_directions():
    instance = few_links()
    assert is_kept(instance)
    assert instance.egress is instance.access


@pytest.mark.parametrize(
    ("entries", "error", "message"),
    [
        (([1, -2], ([0, 1], [0, 3])), InputError, r"access\[1\]\[3\] \('E2', 'P4'\) is -2"),
        (([np.nan], ([2], [0])), InputError, r"access\[2\]\[0\] .* is NaN"),
        (([1, 2], ([4, 4], [5, 5])), InputError, r"access\[4\]\[5\] .* is given twice"),
        (([True], ([0], [0])), InputError, "holds bool values"),
        (([0], ([0], [0])), InfeasibleError, "'E2' has no access link"),
    ],
)
def test_a_bad_list_is_refused(entries, error, message):
    with pytest.raises(error, match=message):
        few_links().replace(access=coo_array(entries, (30, 20)))


def test_a_list_of_another_shape_is_refused():
    with pytest.raises(InputError, match=r"must have shape \(30, 20\)"):
        few_links().replace(access=csr_array((20, 30)))


def test_past_the_limit_of_a_matrix_none_is_made(monkeypatch, tmp_path):
    dense = few_links().replace(access=few_links().access)
    best = son_meta.solve(dense)
    monkeypatch.setattr(validation, "MOST_PAIRS", 599)
    save_tables(few_links(), tmp_path)
    for instance in (few_links(), son_meta.load(tmp_path)):
        result = son_meta.solve(instance)
        assert result.cost == pytest.approx(best.cost)
        assert evaluate(instance, result).cost == pytest.approx(best.cost)
        assert describe(instance).network.access_prices.count == 90
        instance._shed_search()
        assert "attachment_cost" not in vars(instance)
        today = son_meta.solve(instance, "nearest")
        kept = instance.endsystems[:20]
        moves = replan(instance, today, keep=kept, move_cost=1).moves
        assert moves and not {move.endsystem for move in moves} & set(kept)
        assert is_kept(instance)


def test_past_that_limit_what_needs_a_matrix_is_refused(monkeypatch, tmp_path):
    matrix = few_links().access
    monkeypatch.setattr(validation, "MOST_PAIRS", 599)
    instance = few_links()
    with pytest.raises(InputError, match="too large for JSON"):
        instance.save(tmp_path / "large.json")
    assert not list(tmp_path.iterdir())
    for changes in ({"access": matrix}, {"egress": matrix}, {"max_delay": 5}):
        with pytest.raises(InputError, match="600 endsystem-provider pairs is above the limit"):
            instance.replace(**changes)
    monkeypatch.setattr(validation, "MOST_LINKS", 89)
    with pytest.raises(InputError, match="for a list of up to 89 access links"):
        few_links()
