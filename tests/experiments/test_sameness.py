"""Stores and studies reuse the runs of unchanged code and data, and no others."""

import functools
import importlib
import sys

import numpy as np
import pytest

import son_meta
import son_meta.overlay
from son_meta import Algorithm, Comparison, NeighbourhoodType
from son_meta.experiments.sameness import instance_key, run_codes
from son_meta_plugins.qap import Qap
from tests import dial
from tests.dial import Dial, InlineExecutor

SQUARE = [[0, 1], [2, 0]]


@pytest.fixture(autouse=True)
def tasks(fresh_registry, monkeypatch):
    run = dial.run_inline(monkeypatch)
    target = "son_meta.experiments.comparing.compare.open_executor"
    monkeypatch.setattr(target, lambda **_: InlineExecutor(run))
    return run


def code(problem, algorithm="sa", settings=None):
    (found,) = run_codes([problem], algorithm, settings)
    assert found.doubt is None
    return problem.digest(), found.hash


def edited_cost(value):
    class Mine(Dial):
        def cost(self, solution):
            return float(solution[0] + value)

    return Mine()


def private_data(value):
    problem = Dial()
    problem._rules = {"a", "b", value}
    return problem


def data_in_slots(value):
    problem = type("Slotted", (Dial,), {"__slots__": ("limit",)})()
    problem.limit = value
    return problem


def edited_evaluator(value):
    class Mine(son_meta.Evaluator):
        def cost(self):
            return value

    return type("Mine", (Dial,), {"evaluator": lambda self: Mine()})()


def data_beside_an_inherited_digest(value):
    problem = type("Taxed", (Qap,), {})(SQUARE, SQUARE)
    problem.tax = value
    return problem


def code_beside_a_digest_of_its_own(value):
    problem = type("Own", (Dial,), {"digest": lambda self: "fixed"})()
    problem.rules, problem.opaque = [{"rule": lambda: value}], iter(k for k in ())
    return problem


def method_set_on_a_built_in(value):
    problem = Qap(SQUARE, SQUARE)
    problem.cost = lambda solution: value
    return problem


@pytest.mark.parametrize(
    "make",
    [
        *(edited_cost, private_data, data_in_slots, edited_evaluator, method_set_on_a_built_in),
        *(data_beside_an_inherited_digest, code_beside_a_digest_of_its_own),
    ],
)
def test_a_problem_is_the_same_only_with_the_same_code_and_data(make):
    assert code(make(1)) == code(make(1)) != code(make(2))
    keys = [instance_key(problem, problem.digest()) for problem in map(make, (1, 1, 2))]
    assert keys[0] == keys[1] != keys[2]


def test_a_name_and_what_a_run_derives_do_not_count():
    class Lazy(Dial):
        table = functools.cached_property(lambda self: np.arange(3))

    overlay = son_meta.overlay.generate(4, 3, seed=0)
    lazy, before = Lazy("one"), code(overlay)
    assert lazy.table.size and overlay.quick_bound()
    assert code(lazy) == code(Lazy("two"))
    assert code(overlay) == before


def test_a_plugins_neighbourhood_counts_where_it_may_run():
    problem, named, unnamed = Qap(SQUARE, SQUARE), [], []
    for value in (1, 1, 2):
        son_meta.register(NeighbourhoodType("mine", lambda _, v=value: v, problem="qap"))
        named.append(code(problem, settings="swap=2,mine"))
        unnamed.append(code(problem))
    assert named[0] == named[1] != named[2]
    assert len(set(unnamed)) == 1


@pytest.mark.parametrize(
    ("run", "edited", "kind"), [("outer", "inner", None), ("auto", "auto", "qap")]
)
def test_an_algorithm_that_is_reached_by_name_counts(run, edited, kind):
    son_meta.register(Algorithm("outer", lambda search: son_meta.solve(search.problem, "inner")))
    found = []
    for value in (1, 1, 2):
        function = (lambda kept: lambda search: kept)(value)
        son_meta.register(Algorithm(edited, function, problem=kind))
        found.append(code(Qap(SQUARE, SQUARE), run))
    assert found[0] == found[1] != found[2]


def compare(problems, store):
    return son_meta.compare(problems, "idle", runs=1, evaluations=5, store=store)


def test_a_store_runs_an_edited_problem_again_and_keeps_the_rest(tmp_path):
    store = tmp_path / "runs.db"
    found = [compare([Dial("other"), edited_cost(value)], store) for value in (1, 2, 1)]
    assert [comparison.reused for comparison in found] == [0, 1, 2]
    assert [c.runs[1].cost - dial.HIGHEST for c in found] == [1, 2, 1]
    assert Comparison.load(store).runs == found[-1].runs


def test_what_is_opaque_is_run_again_with_a_warning_and_never_merged(tmp_path, caplog):
    one, two, store = Dial(), Dial(), tmp_path / "runs.db"
    one._stream, two._stream = (k for k in ()), (k for k in ())
    assert one.digest() == one.digest() != two.digest()
    for _ in range(2):
        comparison = compare([one, one, two], store)
        assert (len(comparison), comparison.reused) == (2, 0)
    assert "not reused: it or the problem refers to a generator" in caplog.text
    assert len(Comparison.load(store)) == 2


@pytest.mark.parametrize("role", ["instances", "test"])
def test_a_tuning_measures_an_edited_problem_again(tmp_path, tasks, role):
    ran = []
    for value in (1, 1, 2):
        tasks.clear()
        problems = {"instances": Dial(offset=7), role: edited_cost(value)}
        options = {"trials": 4, "runs": 8, "evaluations": 10, "store": tmp_path / "study.db"}
        son_meta.tune(algorithm="turn", **problems, **options)
        ran.append(any(task.problem is problems[role] for task in tasks))
    assert ran == [True, False, True]


@pytest.mark.parametrize("given_by", ["constant", "path", "parameter"])
def test_a_file_that_is_read_during_a_run_counts(tmp_path, given_by):
    path, log, found = tmp_path / "limit.txt", str(tmp_path / "log.txt"), []
    name = {"constant": str(path), "path": path, "parameter": ""}[given_by]
    son_meta.register(Algorithm("reads", lambda search: np.loadtxt(name)))
    son_meta.register(Algorithm("logs", lambda search: open(log, "a").close()))
    settings = {"file": str(path)} if given_by == "parameter" else None
    for count, value in enumerate((1, 1, 2)):
        path.write_text(str(value))
        (tmp_path / "log.txt").write_text("ran" * count)
        found.append((code(Dial(), "reads", settings), code(Dial(), "logs")))
    assert found[0] == found[1] != found[2]
    assert found[0][1] == found[2][1]


def test_a_module_that_workers_would_import_anew_counts(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    (tmp_path / "edited_helper.py").write_text("LIMIT = 1")
    limit = importlib.import_module("edited_helper").LIMIT
    monkeypatch.setitem(sys.modules, "edited_helper", sys.modules.pop("edited_helper"))
    son_meta.register(Algorithm("mine", lambda search: limit))
    before = code(Dial(), "mine")
    assert code(Dial(), "mine") == before
    (tmp_path / "edited_helper.py").write_text("LIMIT = 2")
    assert code(Dial(), "mine") != before
