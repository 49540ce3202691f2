"""The short ways through the compiler give what Python gives."""

import gc
import itertools
import math
from types import FunctionType

import numpy as np
import pytest

from son_meta import Bools, FloatMatrix, Ints, compiled
from son_meta.errors import PluginError
from son_meta.model import engine
from son_meta.native.decorators import CompiledFunction


@compiled
def extremes(a, b, whole):
    return min(a, b), max(a, b), min(a, whole, b), max(whole, 2), int(whole / 2), int(whole)


def test_min_max_and_int_are_pythons():
    values = (-1.5, 0.0, math.inf, math.nan)
    for given in itertools.product(values, values, (-3, 5)):
        np.testing.assert_equal(extremes(*given), extremes.__wrapped__(*given))
    assert list(map(type, extremes(0.5, 9.0, 0))) == [float] * 3 + [int] * 3


@compiled
def shuffled(cube, small, strided, at):
    cube[at, -1, at] = small[at] + strided[at]
    small[-at] += 2.75
    return cube[-1, at, 0]


@pytest.mark.parametrize("at", [-2, 0, 1])
def test_items_are_numpys(at):
    def given():
        line = np.arange(9.0)
        return np.arange(24.0).reshape(2, 3, 4), line.astype(np.int32), line[::3], at

    ours, plain = given(), given()
    assert shuffled(*ours) == shuffled.__wrapped__(*plain)
    np.testing.assert_equal(ours, plain)


@compiled
class Grid:
    cells: FloatMatrix
    marks: Bools

    def read(self):
        self.marks[-1] = self.cells[1, -1] > 0
        return self.cells.size, self.cells.strides, self.cells[:, 1][1], self.marks[2]


def test_an_array_in_a_field_is_described_in_full():
    grid = Grid()
    grid.cells, grid.marks = np.arange(6.0).reshape(2, 3), np.zeros(3, bool)
    assert grid.read() == (6, (24, 8), 4.0, True)


@compiled(inline=True)
def even(n):
    if n == 0:
        print("down to", n)
        return True
    return odd(n - 1)


@compiled(inline=True)
def odd(n):
    if n == 0:
        return False
    return even(n - 1)


@compiled
def parities(n):
    return odd(n), odd(n + 1)


def test_inlined_functions_can_print_and_call_each_other(capsys):
    assert parities(4) == (False, True)
    assert capsys.readouterr().out == "down to 0\n"


def test_the_collector_runs_again_after_a_refusal():
    with pytest.raises(PluginError):
        compiled(lambda: object())()
    assert gc.isenabled()


@compiled
class Tally:
    count: int
    marks: Ints

    def add(self, other, view):
        before = self.count + self.marks[0]
        other.count += 1
        view[0] = 5e-324
        return self.count + self.marks[0] - before


def test_a_write_is_seen_through_another_name_for_the_object_or_the_array():
    tally = Tally()
    tally.marks = np.zeros(1, np.int64)
    assert tally.add(tally, tally.marks.view(float)) == 2


def corners(table, row):
    table[row, -1] = table[row][-1] + table[-1, -1]
    return table[row, row] + table[row][row]


def test_a_package_that_indexes_from_zero_keeps_constants_and_can_be_checked():
    scope = {"__package__": engine.__name__, "__name__": __name__}
    function = FunctionType(corners.__code__, scope)
    ours, plain = np.arange(6.0).reshape(2, 3), np.arange(6.0).reshape(2, 3)
    assert compiled(function)(ours, 1) == corners(plain, 1)
    np.testing.assert_equal(ours, plain)
    options = {"inline": False, "reorder": False, "checked": True}
    with pytest.raises(IndexError):
        CompiledFunction(function, options)(ours, -1)
