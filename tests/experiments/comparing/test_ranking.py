"""Infeasible runs, maximised objectives and costs of any sign."""

import csv
import itertools
import json
import math
import shutil

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from son_meta import Comparison
from son_meta.experiments.comparing import tables
from tests.experiments.fakes import comparison_of

ENDS = st.one_of(st.none(), st.integers(-3, 3), st.builds(dict, rule=st.integers(1, 3)))


def badness(end):
    return (2, 0) if end is None else (1, end["rule"]) if isinstance(end, dict) else (0, end)


@settings(derandomize=True, max_examples=40, deadline=None)
@given(st.lists(ENDS, min_size=6, max_size=6), st.booleans())
def test_feasible_runs_beat_infeasible_ones_which_beat_failures(ends, maximise):
    runs = {"a": ends[:3], "b": ends[3:]}
    comparison = comparison_of(runs, maximise=maximise)
    (pair,) = comparison.pairs
    duels = itertools.product(map(badness, runs[pair.first]), map(badness, runs[pair.second]))
    assert pair.effect == pytest.approx(sum((a < b) + (a == b) / 2 for a, b in duels) / 9)
    document = json.loads(json.dumps(comparison.to_dict(), allow_nan=False))
    costs, sense = [end for end in ends if isinstance(end, int)], -1 if maximise else 1
    assert document["instances"][0]["best"] == (sense * min(costs) if costs else None)
    for run, end in zip(document["runs"], ends):
        if isinstance(end, int):
            assert (run["cost"], run["objective"]) == (end, sense * end)
            assert (run["gap"] > 0, run["hit"]) == (end > min(costs), end == min(costs))
        else:
            assert (run["cost"], run["objective"], run["gap"]) == (None, None, None)
            assert (run["hit"], run["violations"]) == (False, end or {})
    assert tables.report_tables(comparison)


def test_infeasible_runs_are_counted_apart_from_failures(tmp_path):
    unfit = [{"cover": 2, "rest": 1}, {"cover": 4}, {"cover": 5}]
    comparison = comparison_of({"a": [5, 5, 5, 5, 5], "b": [6, *unfit, None]})
    last = comparison.standings[-1]
    assert (last.algorithm, last.infeasible, last.failed) == ("b", 3, 1)
    assert [tables.summary(last)[k] for k in ("best", "median", "worst")] == [
        *("20%", "infeasible", "failed")
    ]
    assert "b: 3 of 5 infeasible" in comparison.verdict
    assert "breaks cover by 2, rest by 1" in " ".join(comparison.to_dict()["notes"])
    comparison.export(tmp_path / "runs.csv")
    rows = list(csv.DictReader((tmp_path / "runs.csv").read_text("utf-8-sig").splitlines()))
    assert [row["violation"] for row in rows[5:]] == ["0.0", "3.0", "4.0", "5.0", ""]


@pytest.mark.parametrize("suffix", ["csv", "json", "md", "html"])
def test_without_a_feasible_run_violation_decides(tmp_path, suffix):
    comparison = comparison_of({"far": [{"rule": 9}] * 5, "near": [{"rule": 1}] * 5}, reference=7)
    assert comparison.verdict.startswith("No run found a feasible solution")
    assert comparison.winner == "near"
    comparison.export(tmp_path / f"out.{suffix}")
    assert "infeasible" in (tmp_path / f"out.{suffix}").read_text("utf-8")


def test_a_store_of_a_maximised_model_opens(request, tmp_path):
    fixture = request.config.rootpath / "tests/fixtures/comparison-1-model.sqlite"
    runs = Comparison.load(shutil.copy(fixture, tmp_path)).runs
    assert [(run.objective, run.violations) for run in runs] == [(18, {}), (None, {"few": 2})]


def test_a_maximised_reference_and_target_are_objectives():
    comparison = comparison_of({"a": [-200, -198, -150]}, reference=200, within=1, maximise=True)
    document = comparison.to_dict()
    assert [(run["gap"], run["hit"]) for run in document["runs"]] == [
        *((0, True), (1, True), (25, False))
    ]
    assert document["instances"][0]["target"] == pytest.approx(198, abs=0.01)
    assert document["notes"][0].startswith("Gaps are to the given reference, 200.")


@pytest.mark.parametrize(
    ("text", "maximise"),
    [
        ("instance,objective,status\nnet,200,optimal\n", True),
        ("instance,objective,status\nnet,-200,optimal\n", False),
        ("instance,best known\nnet,200\n", True),
        ("instance,cost\nnet,-200\n", True),
        ("instance,cost,objective\nnet,-200,200\n", True),
        ("instance,cost,objective\nnet,-200,cheapness\n", False),
    ],
)
def test_a_table_gives_objectives_unless_it_says_cost(tmp_path, text, maximise):
    (tmp_path / "known.csv").write_text(text)
    comparison = comparison_of({"a": [-150]}, reference=tmp_path / "known.csv", maximise=maximise)
    assert comparison.standings[0].best_gap == 25


@pytest.mark.parametrize(
    ("costs", "gaps"),
    [
        ([-10, -5, 0, 10], [0, 50, 100, 200]),
        ([0, 0, 2, 4], [0, 0, 50, 100]),
        ([math.fsum([0.1, 0.2, -0.3]), 2, 4], [0, 50, 100]),
        ([-5e-17, 0, 4], [0, 0, 100]),
        ([1e-12, 2e-12], [0, 100]),
        ([1, 1e12], [0, 1e14 - 100]),
    ],
)
def test_gaps_suit_costs_of_any_sign(costs, gaps):
    runs = comparison_of({"a": costs}).to_dict()["runs"]
    assert [run["gap"] for run in runs] == pytest.approx(gaps)
