import contextlib
import functools
import socket
import sqlite3
import threading
import traceback
from concurrent.futures import ThreadPoolExecutor

import optuna
import pytest

import son_meta
from son_meta import InputError, SonMetaError
from son_meta.experiments.tuning.study import Store, Study, open_study
from son_meta.experiments.tuning.trials import thawed
from tests.dial import Dial


def tune(store, problem=None, **options):
    options = {"trials": 3, "runs": 8, "evaluations": 10} | options
    return son_meta.tune(problem or Dial(), "turn", store=store, **options)


@pytest.fixture
def store(tmp_path):
    return tmp_path / "a 100%?#.db"


def stored(store, name):
    return optuna.load_study(study_name=name, storage=f"sqlite:///{store}")


@pytest.mark.parametrize("pareto", [False, True])
def test_resuming_repeats_no_trial_and_ends_as_if_never_stopped(tasks, store, pareto):
    def interrupt(snapshot):
        if len(snapshot.trials) == 12:
            raise KeyboardInterrupt

    options = {"trials": 15, "pareto": pareto, "evaluations": 200}
    whole = tune(None, **options).to_dict()
    runs = len(tasks)
    with pytest.raises(KeyboardInterrupt):
        tune(store, on_progress=interrupt, **options)
    assert tune(store, **options).to_dict() == whole
    assert tune(store, **options).to_dict() == whole
    assert len(tasks) == 2 * runs
    assert [path.name for path in store.parent.iterdir()] == [store.name]


def test_optuna_reads_the_study_and_more_trials_extend_it(tasks, tmp_path):
    store = tmp_path / "study.db"
    short, long = tune(store), tune(f"sqlite:///{store}", trials=8)
    assert [t.setting for t in long.trials[:3]] == [t.setting for t in short.trials]
    study = stored(store, long.plan.study_name)
    assert [t.params["x"] for t in study.trials] == [t.setting.params["x"] for t in long.trials]
    assert study.best_trial.number == min(long.trials, key=lambda trial: trial.rank).number


def test_other_instances_budgets_or_ranges_get_a_study_of_their_own(tasks, store):
    changes = [{}, {"problem": Dial(offset=1)}, {"evaluations": 11}, {"time_limit": 5}, {"seed": 1}]
    changes += [{"runs": 4}, {"ranges": {"x": (0, 0.5)}}, {"params": {"noise": 1}}]
    for others, change in enumerate(changes):
        seen = []
        tune(store, trials=2, on_progress=seen.append, **change)
        assert (seen[0].resumed, seen[0].other_studies) == (0, others)


def test_a_second_writer_is_stopped(tasks, store):
    def rival(snapshot):
        if len(snapshot.trials) == 1:
            tune(store)

    with pytest.raises(SonMetaError, match="another process is writing the same study"):
        tune(store, on_progress=rival)
    assert len(tune(store).trials) == 3


def test_a_file_of_another_kind_is_refused_and_left_alone(tasks, tmp_path):
    (tmp_path / "notes.txt").write_text("notes " * 100)
    with contextlib.closing(sqlite3.connect(tmp_path / "runs.db")) as database:
        database.execute("create table runs (cost)")
    for name, message in (("notes.txt", "not a database"), ("runs.db", "not an Optuna store")):
        before = (tmp_path / name).read_bytes()
        with pytest.raises(InputError, match=f"{name}: .*{message}"):
            tune(tmp_path / name)
        assert (tmp_path / name).read_bytes() == before


@pytest.mark.parametrize(
    "url",
    [
        "postgresql://me:hunter2@127.0.0.1:{port}/studies",
        "postgresql://me@127.0.0.1:{port}/studies?password=hunter2",
        "postgresql://me:a@hunter2@127.0.0.1:{port}/studies",
        "postgresql://127.0.0.1:{port}/studies?password=a@hunter2",
        "postgresql:/me:hunter2@127.0.0.1:{port}/studies",
        "nosuch://me:hunter2@127.0.0.1:{port}/studies",
    ],
)
def test_no_message_holds_a_password(tasks, url):
    with socket.socket() as refusing, pytest.raises(InputError) as caught:
        refusing.bind(("127.0.0.1", 0))
        tune(url.format(port=refusing.getsockname()[1]))
    assert "hunter2" not in "".join(traceback.format_exception(caught.value))


@pytest.fixture
def first_version(request, tmp_path):
    with contextlib.closing(sqlite3.connect(tmp_path / "old.db")) as database:
        database.executescript((request.config.rootpath / "tests/fixtures/study-1.sql").read_text())
    return tmp_path / "old.db"


def test_the_first_version_opens(first_version):
    with open_study(Store(first_version), "turn-1", pareto=False) as study:
        first, second = thawed(study.trials)
    assert (first.state, first.setting.params["x"], second.number) == ("complete", 0.9, 1)
    assert len(first.measurement.costs) == 2


def test_a_study_of_the_first_release_hands_on_its_settings(tasks, first_version, monkeypatch):
    old = stored(first_version, "turn-1")
    monkeypatch.setattr(Dial, "digest", lambda self: old.user_attrs["plan"]["instances"][0])
    before = old.trials
    for trials in (2, 4):
        tuning = tune(first_version, runs=2, trials=trials)
        assert tuning.trials[1].setting.params == before[1].user_attrs["params"]
    assert tune(None, runs=2).trials[1].setting != tuning.trials[1].setting
    assert stored(first_version, "turn-1").trials == before


def test_a_newer_version_is_refused(first_version):
    stored(first_version, "turn-1").set_user_attr("format", "son-meta-study/2")
    refusal = pytest.raises(InputError, match="has format 'son-meta-study/2'")
    with refusal, open_study(Store(first_version), "turn-1", pareto=False):
        pass


def test_several_tunings_create_one_store_at_once(tmp_path):
    def begin(path, gate, name):
        gate.wait()
        with Store(path).opened() as storage:
            Study(storage, name, False, Store(path))

    path, gate = tmp_path / "new.db", threading.Barrier(4)
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(functools.partial(begin, path, gate), "abcd"))
    assert sorted(optuna.get_all_study_names(f"sqlite:///{path}")) == list("abcd")
