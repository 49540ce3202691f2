import collections
import itertools

import pytest

import son_meta
from son_meta import InputError, PluginError
from son_meta.overlay import Instance, generate
from tests.dial import BEST_X, LOWEST, Dial


def tune(instances=None, algorithm="turn", **options):
    options = {"trials": 8, "runs": 4, "evaluations": 10} | options
    return son_meta.tune(instances or Dial(), algorithm, **options)


def dials(count, bias=0.0):
    return [Dial(f"dial{k}", bias, offset=k) for k in range(count)]


def test_it_finds_the_best_value_and_the_parameter_that_matters(tasks, capfd):
    tuning = tune(trials=40, runs=16)
    assert tuning.improved
    assert tuning.params["x"] == pytest.approx(BEST_X, abs=0.03)
    assert tuning.importances["x"] > 2 * tuning.importances["idle"]
    assert capfd.readouterr() == ("", "")

    first = tuning.trials[0]
    assert (first.state, first.setting.params["x"]) == ("complete", 0.9)
    tuning = tune(trials=30, runs=16, sampler="random")
    others = tuning.trials[1:]
    pruned = [trial for trial in others if trial.state == "pruned"]
    assert len(pruned) >= 10
    assert all(len(trial.gaps) < 16 and trial.gap > tuning.winner.trial.gap for trial in pruned)


def test_a_score_is_the_mean_gap_over_the_same_runs_under_the_same_budget(tasks):
    problems = [Dial("cheap"), Dial("dear", offset=50_000)]
    tuning = tune(problems, trials=4, runs=2)
    searched, costs = tasks[: 4 * 4], collections.defaultdict(list)
    assert len({(task.problem.name, task.seed) for task in searched}) == 4
    assert {task.budget.evaluations for task in tasks} == {10}
    for task in searched:
        costs[task.problem.name].append(son_meta.solve(task.problem, **task.arguments).cost)
    for k, trial in enumerate(tuning.trials):
        gaps = [100 * (c / min(all_) - 1) for all_ in costs.values() for c in all_[2 * k :][:2]]
        assert trial.gap == pytest.approx(sum(gaps) / 4)


def test_validation_uses_seeds_and_instances_that_chose_nothing(tasks):
    phases = {}
    tuning = tune(dials(8), runs=1, on_progress=lambda s: phases.setdefault(s.phase, len(tasks)))
    race, validation = phases["race"], phases["validation"]
    parts = [tasks[:race], tasks[race:validation], tasks[validation:]]
    seeds = [{task.seed for task in part} for part in parts]
    assert all(seeds)
    assert len(set.union(*seeds)) == sum(map(len, seeds))
    held_out = {problem.name for problem in tuning.plan.held_out}
    assert len(held_out) == 2
    assert held_out.isdisjoint(task.problem.name for task in tasks[:validation])
    assert held_out <= {task.problem.name for task in parts[2]}
    assert "It holds on the held-out instances" in tuning.verdict


def test_the_defaults_are_kept_when_the_winner_fails_on_test_instances(tasks):
    tuning = tune(test=dials(2, bias=0.6))
    assert tuning.validation.duels["fresh seeds"].high < 0 < tuning.validation.duels["held out"].low
    assert not tuning.improved
    assert tuning.params["x"] == 0.9
    assert "worse on the held-out instances. The defaults are kept" in tuning.verdict


def test_defaults_that_always_reach_the_optimum_leave_nothing_to_gain(tasks):
    tuning = tune(generate(3, 2), "sa", trials=3, evaluations=500)
    assert not tuning.improved
    assert "nothing to gain; try a smaller budget" in tuning.verdict


def test_the_defaults_are_kept_when_nothing_matters(tasks):
    tuning = tune(params={"x": 0.5})
    assert {trial.setting.params["x"] for trial in tuning.trials} == {0.5}
    assert (tuning.improved, tuning.params["idle"], tuning.importances) == (False, 10, {})
    assert "not better" in tuning.verdict
    assert "nothing to gain" not in tuning.verdict


def test_a_small_space_is_tried_once(tasks):
    tuning = tune(algorithm="choose", trials=30)
    assert len(tuning.trials) == 6
    assert tuning.params == {"rule": "c", "twice": True}
    assert tuning.warnings == ("no untried setting was found after 6 trials",)


@pytest.mark.parametrize("offset", [-LOWEST, -5 * LOWEST])
def test_zero_and_negative_costs_have_gaps(tasks, offset):
    tuning = tune(Dial(offset=offset), "choose")
    assert tuning.params == {"rule": "c", "twice": True}
    assert min(trial.gap for trial in tuning.trials) == 0 < tuning.trials[0].gap <= 100


def test_the_pareto_front_and_its_cheapest_setting_within_a_gap(tasks):
    options = {"trials": 30, "evaluations": 1000, "params": {"effort": 10_000, "noise": 0}}
    tuning = tune(gap=20, **options)
    front = [(finalist.evaluations, finalist.gap) for finalist in tuning.finalists]
    assert len(front) > 2
    assert all(a[0] < b[0] and a[1] > b[1] for a, b in itertools.pairwise(front))
    assert tuning.evaluations == min(evaluations for evaluations, gap in front if gap <= 20) < 1000
    assert tuning.to_dict()["gap_reached"]
    assert {task.budget.evaluations for task in tasks[-60:]} == {tuning.evaluations}


def test_a_failing_trial_is_reported_and_the_rest_go_on(tasks):
    tuning = tune(Dial(bias=0.2), trials=12, ranges={"x": (0.8, 1)}, params={"breaks_above": 0.9})
    failed = [trial for trial in tuning.trials if trial.state == "failed"]
    assert failed == [trial for trial in tuning.trials if trial.setting.params["x"] > 0.9] != []
    assert tuning.improved
    assert f"{len(failed)} of 12 trials failed; trial {failed[0].number}, with x=" in (
        warning := tuning.warnings[0]
    )
    assert "RuntimeError: the dial broke" in warning


def test_nothing_but_failures_is_an_error(tasks):
    with pytest.raises(PluginError, match=r"with the defaults, failed: .* the dial broke"):
        tune(params={"breaks_above": 0})
    with pytest.raises(PluginError, match=r"every trial but the defaults failed; .* dial broke"):
        tune(trials=500, ranges={"x": (0.95, 1)}, params={"breaks_above": 0.9})
    assert len(tasks) < 100


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"algorithm": "idle"}, "idle has nothing to tune: it has no parameters"),
        ({"algorithm": "choose", "params": {"rule": "a", "twice": True}}, "all its .* are fixed"),
        ({"params": {"x": 0, "idle": 1}}, "no range is declared for noise.* --range noise="),
        ({"trials": 1}, "at least 2"),
        ({"runs": 0}, "runs must be"),
        ({"gap": -1}, "percentage"),
        ({"sampler": "grid"}, "unknown sampler"),
        ({"pareto": True, "evaluations": None, "time_limit": 1}, "--evaluations"),
        ({"hold_out": 1}, "hold out from 0 to 0"),
        ({"test": Dial("twin")}, "twin cannot be a test instance"),
        ({"test": dials(2)[1:], "hold_out": 0}, "not both"),
    ],
)
def test_bad_requests_are_refused_before_any_run(tasks, options, message):
    with pytest.raises(InputError, match=message):
        tune(**options)
    assert not tasks


def test_other_price_units_give_the_same_relative_parameters(tasks):
    def dearer(instance):
        return Instance(
            endsystems=instance.endsystems,
            providers=instance.providers,
            access=1024 * instance.access,
            transport=1024 * instance.transport,
            demand=instance.demand,
        )

    problems = [generate(12, 12, seed=seed) for seed in range(2)]
    options = {"trials": 14, "evaluations": 1500}
    cheap, dear = tune(problems, "sa", **options), tune([*map(dearer, problems)], "sa", **options)
    assert [(t.setting, t.gaps) for t in cheap.trials] == [(t.setting, t.gaps) for t in dear.trials]
    assert cheap.winner.trial.setting == dear.winner.trial.setting
    assert cheap.params == dear.params
    t_0 = [tuning.validation.absolute["tuned"]["t_0"][1] for tuning in (cheap, dear)]
    assert t_0[1] == 1024 * t_0[0]


@pytest.mark.parametrize("algorithm", ["tabu", "ga", "lahc"])
def test_plugins_tune_from_their_declarations(tasks, request, algorithm):
    son_meta.register(request.config.rootpath / "tests/fixtures/late_acceptance.py")
    tuning = tune(generate(10, 10), algorithm, trials=4, evaluations=2000)
    declared = tuning.plan.design.algorithms[algorithm].parameters
    assert not tuning.warnings
    assert [dimension.name for dimension in tuning.plan.space] == list(declared)
    assert tuning.trials[0].setting.params == {name: p.default for name, p in declared.items()}
    assert len({str(trial.setting) for trial in tuning.trials}) == 4
