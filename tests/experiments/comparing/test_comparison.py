import json
import math

import numpy as np
import pytest

from son_meta import InputError
from son_meta.experiments.comparing.verdict import notes
from tests.experiments.fakes import comparison_of


def test_standings_match_figures_worked_by_hand():
    good, bad = comparison_of({"bad": [110, 120, 130, 140], "good": [100, 100, 102, 104]}).standings
    assert (good.algorithm, good.best_gap, good.median_gap, good.worst_gap) == ("good", 0, 1, 4)
    assert (good.quartiles, good.hits, good.rank, bad.rank) == ((0, 2.5), 2, 1, 2)
    assert good.seconds_to_target == pytest.approx((0.1 + 0.1 + 1 + 1) / 2)
    assert (good.evaluations_to_target, good.evaluations_per_second) == (1100, 1000)
    assert bad.seconds_to_target == math.inf


def test_a_clear_lead_wins_and_a_shared_one_does_not():
    costs = {"a": range(100, 110), "b": range(200, 210), "c": range(200, 210)}
    assert comparison_of(costs).verdict == "a wins: it is better than b and c, at the 5% level."
    shared = comparison_of(costs | {"b": range(100, 110)})
    assert shared.winner is None
    assert "cannot tell a apart from b" in shared.verdict
    assert "a and b are better than c." in shared.verdict


def test_rounding_noise_is_a_tie():
    comparison = comparison_of({"a": [1e6] * 20, "b": [1e6 + 1e-8] * 20})
    assert comparison.pairs[0].p_value == 1
    assert [standing.hits for standing in comparison.standings] == [20, 20]
    assert "all end on the same cost" in comparison.verdict


def test_failures_rank_last_and_are_named():
    comparison = comparison_of({"flaky": [1, 1, *[None] * 18], "steady": [5] * 20})
    assert comparison.winner == "steady"
    assert comparison.standings[1].median_gap == math.inf
    assert "flaky failed in 18 of 20 runs" in comparison.verdict
    assert "flaky, 18 failed runs: it broke <b>" in notes(comparison)


@pytest.mark.parametrize(
    ("costs", "words"),
    [
        ({"a": [1], "b": [2]}, "A single run"),
        ({"a": [1, 2]}, "nothing to compare"),
        ({"a": [None], "b": [None]}, "no verdict"),
        ({"a": [0, 0], "b": [0, 0]}, "same cost"),
        ({"a": [0, 4], "b": [-2, None]}, "cannot tell"),
    ],
)
def test_degenerate_comparisons_have_no_winner_and_strict_json(costs, words):
    document = json.loads(json.dumps(comparison_of(costs).to_dict(), allow_nan=False))
    assert document["winner"] is None
    assert words in document["verdict"]


@pytest.mark.parametrize(
    ("costs", "scoring", "gaps", "hits"),
    [
        ([0, 1, 4], {}, [0, 25, 100], 1),
        ([-10, -9], {}, [0, 10], 1),
        ([90, 110], {"reference": 100}, [-10, 10], 1),
        ([5000.004, 5050], {"reference": 5000.0}, [0, 1], 1),
        ([100, 101, 102], {"within": 1}, [0, 1, 2], 2),
        ([100, 120], {"reference": "bound", "bound": 80}, [25, 50], 1),
    ],
)
def test_gaps_and_hits_follow_the_reference(costs, scoring, gaps, hits):
    runs = comparison_of({"a": costs}, **scoring).to_dict()["runs"]
    assert [run["gap"] for run in runs] == pytest.approx(gaps)
    assert sum(run["hit"] for run in runs) == hits


def test_references_come_from_a_table(tmp_path):
    table = tmp_path / "known.csv"
    table.write_text("Instance,cost,arguments\nnet,50,\nnet,70,--max-providers 2\nother,1,\n")
    comparison = comparison_of({"a": [100]}, {"a": [7]}, reference=table)
    assert [run["gap"] for run in comparison.to_dict()["runs"]] == [100, 0]
    for text, words in [("x,y\n", "no column"), ("instance,cost\nnet,nan\n", "not a number")]:
        table.write_text(text)
        with pytest.raises(InputError, match=words):
            comparison_of({"a": [100]}, reference=table)


@pytest.mark.parametrize(
    ("text", "cost"),
    [
        ("instance;cost\nnet;50,5\nother;unknown\n", 50.5),
        ("Known costs\n\nInstance\tBest known\n NET \t12,000.5\n", 12000.5),
        ('cost,instance\n-80,net\n1,NET\n"Total"\n', -80),
    ],
)
def test_references_are_read_like_other_tables(tmp_path, text, cost):
    (tmp_path / "known.csv").write_text(text, encoding="utf-16")
    assert comparison_of({"a": [100]}, reference=tmp_path / "known.csv").reference == {"net": cost}


def test_runs_meet_only_on_their_own_instance():
    instances = [{"a": [10**k] * 3, "b": [10**k + 1] * 3} for k in range(3)]
    few = comparison_of(*instances)
    assert (few.winner, few.pairs[0].test) == ("a", "stratified Mann-Whitney U")


def test_targets_are_counted_over_runs_and_instances():
    near, far = (
        {"a": [100, 100], "b": [101.5, None]},
        {"a": [(1, 10.6, 500, 10)] * 2, "b": [20, 20]},
    )
    grid, shares = comparison_of(near, far).scores.attainment(timed=False)
    reached = 2 * 1 + 2 * 8 * (grid >= 100) + 2 * 7 * (grid >= 500)
    assert shares["a"] == pytest.approx(100 * reached / 32)
    assert shares["b"] == pytest.approx(100 * 3 * (grid >= 100) / 32)


def test_curves_follow_the_traces():
    grid, curves = comparison_of({"a": [100, 100], "b": [150, 150]}).scores.curves(timed=False)
    assert curves["a"].median.tolist() == np.where(grid < 100, 101, 0).tolist()
    assert curves["b"].median[-1] == 50
