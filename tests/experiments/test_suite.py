import json
import logging
import re
from dataclasses import replace

import pytest

import son_meta
from son_meta import Algorithm, InputError, ProblemType
from son_meta.cli.main import main
from son_meta.experiments.suite import Use, members
from tests import dial
from tests.dial import BEST_X, Dial, InlineExecutor
from tests.experiments.fakes import comparison_of


def dials(kind, **settings):
    made = type(kind, (Dial,), {"kind": kind})

    def generate(seed):
        problem = made(**settings)
        problem.seed = seed
        return problem

    return ProblemType(kind, list, generate=generate)


def ending_at(name, costs, **options):
    def run(search):
        if search.problem.kind not in costs:
            raise InputError("[red]not here")
        search.load(search.solution() * 0 + costs[search.problem.kind])

    return Algorithm(name, run, **options)


@pytest.fixture
def tasks(fresh_registry, monkeypatch):
    run = dial.run_inline(monkeypatch)
    opener = "son_meta.experiments.comparing.compare.open_executor"
    monkeypatch.setattr(opener, lambda **_: InlineExecutor(run))
    for kind in "abc":
        son_meta.register(dials(kind))
    return run


def test_every_generator_gives_fixed_instances_that_tuning_never_sees(fresh_registry, caplog):
    son_meta.register(ProblemType("broken", list, generate=lambda seed: 1 / 0))
    son_meta.register(ProblemType("same", list, generate=lambda seed: Dial()))
    with caplog.at_level(logging.WARNING):
        found = members(True, Use.COMPARING)
    assert "leaves out broken" in caplog.text and "leaves out same" in caplog.text
    kinds = {"overlay", "circuits", "qap", "tsp", "cvrp", "maxcut", "flowshop", "gap"}
    assert sorted(member.instance.kind for member in found) == sorted([*kinds] * 4)
    for member in found:
        again = son_meta.generate(member.problem, seed=member.seed, params=member.params)
        assert again.digest() == member.instance.digest()
    assert len({m.instance.digest() for use in Use for m in members("qap", use)}) == 12


@pytest.mark.parametrize("family", ["limit", "fees", "capacity", "sparse"])
@pytest.mark.parametrize("size", [(1, 1), (7, 3), (3, 12)])
def test_each_family_of_overlays_has_a_design_at_any_size(family, size):
    instance = son_meta.generate(
        "overlay", size[0], params={"family": family, "providers": size[1]}
    )
    assert instance.violation(son_meta.solve(instance, "sa", evaluations=10).solution) is None


def test_every_problem_weighs_the_same_and_a_refusal_is_no_loss(tasks, tmp_path, capfd):
    # `bold` wins once by a mile, `steady` twice by a hair, and `narrow` wherever it runs.
    son_meta.register(ending_at("bold", {"a": 10, "b": 1001, "c": 1001}))
    son_meta.register(ending_at("steady", {"a": 9000, "b": 1000, "c": 1000}))
    son_meta.register(ending_at("narrow", {"a": 5}))
    store, long = tmp_path / "runs.db", "x" * 30
    entries = f"bold,steady,narrow,{long}=steady"
    command = ["compare", "--suite", *"abc", "--algorithms", entries, "--runs", "2"]
    command += ["--evaluations", "9", "--store", str(store)]
    assert main([*command, "--json", "--export", str(tmp_path / "report.md")]) == 0
    document = json.loads(capfd.readouterr().out)
    ranks = {"narrow": 1, "steady": 2.5 + 1 / 3, long: 2.5 + 1 / 3, "bold": 2 + 4 / 3}
    for table in (document["suite"]["overall"], document["standings"]):
        assert {row["algorithm"]: row["rank"] for row in table} == pytest.approx(ranks)
    assert not any(standing["failed"] for standing in document["standings"])
    a, b, _ = document["suite"]["problems"]
    assert [s["median_gap"] for s in a["standings"][:2]] == [0, 100]
    assert b["cannot_run"] == {"narrow": "[red]not here"} and not a["cannot_run"]
    assert "narrow is judged on only 1 of the 3 problems" in document["verdict"]
    assert "| cannot run |" in (tmp_path / "report.md").read_text()

    made = len(tasks)
    for again in (command, ["compare", "--store", str(store)]):
        assert main(again) == 0
        report = capfd.readouterr().out
        assert "cannot run" in report and "[red]not here" in report and long in report
        assert max(map(len, report.splitlines())) <= 80
        assert re.search(r"overall rank +1\.00 +2\.83", report)
    assert len(tasks) == made
    assert son_meta.Comparison.load(store).to_dict() == document


def test_four_entries_on_eight_problems_fit_a_screen(tasks, capfd):
    kinds = "abcdefgh"
    for kind in kinds:
        son_meta.register(dials(kind))
    for k, name in enumerate(names := ["first", "second", "third", "fourth"]):
        son_meta.register(ending_at(name, dict.fromkeys(kinds, 1000 + 13 * k)))
    command = f"--algorithms {','.join(names)} --runs 1 --evaluations 9"
    assert main(["compare", "--suite", *kinds, *command.split()]) == 0
    lines = capfd.readouterr().out.splitlines()
    assert len(lines) <= 22 and max(map(len, lines)) <= 80


def test_the_overall_standings_count_infeasible_runs():
    plain = comparison_of({"a": [1, {"rule": 1}], "b": [2, 2]})
    plan = replace(plain.plan, suite={"net": {"problem": "a"}})
    comparison = son_meta.Comparison(plan, None, 0, 0.05)
    comparison.add(plain.runs)
    assert {s.algorithm: s.infeasible for s in comparison.standings} == {"a": 1, "b": 0}
    (problem,) = comparison.to_dict()["suite"]["problems"]
    assert {s["algorithm"]: s["infeasible"] for s in problem["standings"]} == {"a": 1, "b": 0}


def test_tuning_weighs_a_problem_with_small_gaps_like_one_with_large(tasks):
    """Two problems want x = 0.3. The third wants 0.8, and its gaps are twenty times as large."""
    for kind in "ab":
        son_meta.register(dials(kind, offset=19_000))
    son_meta.register(dials("c", bias=0.5))
    settings = {"params": {"noise": 0, "idle": 1}, "trials": 20, "runs": 1, "evaluations": 9}
    tuning = son_meta.tune(suite=[*"abc"], algorithm="turn", **settings)
    assert tuning.params["x"] == pytest.approx(BEST_X, abs=0.12)
    assert {len(trial.gaps) % 3 for trial in tuning.trials} == {0}
    assert {task.problem.seed // 1000 for task in tasks} == {1, 2}


def test_tuning_leaves_out_what_the_algorithm_cannot_run_on(tasks, caplog):
    son_meta.register(Algorithm("only", dial.turn, problem="b"))
    tuning = son_meta.tune(suite=True, algorithm="only", trials=2, evaluations=9)
    assert set(tuning.plan.kinds) == {"b"} and "leaves out tsp" in caplog.text
    with pytest.raises(InputError, match="only solves only b"):
        son_meta.tune(suite="a", algorithm="only")


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("compare --suite net.json", "takes problems, not instances"),
        ("compare --suite --max-providers 3", "no option of a reader"),
        ("compare --suite qap --algorithms sa:neighbourhoods=swop", "swop"),
        ("tune --suite --hold-out 2", "holds out instances of its own"),
        ("tune", "or give --suite"),
    ],
)
def test_what_does_not_go_with_the_suite_is_refused(command, message, capfd, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    assert main(command.split()) == 2
    assert message in capfd.readouterr().err
