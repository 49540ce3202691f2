"""The SQLite file that keeps each run as it ends."""

import contextlib
import json
import os
import platform
import sqlite3
import time
from collections.abc import Iterator, Mapping
from dataclasses import asdict
from importlib import metadata
from typing import Any, Self

from son_meta.errors import InputError
from son_meta.experiments.comparing.plan import Case, Plan, Slot, hashed
from son_meta.experiments.comparing.record import RunRecord
from son_meta.experiments.sameness import run_codes, warn_of_doubts
from son_meta.files import StrPath, check_writable
from son_meta.search.problem import Problem

APPLICATION_ID = 0x534F4E43  # "SONC"
VERSION = 1
LOCK_SECONDS = 30
_SCHEMA = f"""
BEGIN IMMEDIATE;
CREATE TABLE IF NOT EXISTS comparisons (id INTEGER PRIMARY KEY, document TEXT NOT NULL UNIQUE);
CREATE TABLE IF NOT EXISTS runs (
    key TEXT PRIMARY KEY, instance TEXT NOT NULL, instance_hash TEXT NOT NULL,
    algorithm TEXT NOT NULL, params TEXT NOT NULL, neighbourhoods TEXT NOT NULL,
    budget TEXT NOT NULL, seed INTEGER NOT NULL, versions TEXT NOT NULL, cost REAL, error TEXT,
    record TEXT NOT NULL
);
PRAGMA application_id = {APPLICATION_ID};
PRAGMA user_version = {VERSION};
COMMIT;
"""


class Store:
    """A run's key hashes everything that it depends on, so only equal runs are ever reused."""

    plan: Plan

    def __init__(self, path: StrPath, *, writing: bool) -> None:
        self._path, self._writing = path, False
        if writing:
            check_writable(path)
        elif not os.path.isfile(path):
            raise InputError(f"{path}: no such file")
        with self._explaining():
            self._database = sqlite3.connect(
                os.path.abspath(path), LOCK_SECONDS, isolation_level=None
            )
        try:
            with self._explaining():
                self._prepare(writing)
        except InputError:
            self._database.close()
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        if self._writing:
            # Leave one plain file, which can be copied or read from a read-only place.
            with contextlib.suppress(sqlite3.Error):
                self._database.execute("PRAGMA busy_timeout = 0")
                self._database.execute("PRAGMA journal_mode = DELETE")
        self._database.close()

    def begin(self, plan: Plan, problems: Mapping[Case, Problem], scoring: dict[str, Any]) -> None:
        """Make this the comparison that the store shows."""
        self.plan = plan
        self._versions = dict.fromkeys((entry.algorithm for entry in plan.entries), _versions())
        self._codes = _codes(plan, problems)
        document = {"plan": plan.to_dict(), "versions": self._versions, "scoring": scoring}
        document["code"] = self._codes
        with self._explaining():
            self._database.execute("REPLACE INTO comparisons VALUES (NULL, ?)", [_json(document)])

    def latest(self) -> dict[str, Any]:
        """Take up the comparison that was begun last, and return how it was scored."""
        with self._explaining():
            query = "SELECT document FROM comparisons ORDER BY id DESC"
            row = self._database.execute(query).fetchone()
            if row is not None:
                document = json.loads(row[0])
                self.plan, self._versions = Plan.from_dict(document["plan"]), document["versions"]
                self._codes = document.get("code", {})
                return dict(document["scoring"])
        raise InputError(f"{self._path}: it holds no comparison")

    def runs(self) -> Iterator[RunRecord]:
        """Yield the runs of the present plan that the store holds."""
        query = "SELECT record FROM runs WHERE key = ?"
        with self._explaining():
            for slot in self.plan:
                if row := self._database.execute(query, [self._key(slot)]).fetchone():
                    yield RunRecord.from_dict(slot, json.loads(row[0]))

    def save(self, slot: Slot, run: RunRecord) -> None:
        case, entry = slot.case, slot.entry
        record = run.to_dict() | {"solution": run.solution, "trace": run.trace.tolist()}
        row = (
            *(self._key(slot), _utf8(case.name), case.digest, entry.algorithm),
            *map(_json, (entry.params, entry.neighbourhoods, asdict(self.plan.budget))),
            *(run.seed, _json(self._made_by(slot)), run.cost),
            *(run.error and _utf8(run.error), _json(record)),
        )
        with self._explaining():
            self._database.execute(f"REPLACE INTO runs VALUES ({', '.join('?' * len(row))})", row)

    def _key(self, slot: Slot) -> str:
        setting, budget = self.plan.settings[slot.entry.label], vars(self.plan.budget)
        return hashed(slot.case.digest, setting, self._made_by(slot), budget, slot.seed)

    def _made_by(self, slot: Slot) -> dict[str, str]:
        """A comparison of release 1 has one hash of code for each algorithm, in its versions."""
        versions, codes = self._versions[slot.entry.algorithm], self._codes.get(slot.entry.label)
        return versions | {"code": codes[slot.case.name]} if codes else versions

    def _prepare(self, writing: bool) -> None:
        application, version, tables = self._database.execute(
            "SELECT *, (SELECT count(*) FROM sqlite_master) "
            "FROM pragma_application_id, pragma_user_version"
        ).fetchone()
        # SQLite takes a file of one byte for an empty database.
        if writing and not (application or version or tables or os.path.getsize(self._path) == 1):
            self._database.executescript(_SCHEMA)
        elif application != APPLICATION_ID:
            raise InputError(f"{self._path}: not a store of son-meta compare")
        elif version != VERSION:
            raise InputError(
                f"{self._path}: the store has version {version}, but this son-meta reads {VERSION}"
            )
        if writing:
            self._log_ahead()
            self._writing = True

    def _log_ahead(self) -> None:
        """A commit then survives `kill -9` without waiting for the disk."""
        deadline = time.monotonic() + LOCK_SECONDS
        while True:
            try:
                self._database.executescript(
                    "PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL"
                )
                return
            except sqlite3.OperationalError as error:
                # If two processes switch at once, SQLite refuses one without waiting.
                if "locked" not in str(error) or time.monotonic() > deadline:
                    raise
            time.sleep(0.01)

    @contextlib.contextmanager
    def _explaining(self) -> Iterator[None]:
        try:
            yield
        except (sqlite3.Error, json.JSONDecodeError, KeyError, TypeError) as error:
            raise InputError(f"{self._path}: cannot use it as a store: {error}") from error


def _versions() -> dict[str, str]:
    packages = {name: metadata.version(name) for name in ("son-meta", "numba", "numpy")}
    return packages | {"python": platform.python_version()}


def _codes(plan: Plan, problems: Mapping[Case, Problem]) -> dict[str, dict[str, str]]:
    """Return the hash of the code behind a run, by the entry's label and the instance's name."""
    hashes = {}
    for entry in plan.entries:
        settings = dict(entry.params), entry.neighbourhoods
        codes = run_codes(problems.values(), entry.algorithm, settings)
        warn_of_doubts(entry.label, codes)
        hashes[entry.label] = {case.name: code.hash for case, code in zip(problems, codes)}
    return hashes


def _json(value: Any) -> str:
    return json.dumps(value, separators=(",", ":"), default=float)


def _utf8(text: str) -> str:
    """File names can hold bytes that SQLite's text cannot."""
    return text.encode(errors="replace").decode()
