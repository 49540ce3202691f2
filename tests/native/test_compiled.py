"""What `@compiled` accepts, and how it falls back to Python."""

import numpy as np
import pytest

from son_meta import Floats, PluginError, compiled
from son_meta.native import interpreted
from son_meta.native.fingerprint import fingerprint


@compiled
class Tally:
    values: Floats
    count: int = 1

    def __init__(self, values):
        self.values = values

    def add(self, value):
        self.values[self.count] = value
        self.count += 1


class PlainTally(Tally):
    pass


@compiled
def add_twice(tally, value):
    tally.add(value)
    tally.add(value)
    return interpreted()


@pytest.mark.parametrize(("kind", "as_python"), [(Tally, False), (PlainTally, False)])
def test_machine_code_and_python_share_an_objects_fields(kind, as_python):
    tally = kind(np.zeros(4))
    assert add_twice(tally, 2.5) is as_python
    assert (tally.count, tally.values.tolist()) == (3, [0, 2.5, 2.5, 0])


def test_a_field_that_machine_code_cannot_hold_is_named():
    with pytest.raises(PluginError, match=r"Odd\.names: a field of a compiled class must be"):

        @compiled
        class Odd:
            names: dict


@pytest.mark.parametrize("method", ["step", "_step", "lambda_"])
def test_every_method_counts_toward_the_fingerprint_of_a_class(method):
    one, two = (compiled(type("C", (), {method: f})) for f in (lambda self: 1, lambda self: 2))
    assert fingerprint(one) != fingerprint(two)
