"""What is dropped is freed at once, with no garbage collection."""

import gc
import weakref

import pytest

import son_meta
from son_meta.overlay import LowerBound, generate
from son_meta.reading.tables.table import Table
from tests.planning import PAIR, save_folder

INSTANCES = {
    "small": lambda: generate(40, 30),
    "large": lambda: generate(2000, 300, partners=10),
    "limited": lambda: generate(40, 30).replace(max_providers=3),
    "circuits": lambda: generate(20, 8, circuits=True),
}


@pytest.fixture
def no_collection():
    gc.collect()
    gc.disable()
    yield
    gc.enable()


@pytest.mark.parametrize("kind", INSTANCES)
def test_a_result_is_all_that_a_run_and_a_bound_leave(kind, request):
    def run():
        instance = INSTANCES[kind]()
        result = son_meta.solve(instance, evaluations=2_000_000)
        bound = LowerBound(instance)
        for _ in range(3):
            bound.improve(result.cost)
        return result, [*map(weakref.ref, (instance, instance.attachment_cost, instance.sent))]

    run()  # The compiler leaves cycles of its own.
    request.getfixturevalue("no_collection")
    result, references = run()
    assert result.cost > 0
    assert [reference() for reference in references] == [None] * 3


def test_tables_do_not_outlive_their_reading(tmp_path, no_collection):
    def tables():
        return sum(type(thing) is Table for thing in gc.get_objects())

    before = tables()
    son_meta.load(save_folder(tmp_path, PAIR))
    assert tables() == before
