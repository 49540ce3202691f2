import json
import math
import sqlite3

import numpy as np
import pytest

import son_meta
from son_meta.cli.main import main
from son_meta.experiments.reproducing import experiments, runner
from son_meta.experiments.reproducing import reproduce as module
from son_meta.experiments.reproducing.experiments import Effort, relative_curve
from son_meta.experiments.reproducing.parts import Figure, LargeRow, SmallRow, Table1, Table2
from son_meta.experiments.reproducing.runner import Runner, annealing
from tests.truth import plain_cost

TINY = Effort(
    small_runs=4,
    sizes=(10, 20),
    large_instances=2,
    large_seeds=2,
    rungs_a_doubling=1,
    figure_runs=2,
    figure_k=0.02,
)


@pytest.fixture(autouse=True)
def tiny(monkeypatch):
    monkeypatch.setattr(module, "QUICK", TINY)
    monkeypatch.setattr(module, "FULL", TINY)


@pytest.fixture(scope="module")
def running():
    with Runner(0, None, lambda step, status: None) as opened:
        yield opened


def stored_runs(path):
    database = sqlite3.connect(path)
    try:
        return database.execute("SELECT rowid, key FROM runs").fetchall()
    finally:
        database.close()


def test_a_run_is_one_schedule_of_180_levels_from_a_random_start(running):
    instances = running.draw(1, 30, 30)
    short, long = (running.run(instances, annealing(rep_max))[0] for rep_max in (10, 50))
    assert long.evaluations - short.evaluations == 180 * 40
    assert long.params["t_0"] / long.params["t_f"] == pytest.approx(1e4)
    assert long.trace[0, 2] > 1.2 * long.cost


def test_without_a_budget_a_schedule_runs_as_in_solve(running):
    instances = running.draw(1, 12, 8)
    (run,) = running.run(instances, son_meta.Entry("sa", params={"rep_max": 10}))
    alone = son_meta.solve(*instances.values(), "sa", params={"rep_max": 10}, seed=run.seed)
    assert (run.evaluations, run.solution) == (alone.evaluations, alone.solution)


def test_table_1_counts_against_the_optimum(running):
    table, instances = experiments.table1(running, TINY), running.draw(4, 9, 9)
    optima = np.array([son_meta.solve(instance, "exact").cost for instance in instances.values()])
    for row in table.rows:
        runs = running.run(instances, annealing(row.rep_max))
        costs = np.array([plain_cost(i, run.solution) for i, run in zip(instances.values(), runs)])
        assert row.deviation == pytest.approx(100 * np.mean(costs / optima - 1), abs=1e-9)
        assert row.optima == np.isclose(costs, optima, rtol=1e-9).sum()
    assert [(row.rep_max, row.paper_optima) for row in table.rows[::4]] == [(10, 1), (50, 9)]


def test_table_2_gives_the_first_rep_max_that_finds_lemma_1s_design(running):
    row = experiments.table2(running, TINY).rows[1]
    assert (row.endsystems, row.providers, row.paper_rep_max) == (20, 20, 800)
    instances = running.draw(2, 20, 20, c2=True)
    optima = np.repeat([plain_cost(i, i.access.argmin(axis=1)) for i in instances.values()], 2)

    def always_optimal(rep_max):
        costs = [run.cost for run in running.run(instances, annealing(rep_max), 2)]
        return np.allclose(costs, optima, rtol=1e-9)

    assert always_optimal(row.rep_max)
    assert not always_optimal(row.rep_max // 2)


def test_k_is_fitted_by_series_and_a_difference_is_stated():
    rows = [LargeRow("a", 10, 10, 100, 200), LargeRow("a", 20, 20, 1600, 800)]
    close = Table2(100, [*rows, LargeRow("b", 10, 10, None, 200)])
    assert close.k == {"a": pytest.approx(2), "b": None}
    assert "differs" not in close.finding
    assert "differs" in Table2(100, [LargeRow("a", 10, 10, 5, 200)]).finding
    assert "differs" in Table1(100, [SmallRow(50, 1.0, 80, 0.02, 9)]).finding


def test_a_curve_is_relative_to_its_first_point_and_noise_is_not_agreement():
    curve = relative_curve(0.5, [[90, 110], [45, 55]])
    assert curve.relative_costs == [1, 0.5]
    assert curve.standard_errors == pytest.approx([0, 0.5 * math.hypot(0.1, 0.1)])
    assert "Ours agree" in Figure(4, 0.9, 2, 2, [10, 20], [curve]).finding
    noisy = relative_curve(0.5, [[90, 110], [85, 105]])
    assert "Ours agree" not in Figure(4, 0.9, 2, 2, [10, 20], [noisy]).finding


def test_an_interrupted_run_resumes_to_the_same_result(tmp_path, monkeypatch):
    def interrupt(step, status):
        if step.done == 3:
            raise KeyboardInterrupt

    store = tmp_path / "runs.db"
    with pytest.raises(KeyboardInterrupt):
        son_meta.reproduce("figure5", store=store, on_progress=interrupt)
    before = stored_runs(store)
    resumed = son_meta.reproduce("figure5", store=store)
    assert len(before) == 6
    assert set(before) < set(stored_runs(store))
    monkeypatch.setattr(runner, "MOST_HELD", 8)
    assert resumed == son_meta.reproduce("figure5")


def test_the_command_prints_both_sides_and_writes_images(tmp_path, capsys):
    assert main(["reproduce", "--full", "--out", str(tmp_path)]) == 0
    text = capsys.readouterr().out
    for words in ("6.59%", "fitted k", "Figure 4", "p_α = 0.5", "P = 0.9"):
        assert words in text
    for name in ("table1", "table2", "figure4", "figure5"):
        assert (tmp_path / f"{name}.png").read_bytes().startswith(b"\x89PNG")
    saved, runs = (tmp_path / "results.json").read_text(), stored_runs(tmp_path / "runs.db")
    assert main(["reproduce", "table2", "--full", "--json", "--out", str(tmp_path)]) == 0
    assert json.loads(capsys.readouterr().out)["table2"] == json.loads(saved)["table2"]
    assert stored_runs(tmp_path / "runs.db") == runs


def test_bad_input_is_refused_before_any_run(tmp_path):
    (tmp_path / "file").write_text("mine")
    out = ["--out", str(tmp_path)]
    for flags in (["--jobs", "0"], ["--seed", "-1"], ["--store", str(tmp_path / "file")]):
        assert main(["reproduce", *out, *flags]) == 2
    assert main(["reproduce", "--out", str(tmp_path / "file")]) == 2
    assert (tmp_path / "file").read_text() == "mine"
    with pytest.raises(son_meta.InputError, match="did you mean 'table1'"):
        son_meta.reproduce("table 1")
