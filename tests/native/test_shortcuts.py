"""The short ways through the compiler give what Python gives."""

import gc
import itertools
import math

import numpy as np
import pytest

from son_meta import Bools, FloatMatrix, compiled
from son_meta.errors import PluginError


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
