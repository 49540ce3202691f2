"""Pins and move costs, against brute force."""

import itertools
import json
import math

import numpy as np
import pytest

from son_meta import InfeasibleError, InputError, Interrupted, Observer, Result
from son_meta.cli.main import main
from son_meta.overlay import Instance, Replan, evaluate, generate, replan
from tests import circuit_truth, truth

TODAY = {"a": "P", "b": "Q", "c": "R"}


def small(**changes):
    return Instance(
        endsystems=["a", "b", "c"],
        providers=["P", "Q", "R"],
        access=[[5, 1, None], [9, 2, 3], [9, 1, 4]],
        transport=np.ones((3, 3)),
        demand=np.ones((3, 3)) - np.eye(3),
    ).replace(**changes)


def drawn(instance, seed):
    """A current design that is mostly on usable links, pins, a move cost, and every design."""
    rng, (m, n) = np.random.default_rng(seed), instance.access.shape
    homes = (rng.random((m, n)) + 0.8 * np.isfinite(instance.attachment_cost)).argmax(axis=1)
    known = np.arange(m) < max(1, m - rng.integers(2))
    kept = known & (rng.random(m) < 0.25)
    designs = np.array([*itertools.product(range(n), repeat=m)])
    designs = designs[(designs == homes)[:, kept].all(axis=1)]
    today = {instance.endsystems[i]: instance.providers[homes[i]] for i in np.flatnonzero(known)}
    keep = [instance.endsystems[i] for i in np.flatnonzero(kept)]
    moved = ((designs != homes) & known).sum(axis=1)
    return today, keep, float(rng.choice([0, 2.5, 10, 60, 1e6])), designs, moved


@pytest.mark.parametrize("algorithm", ["auto", "exact", "sa", "greedy", "nearest"])
@pytest.mark.parametrize("kind", ["linear", "access offers", "circuits"])
def test_results_and_bounds_hold_for_the_problem_as_restricted(kind, algorithm):
    solved = proven = 0
    for seed in range(30 if kind == "linear" else 12):
        if kind == "linear":
            instance = truth.awkward(seed)
        else:
            instance = circuit_truth.tangled(seed, routed=kind == "circuits")
        try:
            today, keep, charge, designs, moved = drawn(instance, seed)
        except InfeasibleError:
            continue
        if kind == "linear":
            costs = truth.plain_costs(instance, designs)
        else:
            costs = np.array([circuit_truth.best_along_any_routes(instance, u) for u in designs])
        least = (costs + charge * moved).min()
        settings = {"keep": keep, "move_cost": charge, "algorithm": algorithm}
        if least == math.inf:
            with pytest.raises(InfeasibleError):
                replan(instance, today, evaluations=1000, **settings)
            continue
        budget = (
            2000
            if algorithm not in ("auto", "exact")
            else 1_000_000
            if kind == "circuits"
            else 200_000
        )
        result = replan(instance, today, evaluations=budget, **settings)
        solved += 1
        count = sum(result.assignment[site] != today[site] for site in today)
        assert all(result.assignment[site] == today[site] for site in keep)
        assert result.cost == pytest.approx(evaluate(instance, result).cost)
        assert result.total_cost == pytest.approx(result.cost + charge * count)
        assert result.trace[-1].cost == pytest.approx(result.total_cost)
        assert result.total_lower_bound <= least * (1 + 1e-9) + 1e-9
        rivals = costs[moved <= count] if charge else costs
        assert result.lower_bound <= rivals.min() * (1 + 1e-9) + 1e-9
        proven += result.optimal
        if result.optimal or algorithm == "auto":
            assert result.total_cost == pytest.approx(least)
    assert solved >= 4
    assert proven > solved / 2 or algorithm != "exact"


def test_lemma_1_proves_nothing_once_moving_has_a_price():
    instance = small(access=[[1, 9, 9], [1, 9, 9], [1, 9, 9]])
    result = replan(instance, TODAY, move_cost=1000)
    assert (result.moves, result.optimal) == ((), True)


def test_nearest_leaves_an_idle_endsystem_where_moving_costs():
    today = {"a": "P", "b": "P"}
    result = replan(small(demand=np.zeros((3, 3))), today, move_cost=1, algorithm="nearest")
    assert result.assignment == today | {"c": "Q"}


def test_a_short_search_is_no_worse_than_today():
    instance = generate(40, 10)
    today = replan(instance, {"E1": "P1"}, evaluations=200_000)
    assert replan(instance, today, algorithm="sa", evaluations=10).cost <= today.cost


@pytest.mark.parametrize(
    ("today", "changes", "settings", "error", "words"),
    [
        (TODAY, {"endsystems": ["a", "b", "Cork"]}, {"keep": ["Corck"]}, InputError, "mean 'Cork'"),
        ({"a": "P"}, {}, {"keep": ["b"]}, InputError, "does not attach it"),
        ({"a": "Z"}, {}, {"keep": "A"}, InfeasibleError, "'a' on 'Z': .* no such provider"),
        ({"a": "R"}, {}, {"keep": ["a"]}, InfeasibleError, "'a' on 'R': .* no link"),
        (TODAY, {"max_providers": 1}, {"keep": ["a", "b"]}, InfeasibleError, "on 2 providers"),
        (TODAY, {"provider_capacity": [1, 9, 9]}, {"keep": ["a"]}, InfeasibleError, "load of 2"),
        (TODAY, {"transport": None}, {"keep": ["a", "b"]}, InfeasibleError, "'b' kept in place"),
        (TODAY, {}, {"keep": ["a"], "start": dict.fromkeys("abc", "Q")}, InputError, "moves 'a'"),
        (TODAY, {}, {"move_cost": -1}, InputError, "move cost is -1"),
        (TODAY, {}, {"move_cost": math.nan}, InputError, "move cost is nan"),
        ({"x": "P"}, {}, {}, InputError, "attaches no endsystem"),
        (["P"], {}, {}, InputError, "must map"),
    ],
)
def test_what_cannot_be_done_is_refused_with_its_cause(today, changes, settings, error, words):
    with pytest.raises(error, match=words):
        replan(small(**changes), today, **settings)


def test_ctrl_c_gives_a_replan_too():
    class Impatient(Observer):
        def progressed(self, progress):
            raise KeyboardInterrupt

    with pytest.raises(Interrupted) as caught:
        replan(
            generate(30, 9), {"E1": "P1"}, keep=["E1"], algorithm="tabu", time_limit=30,
            observers=[Impatient()],
        )  # fmt: skip
    assert caught.value.result.kept == ("E1",)


@pytest.fixture
def command(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    small().save("small.json")
    (tmp_path / "today.csv").write_text("endsystem,provider\na,P\nb,Q\nc,R\n")
    (tmp_path / "old.csv").write_text("endsystem,provider\nA,p\nb,Gone\nclosed,P\n")

    def run(line, status=0):
        assert main(line.split()) == status
        return capsys.readouterr()

    return run


def test_the_command_shows_the_charge_apart_and_its_result_reopens(command):
    shown = command("solve small.json --current today.csv --keep a --move-cost 3 --out new.json")
    assert "Cost 36.00, proven optimal among designs that keep 1 endsystem in place" in shown.out
    assert "Moving 1 endsystem at 3.00 each adds 3.00: 39.00 in all" in shown.out
    assert Result.load("new.json").cost == 36
    assert Replan.load("new.json").moves == (("c", "R", "Q"),)
    assert json.loads(command("evaluate small.json new.json --json").out)["cost"] == 36
    assert "Moving 0" in command("solve small.json --current new.json --move-cost 99").out


def test_an_outdated_design_is_told_of(command):
    document = json.loads(command("solve small.json --current old.csv --move-cost 99 --json").out)
    assert document["moves"] == [{"endsystem": "b", "before": "Gone", "after": "Q"}]
    assert (document["saving"], document["total_cost"]) == (None, 36 + 99)
    assert [note.split(": ")[-1] for note in document["notes"]] == ["'c'", "'closed'", "'b'"]


@pytest.mark.parametrize("flag", ["--keep a", "--move-cost 0"])
def test_the_flags_need_a_current_design(command, flag):
    assert "--current FILE" in command(f"solve small.json {flag}", status=2).err


def test_a_stored_replan_and_its_workbook_open(request):
    fixtures = request.config.rootpath / "tests" / "fixtures"
    instance = Instance.load(fixtures / "instance-2-units.json")
    assert instance.units["currency"] == "EUR" and instance.positions["Paris"]
    stored = Replan.load(fixtures / "replan-1.json")
    assert (stored.kept, len(stored.moves)) == (("Depot Milan",), 2)
    assert (stored.cost, stored.total_cost) == (12_620, 12_820)
    design = evaluate(instance, fixtures / "report-1.xlsx")
    assert (design.cost, design.routes) == (stored.cost, stored.routes)


def test_a_replan_read_as_a_plain_result_claims_no_proof(request):
    path = request.config.rootpath / "tests" / "fixtures" / "replan-1.json"
    whole, plain = Replan.load(path), Result.load(path)
    assert whole.lower_bound is not None
    assert (plain.cost, plain.lower_bound, plain.optimal) == (whole.cost, None, False)
