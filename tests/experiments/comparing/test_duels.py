"""Findings on cost and on speed, and the chance of a false one."""

import itertools
import math
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from son_meta.experiments.comparing import duels
from son_meta.experiments.comparing.standings import Pair
from son_meta.search.budget import Budget
from tests.experiments.fakes import comparison_of

WON, LOST = {"a": [1] * 10, "b": [2] * 10}, {"a": [2] * 10, "b": [1] * 10}


def hitting(times):
    return [(1, 200, time, 100) for time in times]


def has_finding(comparison):
    return any(pair.significant for pair in [*comparison.pairs, *comparison.speed_pairs])


@pytest.mark.parametrize("astray", [[], [(1, 200, 990, 100)], [(1, 200, 50, 101)]])
def test_an_entry_that_is_three_times_sooner_in_nearly_every_run_is_named(astray):
    quick = hitting(range(100, 220, 10))[len(astray) :] + astray
    slow = {"b": hitting(range(300, 660, 30)), "c": hitting(range(310, 670, 30))}
    comparison = comparison_of({**slow, "a": quick, "d": [150] * 12})
    assert (comparison.winner, comparison.to_dict()["soonest"]) == (None, "a")
    assert comparison.verdict.startswith("a is soonest: it reaches the target before b, c and d")
    assert "evaluations, against 465 for b)" in comparison.verdict


def test_a_miss_is_later_than_any_hit_however_soon_its_run_ends():
    comparison = comparison_of({"a": hitting([999] * 8), "b": [(1, 101)] * 8})
    assert (comparison.winner, comparison.soonest) == ("a", "a")


def test_the_winner_need_not_be_soonest():
    comparison = comparison_of({"a": hitting([500] * 9), "b": [(1, 200, 30, 101)] * 9}, within=2)
    assert (comparison.winner, comparison.soonest) == ("a", "b")
    assert comparison.to_dict()["early_lead"] == {"algorithm": "b", "after": 200}
    assert comparison.verdict.endswith("200 evaluations into these runs, b is ahead.")


def test_an_early_lead_is_not_claimed_from_a_few_runs_or_between_equals():
    early = (1, 200, 30, 101, 500, 100)
    assert comparison_of({"a": hitting([500] * 9), "b": [early] * 9}).early_lead is None
    mixed = comparison_of({"a": hitting([400] * 9), "b": [early] * 3 + hitting([500] * 6)})
    assert (mixed.soonest, mixed.early_lead) == ("a", None)


@pytest.mark.parametrize(("wins", "losses", "winner"), [(12, 4, None), (13, 4, "a"), (6, 0, "a")])
def test_where_speed_adds_nothing_cost_has_the_whole_level(wins, losses, winner):
    instances = [{"a": [1], "b": [2]}] * wins + [{"a": [2], "b": [1]}] * losses
    assert comparison_of(*instances).winner == winner


def test_where_costs_tie_speed_has_the_whole_level():
    comparison = comparison_of({"a": hitting([2, 3, 4, 5]), "b": hitting([6, 7, 8, 9])})
    assert comparison.speed_pairs[0].adjusted_p_value == pytest.approx(2 / math.comb(8, 4))


def test_instances_that_tie_do_not_undo_a_clear_lead():
    alone = comparison_of(*[WON] * 5).pairs[0].p_value
    assert (
        comparison_of(*[WON] * 5, *[{"a": [1] * 10, "b": [1] * 10}] * 7).pairs[0].p_value == alone
    )
    noise = [dict(zip("ab", draw)) for draw in np.random.default_rng(0).random((7, 2, 10)) + 1]
    assert comparison_of(*[WON] * 5, *noise).winner == "a"


def test_many_runs_do_not_outvote_instances_that_disagree():
    (pair,) = comparison_of(*[WON] * 12, *[LOST] * 4).pairs
    assert (pair.test, round(pair.p_value, 3)) == ("Wilcoxon signed-rank", 0.077)


def test_no_more_than_the_level_of_all_dealings_of_the_same_runs_give_a_finding():
    # Cost and speed are unrelated here, so tests that each took the whole level would exceed it.
    times = [50, 90, 20, 70, 30, 100, 10, 60, 80, 40]
    runs = [(1, 200, time, 100 + k / 100) for k, time in enumerate(times)]
    findings = []
    for others in itertools.combinations(runs[1:], 4):
        own = [runs[0], *others]
        dealt = {"a": own, "b": [run for run in runs if run not in own]}
        findings.append(has_finding(comparison_of(dealt, within=1)))
    assert 0 < np.mean(findings) <= 0.05


@pytest.mark.parametrize(("instances", "entries", "runs"), [(1, 4, 10), (12, 2, 3)])
def test_equal_algorithms_are_told_apart_no_more_often_than_the_level(instances, entries, runs):
    rng, trials = np.random.default_rng(0), 60
    draws = rng.integers((2, 1), (999, 4), (trials, instances, entries, runs, 2))
    findings = sum(
        has_finding(
            comparison_of(*({k: list(map(tuple, v)) for k, v in zip("abcd", own)} for own in draw))
        )
        for draw in draws
    )
    assert findings <= 0.05 * trials + 2 * math.sqrt(0.05 * 0.95 * trials)


def test_under_a_time_limit_the_same_runs_come_in_an_order_that_favours_no_entry():
    turns = comparison_of(*[{"a": [1] * 2, "b": [1] * 2}] * 300).plan
    timed = replace(turns, budget=Budget(time_limit=1.0))
    assert sorted(slot.seed for slot in timed) == sorted(slot.seed for slot in turns)
    labels = "".join(slot.entry.label for slot in timed)
    orders = Counter(labels[k : k + 4] for k in range(0, len(labels), 4))
    assert len(orders) == 6 and min(orders.values()) > 30


@pytest.mark.parametrize(
    ("apart", "expected"),
    [("", ["abcd"]), ("ac ad", ["ab", "bcd"]), ("ab ad bd", ["bc", "cd"]), ("ab bc cd", [])],
)
def test_groups_hold_no_two_entries_that_are_told_apart(apart, expected):
    tested = [Pair(*two, "", 1, 0, 0, True) for two in apart.split()]
    assert ["abcd"[g.start : g.stop] for g in duels.groups("abcd", tested)] == expected
