"""Which runs make up a comparison, and the seed of each."""

import hashlib
import json
import random
from collections import Counter
from collections.abc import Iterator
from dataclasses import asdict, dataclass, field
from functools import cached_property
from typing import Any, NamedTuple, Self

from son_meta.experiments.comparing.entries import Entry
from son_meta.search.budget import Budget

SEED_DIGITS = 12
"""In hexadecimal: few enough for JavaScript and spreadsheets, too many for two runs to share."""


class Case(NamedTuple):
    """What a comparison remembers of an instance."""

    name: str
    """Unique within the comparison."""
    source: str | None
    digest: str
    max_providers: int | None
    """Tells apart the reference costs of one file under several limits."""
    maximise: bool = False

    def to_dict(self) -> dict[str, Any]:
        """Only a store that needs `maximise` has it, as release 1 refuses unknown keys."""
        return {key: value for key, value in self._asdict().items() if value is not False}


class Slot(NamedTuple):
    """One planned run."""

    case: Case
    entry: Entry
    repeat: int
    seed: int


@dataclass(frozen=True)
class Plan:
    cases: list[Case]
    entries: list[Entry]
    runs: int
    """For each entry on each instance."""
    seed: int
    budget: Budget
    left_out: dict[str, str] = field(default_factory=dict)
    """Why each default entry that is missing cannot run."""
    suite: dict[str, dict[str, Any]] = field(default_factory=dict)
    """If the cases are the suite's: by name, each one's problem, seed and parameters."""

    def __len__(self) -> int:
        return len(self.cases) * len(self.entries) * self.runs

    def __iter__(self) -> Iterator[Slot]:
        for case in self.cases:
            turns, repeats = self.entries * self.runs, Counter[str]()
            if self.budget.time_limit is not None:
                # In any fixed order, a cold cache or a drift in the machine's speed could favour
                # one entry. In a random one they are part of the chance that the tests allow for.
                random.Random(hashed(self.seed, case.name)).shuffle(turns)
            for entry in turns:
                repeat = repeats[entry.label]
                repeats[entry.label] += 1
                # No place in a list enters the seed, so a larger plan holds the same runs.
                text = hashed(self.seed, case.name, self.settings[entry.label], repeat)
                yield Slot(case, entry, repeat, int(text[:SEED_DIGITS], 16))

    @cached_property
    def settings(self) -> dict[str, str]:
        """By label, a hash of all that an entry is besides its label. Twins differ."""
        seen: Counter[str] = Counter()
        settings = {}
        for entry in self.entries:
            setting = hashed(entry.algorithm, entry.params, entry.neighbourhoods)
            seen[setting] += 1
            settings[entry.label] = hashed(setting, seen[setting])
        return settings

    def to_dict(self) -> dict[str, Any]:
        return {
            "cases": [case.to_dict() for case in self.cases],
            "entries": [asdict(entry) for entry in self.entries],
            "runs": self.runs,
            "seed": self.seed,
            "budget": asdict(self.budget),
            "left_out": self.left_out,
        } | ({"suite": self.suite} if self.suite else {})

    @classmethod
    def from_dict(cls, document: dict[str, Any]) -> Self:
        cases = [Case(**case) for case in document["cases"]]
        entries = [Entry(**entry) for entry in document["entries"]]
        budget, left_out = Budget(**document["budget"]), document.get("left_out", {})
        suite = document.get("suite", {})
        return cls(cases, entries, document["runs"], document["seed"], budget, left_out, suite)


def hashed(*values: Any) -> str:
    return hashlib.sha256(json.dumps(values, sort_keys=True, default=float).encode()).hexdigest()
