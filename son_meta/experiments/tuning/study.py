"""A study in ordinary Optuna storage. A trial is written once, whole, when it has ended."""

import contextlib
import json
import os
import re
import time
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any
from urllib.parse import quote

import optuna
import sqlalchemy
from optuna.trial import FrozenTrial

from son_meta.errors import InputError, SonMetaError
from son_meta.files import StrPath, check_writable

FORMAT = "son-meta-study/1"
_URL = re.compile(r"^[\w+]{2,}:/|^[^/\\]{2,}:.*@", re.DOTALL)
"""Also matches a mistyped URL, which a message about a file would print with its password."""
_FIRST_TABLES = {"studies", "version_info"}
"""Optuna creates these before its others."""
_CLASH = re.compile(r"already exists|unique|duplicate|deadlock|schema has changed", re.IGNORECASE)
"""What databases say when another process is creating the same tables."""
ATTEMPTS = 40
"""A clash means that the other has made one more of Optuna's dozen tables."""
PAUSE_SECONDS = 0.1
LOCK_SECONDS = 30
_ANY_CODE = {"code": None}


class Store:
    """A SQLite file or a database. `str` gives its name without any password."""

    def __init__(self, location: StrPath) -> None:
        text = os.fspath(location)
        if isinstance(location, str) and _URL.search(text):
            self._url = _parsed(text)
        else:
            self._url = sqlalchemy.URL.create("sqlite", database=text)
        self.path = self._url.database if self._url.get_backend_name() == "sqlite" else None
        """Its file, if it is one."""

    def __str__(self) -> str:
        return self.path or self._url.set(query={}).render_as_string(hide_password=True)

    @contextlib.contextmanager
    def opened(self) -> Iterator[optuna.storages.RDBStorage]:
        with self.explaining(InputError, "cannot open the store"):
            if self.path is not None:
                self._check_file(self.path)
            storage = self._connect()
        try:
            yield storage
        finally:
            with contextlib.suppress(sqlalchemy.exc.SQLAlchemyError):
                storage.remove_session()
                storage.engine.dispose()

    @contextlib.contextmanager
    def explaining(self, kind: type[SonMetaError], doing: str) -> Iterator[None]:
        """Turn whatever a database driver raises into one line that holds no secret."""
        try:
            yield
        except SonMetaError:
            raise
        except Exception as error:
            cause = _root_cause(error)
            message = str(cause).strip().partition("\n")[0]
            if isinstance(cause, ImportError):
                message = f"its database driver is not installed ({message})"
            for secret in self._secrets():
                message = message.replace(secret, "***").replace(quote(secret, safe=""), "***")
            raise kind(f"{self}: {doing}: {message}") from None

    def _connect(self) -> optuna.storages.RDBStorage:
        """Optuna looks for each table and then creates it, with no lock in between."""
        url = self._url.render_as_string(hide_password=False)
        patient = self.path and "timeout" not in self._url.query
        waiting = {"connect_args": {"timeout": LOCK_SECONDS}} if patient else {}
        for _ in range(ATTEMPTS - 1):
            try:
                return optuna.storages.RDBStorage(url, waiting)
            except Exception as error:
                if not _CLASH.search(str(_root_cause(error))):
                    raise
            time.sleep(PAUSE_SECONDS)
        return optuna.storages.RDBStorage(url, waiting)

    def _secrets(self) -> list[str]:
        query = self._url.normalized_query
        passed = [v for key in query if re.search("(?i)pass|pwd", key) for v in query[key]]
        return [secret for secret in (self._url.password, *passed) if secret]

    def _check_file(self, path: str) -> None:
        check_writable(path)
        if Path(path).exists():
            engine = sqlalchemy.create_engine(self._url, poolclass=sqlalchemy.NullPool)
            tables = sqlalchemy.inspect(engine).get_table_names()
            if tables and _FIRST_TABLES.isdisjoint(tables):
                raise InputError(f"{path}: not an Optuna store; name another file with --store")


class Study:
    """The stored trials of one plan, and the measurements that validated them."""

    def __init__(
        self, storage: optuna.storages.BaseStorage, name: str, pareto: bool, store: Store
    ) -> None:
        self._store, self._storage = store, storage
        with store.explaining(InputError, "cannot read the study"):
            self.others = len(set(optuna.get_all_study_names(storage)) - {name})
            """How many other studies the store holds."""
            self._study = optuna.create_study(
                storage=storage,
                study_name=name,
                directions=["minimize"] * (1 + pareto),
                load_if_exists=True,
            )
            self.notes: dict[str, Any] = self._study.user_attrs
            self.trials = self._study.get_trials(deepcopy=False)
        if (found := self.notes.get("format", FORMAT)) != FORMAT:
            raise InputError(f"{store}: {name} has format {found!r}; this version reads {FORMAT!r}")
        self.note({"format": FORMAT})

    def add(self, trial: FrozenTrial) -> None:
        with self._store.explaining(SonMetaError, "cannot save a trial"):
            if len(self._study.get_trials(deepcopy=False)) != len(self.trials):
                raise SonMetaError(f"{self._store}: another process is writing the same study")
            self._study.add_trial(trial)
        self.trials = [*self.trials, trial]

    def predecessor(self, plan: Mapping[str, Any]) -> list[FrozenTrial]:
        """Return the trials of the latest study whose plan differs from this only in its code."""
        wanted = json.loads(json.dumps({**plan, **_ANY_CODE}))
        with self._store.explaining(InputError, "cannot read the study"):
            for other in reversed(self._storage.get_all_studies()):
                notes = other.user_attrs
                if notes.get("format") == FORMAT and notes.get("plan", {}) | _ANY_CODE == wanted:
                    study = optuna.load_study(study_name=other.study_name, storage=self._storage)
                    if trials := study.get_trials(deepcopy=False):
                        return trials
        return []

    def note(self, notes: Mapping[str, Any]) -> None:
        """Keep JSON values with the study. A note is never changed."""
        with self._store.explaining(SonMetaError, "cannot write"):
            for key, value in notes.items():
                if key not in self.notes:
                    self._study.set_user_attr(key, value)
                    self.notes[key] = value


@contextlib.contextmanager
def open_study(store: Store | None, name: str, pareto: bool) -> Iterator[Study]:
    """Open or begin a study, in memory if there is no store. Meanwhile Optuna logs nothing."""
    with contextlib.ExitStack() as stack:
        stack.callback(optuna.logging.set_verbosity, optuna.logging.get_verbosity())
        optuna.logging.set_verbosity(optuna.logging.ERROR)
        if store is None:
            yield Study(optuna.storages.InMemoryStorage(), name, pareto, Store("memory"))
        else:
            yield Study(stack.enter_context(store.opened()), name, pareto, store)


def _root_cause(error: BaseException) -> BaseException:
    return error if error.__cause__ is None else _root_cause(error.__cause__)


def _parsed(text: str) -> sqlalchemy.URL:
    if text.count("@") <= 1:
        with contextlib.suppress(sqlalchemy.exc.ArgumentError, ValueError):
            url = sqlalchemy.make_url(text)
            # An @ in a password given after ? would make a part of it pass for the host.
            if "@" not in text.partition("?")[2]:
                return url
    raise InputError(
        "the store is not a valid database URL: write it as DIALECT://USER:PASSWORD@HOST/DATABASE, "
        "with %40 for @ and %3F for ? in a password"
    )
