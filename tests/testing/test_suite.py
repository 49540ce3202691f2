from pathlib import Path

import pytest

import son_meta
from son_meta.host.registry import registry
from son_meta.testing import assert_conforms, check
from son_meta.testing.algorithms import RULES, check_algorithm
from son_meta.testing.problems import check_problem
from son_meta.testing.rules import Rule, Violation
from son_meta_plugins.problems.classics.gap import Gap

BROKEN = Path(__file__).with_name("broken_plugins.py")
FAULTS = {
    "segfaults": (Rule.SURVIVES, "crashed the process"),
    "numpy_random": (Rule.REPEATABLE, "two runs from one seed differ"),
    "clock_random": (Rule.REPEATABLE, "two runs from one seed differ"),
    "never_asks": (Rule.BUDGET, "299 evaluations too many"),
    "never_stops": (Rule.BUDGET, "search.running()"),
    "refunds_itself": (Rule.BUDGET, "count of its evaluations"),
    "ends_infeasible": (Rule.FEASIBLE, "last solution is infeasible"),
    "cooks_the_books": (Rule.COST, "best solution is booked at"),
    "false_bound": (Rule.BOUND, "but a solution costs"),
    "needs_two_endsystems": (Rule.SURVIVES, "'one endsystem'"),
    "overflows": (Rule.COMPILED, "as Python and as machine code"),
    "does_not_compile": (Rule.COMPILED, "broken_plugins.py, line"),
    "WrongDelta": (Rule.DELTAS, "for move ("),
    "StaleApply": (Rule.DELTAS, "for move ("),
    "NoMoves": (Rule.DELTAS, "no sampled move"),
    "WrongScan": (Rule.SCANS, "scan gave"),
    "PartialScan": (Rule.SCANS, "leaves out move (0,"),
    "WrongPlacements": (Rule.PLACEMENTS, "announces"),
    "OwnDice": (Rule.REPEATABLE, "two runs from one seed differ"),
    "InfeasibleStart": (Rule.FEASIBLE, "randomise gave an infeasible"),
    "NoisyCost": (Rule.COST, "the evaluator's cost is"),
    "HighBound": (Rule.BOUND, "0.5, but a solution costs 0"),
    "UnseededStart": (Rule.REPEATABLE, "one seed"),
    "OneWayAssignment": (Rule.ASSIGNMENT, "JSON"),
}


@pytest.fixture(scope="module")
def verdicts():
    son_meta.register(BROKEN)
    try:
        return check(*FAULTS, "chatty")
    finally:
        registry.cache_clear()


def failures(verdicts, name):
    own = [verdict for verdict in verdicts if verdict.subject.split()[1] == name]
    assert own
    return {verdict.rule: verdict.message for verdict in own if verdict.status == "failed"}


@pytest.mark.parametrize("name", FAULTS)
def test_a_broken_plugin_fails_its_rule_and_no_other(verdicts, name):
    rule, words = FAULTS[name]
    failed = failures(verdicts, name)
    assert list(failed) == [rule], failed
    assert words in failed[rule]


def test_every_rule_has_a_broken_plugin():
    assert {rule for rule, _ in FAULTS.values()} == set(Rule)


def test_a_sound_plugin_passes_after_others_have_crashed(verdicts):
    assert {v.status for v in verdicts if v.subject == "algorithm chatty"} == {"passed"}


def test_a_hang_is_ended_and_named(fresh_registry):
    son_meta.register(BROKEN)
    failed = failures(check("spins", timeout=0.5), "spins")
    assert "still running after 0.5 s" in failed[Rule.BUDGET]


def test_an_algorithm_that_no_sample_fits_fails_in_pytest(fresh_registry):
    son_meta.register(son_meta.Algorithm("lost", lambda search: None, problem="chess"))
    with pytest.raises(AssertionError, match=r"algorithm lost fails .* no registered problem"):
        assert_conforms("lost")


def test_every_built_in_conforms(fresh_registry):
    plugins = registry().plugins.values()
    names = [plugin.name for plugin in plugins if plugin.origin.startswith("son-meta ")]
    verdicts = check(*names)
    assert [verdict for verdict in verdicts if verdict.message] == []
    algorithms = "sa tabu ga greedy exact auto ils vns lahc tempering alns"
    expected = {f"algorithm {name}" for name in algorithms.split()}
    expected |= {"problem qap", "problem overlay", "neighbourhood swap of qap"}
    assert expected <= {verdict.subject for verdict in verdicts}


def test_an_unknown_name_gets_a_suggestion():
    with pytest.raises(son_meta.InputError, match="did you mean 'tabu'"):
        check("taboo")


def test_algorithms_that_passed_in_release_1_still_do(fresh_registry):
    son_meta.register(path := BROKEN.with_name("release_1_plugins.py"))
    verdicts = check(str(path))
    assert {verdict.status for verdict in verdicts} == {"passed"}
    (warned,) = (verdict for verdict in verdicts if verdict.message)
    assert warned.subject == "algorithm root_of_cost" and "on the maxcut sample" in warned.message


def test_with_no_feasible_solution_penalties_are_audited_and_no_rule_is_broken(fresh_registry):
    son_meta.register(BROKEN)
    hopeless = Gap([[1, 4], [2, 5], [3, 6]], [[2, 2]] * 3, [2, 3])
    for name in ("sa", "tabu", "ga", "greedy"):
        assert {*check_algorithm(registry().algorithm(name), hopeless)} == {*RULES}
    assert Rule.COST in [*check_problem(hopeless)]
    cheat = son_meta.Algorithm("cheat", registry().algorithm("cooks_the_books").function)
    with pytest.raises(Violation, match="is booked at"):
        list(check_algorithm(cheat, hopeless))
