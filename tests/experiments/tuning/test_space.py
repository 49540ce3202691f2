from typing import Annotated, Literal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from son_meta import Algorithm, InputError, Param, PluginError
from son_meta.experiments.tuning.space import Dimension, dimensions
from son_meta.host.registry import registry


def varied(
    search,
    share: Annotated[float, Param("", low=0, high=1, exclusive=True, log=True)] = 0.5,
    count: Annotated[int, Param("", low=0, high=9, exclusive=True)] = 5,
    heat: Annotated[float, Param("", low=0, unit="delta", tune=(0.1, 2))] = 1.0,
    rule: Literal["first", "best", "any"] = "best",
    eager: bool = True,
    kept: Annotated[bool, Param("", tune=False)] = True,
    unbounded: float = 1.0,
):
    pass


VARIED = Algorithm("varied", varied)


def space(fixed=(), **ranges):
    return {d.name: d for d in dimensions(VARIED.parameters, dict.fromkeys(fixed), ranges)}


def test_sa_tunes_the_papers_three_with_two_of_them_relative():
    found = dimensions(registry().algorithm("sa").parameters, {}, {})
    assert {d.name: d.relative for d in found} == {"t_0": True, "r_c": False, "rep_max": True}


def test_the_space_comes_from_the_declarations():
    assert list(space().values()) == [
        Dimension("share", 0.001, 0.999, log=True),
        Dimension("count", 1, 8, whole=True),
        Dimension("heat", 0.1, 2, relative=True),
        Dimension("rule", choices=("first", "best", "any")),
        Dimension("eager", choices=(False, True)),
    ]


def test_users_fix_narrow_and_add():
    found = space(["share"], heat=(5, "50"), rule=["any", "first"], unbounded=("-1", 1))
    assert "share" not in found
    assert found["heat"] == Dimension("heat", 5, 50)
    assert found["rule"].choices == ("any", "first")
    assert found["unbounded"] == Dimension("unbounded", -1, 1)


@pytest.mark.parametrize(
    ("ranges", "message"),
    [
        ({"share": (0.9, 0.2)}, "bad range for share: the low end, 0.9, is above"),
        ({"share": (0.5, 0.5)}, "ends are equal"),
        ({"share": (0.5, 1)}, "below 1"),
        ({"share": (0.5, "nan")}, "must be a number"),
        ({"share": (0.5,)}, "two numbers"),
        ({"share": 0.5}, "as a tuple"),
        ({"count": (1.5, 3)}, "whole number"),
        ({"heat": ("1x", 3)}, "both ends must be multiples"),
        ({"rule": ("best", "best")}, "two choices or more"),
        ({"rule": ("best", "worst")}, "first or best or any"),
        ({"unbounded": (-1e308, 1e308)}, "too wide"),
        ({"shares": (0, 1)}, "did you mean 'share'"),
        ({"fixed": ["share"], "share": (0.1, 0.2)}, "both fixed and given a range"),
    ],
)
def test_a_bad_range_is_explained(ranges, message):
    with pytest.raises(InputError, match=message):
        space(**ranges)


def test_a_bad_declared_range_is_the_plugins_fault():
    def wrong(search, x: Annotated[float, Param("", low=0, tune=(-1, 1))] = 0.5):
        pass

    with pytest.raises(PluginError, match="bad tuning range declared for x"):
        dimensions(Algorithm("wrong", wrong).parameters, {}, {})


@given(st.floats(1e-6, 1e6), st.floats(1e-7, 10), st.floats(0, 1), st.booleans())
def test_rounding_stays_in_the_range_and_close_to_the_sample(low, width, share, relative):
    dimension = Dimension("x", low, low * (1 + width), relative=relative)
    sample = min(dimension.high, low + share * (dimension.high - low))
    back = dimension.coordinate(dimension.value(sample))
    assert back == pytest.approx(sample, abs=(dimension.high - low) / 100)
