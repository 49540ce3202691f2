"""A plugin tells `auto` what to run on its kind of problem."""

import numpy as np
import pytest

import son_meta
from son_meta import Algorithm
from son_meta.overlay import generate
from son_meta_plugins.qap import Qap

pytestmark = pytest.mark.usefixtures("fresh_registry")

QAP = Qap(*np.random.default_rng(0).integers(0, 9, (2, 5, 5)))
OVERLAY = generate(5, 3)


def spending(evaluations):
    def strategy(search, more: int = 0):
        """Does nothing useful."""
        search.spend(evaluations + more)

    return strategy


def register(kind, evaluations):
    son_meta.register(Algorithm("auto", spending(evaluations), problem=kind, stops_itself=True))


def test_a_strategy_runs_on_its_own_kind_only():
    register("qap", 7)
    result = son_meta.solve(QAP)
    assert (result.algorithm, result.evaluations) == ("auto", 7)
    assert son_meta.solve(OVERLAY).optimal
    assert son_meta.solve(QAP, "sa", evaluations=50).evaluations == 50


def test_the_latest_strategy_for_each_kind_wins_and_is_listed():
    for kind, evaluations in (("qap", 7), ("overlay", 8), ("qap", 9)):
        register(kind, evaluations)
    assert [son_meta.solve(problem).evaluations for problem in (OVERLAY, QAP)] == [8, 9]
    listing = son_meta.list_plugins()
    assert [entry["name"] for entry in listing["algorithms"]].count("auto") == 1
    strategies = [entry for entry in listing["strategies"] if entry["problem"] == "overlay"]
    assert [entry["summary"] for entry in strategies] == ["Does nothing useful."]


def test_a_store_does_not_reuse_the_runs_of_another_strategy(tmp_path):
    for evaluations in (7, 9):
        register("qap", evaluations)
        compared = son_meta.compare(QAP, ["auto"], runs=1, evaluations=99, store=tmp_path / "s")
        assert [run.evaluations for run in compared.runs] == [evaluations]
