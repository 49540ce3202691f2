import json
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import son_meta
from son_meta.overlay import generate
from son_meta.overlay.formats import json_file
from tests.truth import awkward

STORED = Path(__file__).parents[2] / "fixtures" / "instance-1.json"


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("json") / "instance.json"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_the_stored_format_opens_and_keeps_everything_when_saved(path, encoding):
    path.write_text(STORED.read_text(), encoding=encoding)
    son_meta.load(path).save(path)
    instance = son_meta.load(path)
    assert instance.cost([0, 1]) == 10 * (1 + 0.5 + 4) + 7
    assert (instance.name, instance.max_providers) == ("tiny", 2)
    assert (instance.access_isp, instance.transport_isp) == ({(0, 0): "Red"}, {(0, 1): "Blue"})
    assert (instance.notes, instance.positions) == (("Prices are invented.",), {"A": (8.5, 47.4)})


@given(st.integers(0, 10_000))
def test_any_instance_survives_saving(path, seed):
    awkward(seed).save(path)
    assert son_meta.load(path).digest() == awkward(seed).digest()


@pytest.mark.parametrize(("size", "form"), [(20, list), (json_file.ALWAYS_DENSE + 1, dict)])
def test_only_large_sparse_demand_is_written_as_entries(path, size, form):
    instance = generate(size, 2, partners=2)
    instance.save(path)
    assert isinstance(json.loads(path.read_text())["demand"], form)
    assert son_meta.load(path).digest() == instance.digest()


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("[5, 2]", "[5, NaN]", "access[1][1] ('B', 'Q') is 'NaN'"),
        ("[5, 2]", "[5, Infinity]", "is 'Infinity', which is not a number"),
        ("[5, 2]", "[5, 1e999]", "access[1][1] ('B', 'Q') is too large"),
        ("[5, 2]", f"[5, {'9' * 5000}]", "too large"),
        ("[5, 2]", "[5, -2]", "must not be negative"),
        ("[5, 2]", "[5, true]", "not a number"),
        ("[5, 2]", "[5]", "access[1] ('B') has 1 values, but must have 2"),
        ("[5, 2]", "[5, 2,]", "line 6, column"),
        *[("[5, 2]", f"[5, {'[' * n}{']' * n}]", "nested deeper") for n in (100, 100_000)],
        ('["A", "B"]', '["A", "A"]', "'A' is repeated"),
        ('["A", "B"]', '"AB"', "endsystems must be a list"),
        ('"tiny"', "5", "name must be text"),
        ("[0, 1, 4]", "[0, 2, 4]", "demand.entries[1] has the index 2"),
        ("[0, 1, 4]", "[-1, 1, 4]", "index -1"),
        ("[0, 1, 4]", "[0.5, 1, 4]", "index 0.5"),
        ("[0, 1, 4]", "[0, 1, -4]", "must not be negative"),
        ("[0, 1, 4]", "[0, 1, NaN]", "bandwidth 'NaN'"),
        ("[0, 1, 4]", "[0, 1]", "must be [row, column, bandwidth]"),
        ('"entries"', '"rows"', "demand must be a matrix"),
        ('"provider_fee"', '"provider_fees"', "did you mean 'provider_fee'"),
        ('"egress"', '"access"', "'access' is repeated"),
        ('"transport": [[null, 0.5], [null, 0]],', "", "'transport' is missing"),
        ('"format": "son-meta/1",', "", "not an instance"),
        ("son-meta/1", "son-meta/3", "upgrade son-meta"),
        ('"max_providers": 2', '"max_providers": 0', "at least 1"),
        ("[8.5, 47.4]", "[8.5]", "positions['A']"),
        ('"Red"', "1", "access_isp[0]"),
    ],
    ids=lambda text: text[:24],
)
def test_bad_input_gets_one_message(path, old, new, cause):
    path.write_text(STORED.read_text().replace(old, new))
    with pytest.raises(son_meta.InputError) as caught:
        son_meta.load(path)
    assert str(path) in str(caught.value) and cause in str(caught.value)


def test_an_endsystem_with_no_access_link_is_named(path):
    path.write_text(STORED.read_text().replace("[5, 2]", "[null, null]"))
    with pytest.raises(son_meta.InfeasibleError, match="'B' has no access link"):
        son_meta.load(path)
