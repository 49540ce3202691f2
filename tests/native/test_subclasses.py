"""Subclasses of compiled classes run as machine code, and what cannot says why."""

import warnings

import numpy as np
import pytest

import son_meta
from son_meta import Floats, Neighbourhood, compiled
from son_meta.native import fallback, interface, interpreted, is_native
from son_meta_plugins.problems.qap.evaluator import QapEvaluator, Swap
from son_meta_plugins.qap import Qap
from tests.dial import Dial

pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture(autouse=True)
def nothing_said(monkeypatch):
    monkeypatch.setattr(fallback, "_said", set())


@compiled
class Base:
    values: Floats
    step: int = 1

    def __init__(self):
        self.values = np.zeros(1)

    def tabled(self, x: int) -> int:
        return x + self.step

    @compiled(inline=True)
    def inlined(self, x: int) -> int:
        return x + 10

    def bare(self, x):
        return x + 100

    @property
    def level(self):
        return 1000


@compiled
class Holder:
    held: Base

    def __init__(self, held):
        self.held = held

    def total(self) -> int:
        return self.given(self.held) + self.held.inlined(0) + self.held.bare(0) + self.held.level

    def given(self, other: Base) -> int:
        return other.tabled(0)


@compiled
class Outer:
    holder: Holder

    def __init__(self, holder):
        self.holder = holder


@compiled
def total(outer):
    return outer.holder.total(), interpreted()


def overriding():
    class Sub(Base):
        extra: int = 2

        def aardvark(self, x: int) -> int:  # First by name, so it would shift a shared table.
            return x

        def tabled(self, x):
            return self.extra * super().tabled(self.aardvark(x))

        def inlined(self, x):
            return 3 * Base.inlined(self, x)

        def bare(self, x):
            return 4 * super().bare(x)

        @property
        def level(self):
            return 5000

    return Sub


@pytest.mark.parametrize("decorate", [compiled, lambda cls: cls], ids=["decorated", "plain"])
def test_compiled_callers_honour_every_kind_of_override(decorate):
    outer = Outer(Holder(Base()))
    assert total(outer) == (1111, False)
    outer.holder.held = decorate(overriding())()
    assert total(outer) == (5432, False)
    outer.holder.held = Base()
    assert total(outer) == (1111, False)


def test_super_follows_the_order_of_the_objects_own_class():
    class Doubling(Base):
        def tabled(self, x):
            return 2 * super().tabled(x)

    class Adding(Base):
        step = 2

        def tabled(self, x):
            return 1 + super().tabled(x)

    class Both(Doubling, Adding):
        pass

    assert Both().tabled(0) == 6
    assert total(Outer(Holder(Both()))) == (1116, False)


def test_an_interfaces_fields_come_before_those_of_a_mixin():
    @interface
    class Sized:
        size: int

    class Weighted:
        weight: float

    both = compiled(type("Both", (Sized, Weighted), {}))
    assert both._fields_by_name["size"].offset == Sized._fields_by_name["size"].offset


class Unset(Base):
    more: Floats


class Logging(Base):
    def tabled(self, x):
        self.log = {"x": x}
        return 1


class LoggingBare(Base):
    def bare(self, x):
        self.log = {"x": x}
        return 100


class Mistyped(Base):
    share: int = 0.5


class Computed(Base):
    step = property(lambda self: 1)


class Stranger:
    level = 1000
    tabled, inlined, bare = (lambda self, x: 1), (lambda self, x: 10), (lambda self, x: 100)


@pytest.mark.parametrize(
    ("cls", "cause"),
    [
        (Unset, "Unset.more is not set"),
        (Logging, r"Logging.tabled does not compile: .*test_subclasses.py, line \d+"),
        (LoggingBare, r"\(LoggingBare\).log"),
        (Mistyped, "Mistyped.share holds a float"),
        (Computed, "Computed.step is a field"),
        (Stranger, "Holder.held holds a Stranger, but declares a Base"),
    ],
)
def test_what_cannot_be_compiled_runs_as_python_and_says_why_once(cls, cause):
    with pytest.warns(RuntimeWarning, match=cause) as caught:
        assert [total(outer=Outer(Holder(cls()))) for _ in range(2)] == [(1111, True)] * 2
    assert len(caught) == 1


def test_a_plain_override_that_only_a_function_calls_runs_as_python():
    @compiled
    def call(base):
        return base.bare(0), interpreted()

    with pytest.warns(RuntimeWarning, match=r"\(LoggingBare\).log"):
        assert call(LoggingBare()) == (100, True)


def test_a_field_that_is_set_late_frees_its_holders():
    outer = Outer(Holder(Unset()))
    assert not is_native(outer)
    outer.holder.held.more = np.zeros(1)
    assert is_native(outer)


def test_a_method_may_be_called_before_init_has_set_every_field():
    class Early(Base):
        def __init__(self):
            self.step = self.tabled(1)
            super().__init__()

    assert Early().step == 2


FLOW, DISTANCE = np.random.default_rng(0).integers(0, 9, (2, 6, 6))


def solved(evaluator=QapEvaluator, swap=Swap, **options):
    class Mine(Qap):
        def evaluator(self):
            return evaluator(self.flow, self.distance)

        def neighbourhoods(self):
            return {"swap": swap}

    return son_meta.solve(Mine(FLOW, DISTANCE), "sa", evaluations=300, **options).solution


def test_a_subclassed_evaluator_and_neighbourhood_search_as_their_parents_do():
    made = []

    class MyEvaluator(QapEvaluator):
        pass

    class Counting(Swap):
        in_machine_code: int

        def __init__(self, evaluator):
            super().__init__(evaluator)
            made.append(self)

        def delta(self, move):
            self.in_machine_code += not interpreted()
            return super().delta(move)

    assert solved(MyEvaluator, Counting) == solved()
    assert made[0].in_machine_code >= 300


def test_a_plain_neighbourhood_on_a_compiled_evaluator_is_named():
    class Slow(Neighbourhood):
        def __init__(self, evaluator):
            inner = Swap(evaluator)
            self.rows, self.columns = inner.rows, inner.columns
            self.delta, self.apply = inner.delta, inner.apply

    with pytest.warns(RuntimeWarning, match="Slow is a plain class; mark it @compiled"):
        solved(swap=Slow)


def test_what_is_plain_on_purpose_gets_no_warning():
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        son_meta.solve(Dial(), "sa", evaluations=50)
        solved(check=True)
    assert not caught
