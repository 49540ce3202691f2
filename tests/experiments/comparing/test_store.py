import contextlib
import shutil
import sqlite3
import threading
from dataclasses import replace
from pathlib import Path

import pytest

import son_meta
from son_meta import Comparison, InputError
from son_meta.experiments.comparing.entries import read_entries
from son_meta.experiments.comparing.plan import Case, Plan
from son_meta.experiments.comparing.record import RunRecord
from son_meta.experiments.comparing.store import Store
from son_meta.search.budget import Budget
from tests.dial import Dial

FIXTURE = Path(__file__).parents[2] / "fixtures" / "comparison-1.sqlite"
CASE = Case("net", None, "hash", None)


def reused(path, **changes):
    """Store a made-up run for each slot of a plan, and return how many were there already."""
    plan = replace(Plan([CASE], read_entries("sa,ga"), 3, 0, Budget(evaluations=9)), **changes)
    with Store(path, writing=True) as store:
        store.begin(
            plan, dict.fromkeys(plan.cases, Dial()), {"reference": {}, "within": 0, "alpha": 0.05}
        )
        held = {run.seed for run in store.runs()}
        missing = [slot for slot in plan if slot.seed not in held]
        for slot in missing:
            store.save(slot, RunRecord.from_dict(slot, {"stop": "finished", "cost": 1.0}))
    return len(plan) - len(missing)


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({}, 6),
        ({"runs": 5}, 6),
        ({"entries": "tabu,renamed=ga,sa,sa"}, 6),
        ({"entries": "sa:r_c=0.5,ga:neighbourhoods=swap"}, 0),
        ({"cases": [CASE._replace(name="new", digest="new"), CASE]}, 6),
        ({"cases": [CASE._replace(digest="changed")]}, 0),
        ({"budget": Budget(evaluations=10)}, 0),
        ({"budget": Budget(evaluations=9, time_limit=1.0)}, 0),
        ({"seed": 1}, 0),
    ],
)
def test_only_equal_runs_are_reused_and_none_is_lost(tmp_path, changes, expected):
    path = tmp_path / "runs.sqlite"
    if "entries" in changes:
        changes = {"entries": read_entries(changes["entries"])}
    assert reused(path) == 0
    assert reused(path, **changes) == expected
    assert reused(path) == len(Comparison.load(path)) == 6
    assert list(tmp_path.iterdir()) == [path]


def test_an_edited_plugin_runs_again(tmp_path, fresh_registry):
    found = []
    for search in (lambda search: None, lambda search: None, lambda search: search.randomise()):
        son_meta.register(son_meta.Algorithm("mine", search))
        found.append(reused(tmp_path / "runs.sqlite", entries=read_entries("mine")))
    assert found == [0, 3, 0]


@pytest.mark.parametrize("name", [FIXTURE.name, "comparison-1-code.sqlite"])
def test_the_first_format_still_opens(tmp_path, name):
    comparison = Comparison.load(shutil.copy(FIXTURE.with_name(name), tmp_path), within=1000)
    assert [run.algorithm for run in comparison.runs] == ["sa", "sa", "greedy", "greedy"]
    assert all(run.trace[-1, 2] == run.cost for run in comparison.runs)
    assert [standing.hits for standing in comparison.standings] == [2, 2]


def test_a_stored_suite_opens_by_problem(tmp_path):
    stored = shutil.copy(FIXTURE.with_name("comparison-1-suite.sqlite"), tmp_path)
    suite = Comparison.load(stored).suite
    assert [entry.algorithm for entry in suite.overall] == ["sa", "greedy"]
    assert [standing.runs for standing in suite.problems["qap"]] == [4, 4]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("PRAGMA user_version = 2", "has version 2"),
        ("PRAGMA application_id = 0", "not a store"),
        (b"my notes, which are no database", "cannot use it as a store"),
        (b"x", "not a store"),
    ],
)
def test_another_file_is_refused_untouched(tmp_path, content, words):
    path = Path(shutil.copy(FIXTURE, tmp_path))
    if isinstance(content, bytes):
        path.write_bytes(content)
    else:
        with contextlib.closing(sqlite3.connect(path)) as database:
            database.execute(content)
    before = path.read_bytes()
    with pytest.raises(InputError, match=words):
        reused(path)
    assert path.read_bytes() == before


def test_opening_waits_for_another_writer_of_a_new_store(tmp_path):
    path = tmp_path / "new.db"
    with Store(path, writing=True):
        pass
    with contextlib.closing(sqlite3.connect(path, check_same_thread=False)) as other:
        other.execute("BEGIN IMMEDIATE")
        release = threading.Timer(0.2, other.rollback)
        release.start()
        with Store(path, writing=True):
            assert not other.in_transaction
        release.join()
