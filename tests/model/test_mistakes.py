"""A newcomer's slips are named in the newcomer's terms."""

import math

import numpy as np
import pytest

import son_meta
from son_meta import InputError, Lists, Model, Order, PluginError, Values, move, objective


def solve(shape, method, *, data=None, **options):
    problem = type("Mine", (Model,), {"part": objective(**options)(method)})()
    vars(problem).update({"shape": shape} | (data or {}))
    return son_meta.solve(problem, "sa", evaluations=200)


@pytest.mark.parametrize(
    ("method", "message"),
    [
        (lambda self, values: None, r"Mine.part\(\[.*\]\) must return a finite number, not None"),
        (lambda self, values: values, r"must return a finite number, not \["),
        (lambda self, values: math.inf, "not inf; state what is forbidden with @constraint"),
        (lambda self, values: values[3], r"IndexError.*test_mistakes\.py, line"),
        (lambda self, values: self.pricse, r"AttributeError.*pricse.*test_mistakes\.py"),
        (lambda self: 1, r"it must take \(self, solution\)"),
    ],
)
def test_a_method_that_is_wrong(method, message, caplog):
    with pytest.raises(PluginError, match=message):
        solve(Values(3), method)
    assert not caplog.text


@pytest.mark.parametrize(
    ("shape", "options", "data", "message"),
    [
        (3, {"per": "item"}, {}, "shape must be set to"),
        (Values(3), {"per": "items"}, {}, "did you mean 'item'"),
        (Values(3), {"per": "step"}, {}, "needs an Order or Lists"),
        (Order(3), {"per": "total"}, {}, "needs the shape Values or Lists"),
        (Lists(3), {"per": "item"}, {}, "say how many there are"),
        (Values(3), {"per": "term"}, {}, "needs `of`"),
        (Values(3), {"per": "term", "of": "edge"}, {"edges": []}, "did you mean 'edges'"),
        (Values(3), {"per": "term", "of": "e"}, {"e": [[0], [1, 3]]}, r"e\[1\] holds 3.*0 to 2"),
        (Values(3), {"per": "term", "of": "e"}, {"e": [[0.5]]}, "list of item numbers"),
        (Values(3), {"per": "total", "of": "w"}, {"w": np.ones((2, 3))}, r"needs \(3,\) or \(3, 2"),
        (Values(3), {"per": "total", "of": "w"}, {"w": [1, 2, math.nan]}, "finite numbers"),
        (Values(3), {"per": "item"}, {"cost": [1, 2]}, "Mine.cost hides a method"),
        (Values(3), {"per": "item"}, {"maximize": True}, "it is spelt `maximise`"),
        (Values(3), {"per": "item"}, {"part": 5}, "an attribute of the same name"),
    ],
)
def test_a_statement_that_is_wrong(shape, options, data, message):
    with pytest.raises(PluginError, match=message):
        solve(shape, lambda self, a, b: 0, data=data, **options)


def test_choices_cannot_be_numbers_that_methods_would_not_get():
    with pytest.raises(InputError, match=r"not \[10, 20\]; give the count, 2"):
        Values(3, [10, 20])


def test_a_method_cannot_be_called_cost():
    with pytest.raises(PluginError, match="give the method another name"):
        type("Mine", (Model,), {"cost": lambda self, solution: 0})


@pytest.mark.parametrize(
    ("shape", "message"), [(Values(3), "values from 0 to 1"), (Order(3), "each item in the order")]
)
def test_a_move_that_spoils_the_solution(shape, message):
    class Spoilt(Model):
        @objective
        def nothing(self, solution):
            return 0

        @move
        def spoil(self, solution, rng):
            solution[0] = 7

    Spoilt.shape = shape
    with pytest.raises(PluginError, match=f"Spoilt.spoil: a move must .*{message}"):
        son_meta.solve(Spoilt(), "sa", evaluations=100)


@pytest.mark.parametrize(
    ("shape", "assignment", "message"),
    [
        (Values(2), [0], "there must be 2 values, not 1"),
        (Values(2), [0, 2], "there is no value 2; they run from 0 to 1"),
        (Values("ab", ["red"]), {"a": "red"}, "the item 'b' is missing"),
        (Values("a", ["red"]), {"a": "reed"}, "did you mean 'red'"),
        (Order(3), [0, 1, 1], "the item 1 appears 2 times"),
        (Order(2, pinned={1: 0}), [0, 1], "the item 1 is pinned to the position 0"),
        (Lists(2), [0, 1], "must be a list of lists"),
        (Lists(2, 1), [[0], [1]], "there are 1 lists, not 2"),
    ],
)
def test_a_malformed_solution(shape, assignment, message):
    problem = type("Mine", (Model,), {"shape": shape})()
    with pytest.raises(InputError, match=message):
        problem.solution(assignment)
