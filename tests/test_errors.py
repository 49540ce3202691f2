import pytest

from son_meta.errors import suggestion


@pytest.mark.parametrize(
    "pair",
    [
        *[("Paris", "Warsaw"), ("Paris", "Parma"), ("Berlin", "Dublin"), ("Lyon", "London")],
        *[("Boston", "Houston"), ("from", "Ton"), ("A", "B"), ("Milan", "Madrid")],
    ],
)
def test_unlike_names_get_no_hint(pair):
    assert suggestion(pair[0], pair[1:]) == ""


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        *[("Pairs", "Paris"), ("Zurich", "Zürich"), ("7", "007"), ("taboo", "tabu")],
        *[("Frankfurt", "Frankfurt am Main"), ("new-york", "New York"), ("Amsterdm", "Amsterdam")],
    ],
)
def test_like_names_get_one(typed, meant):
    assert suggestion(typed, ["Warsaw", meant]) == f" (did you mean {meant!r}?)"
