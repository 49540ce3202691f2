"""What a table is expected to hold, and the other names that people give its columns."""

import re
from dataclasses import dataclass

from son_meta.reading.spelling import folded


@dataclass(frozen=True)
class Schema:
    name: str
    columns: dict[str, str]
    """Each column's own name, and its other names between spaces."""
    required: int
    """How many of the first columns must be there."""
    numbers: tuple[str, ...] = ()
    """The columns that hold numbers. The others hold names."""
    matrix: bool = False
    """Whether the first three columns may be given as row labels, column labels and cells."""
    square: bool = False
    """Whether a matrix has the same things along both sides."""
    titles: tuple[str, ...] = ()
    """Other names for its file or sheet."""

    @property
    def needed(self) -> list[str]:
        return list(self.columns)[: self.required]

    def match(self, heading: str) -> tuple[int, str] | None:
        """Return how closely a heading names a column, from 1 to 3, and that column."""
        words = re.findall(r"[^\W_]+", re.sub(r"[(\[].*", "", folded(heading)))
        whole = "".join(words)
        if whole in self.columns:
            return 3, whole
        bare = "".join(word for word in words if word in self.columns or word not in _FILLERS)
        for column, others in self.columns.items():
            if bare == column or {whole, bare} & set(others.split()):
                return 2, column
        # Such as "monthly fee" or "cost_eur".
        mentioned = [
            column
            for column, others in self.columns.items()
            if column in self.numbers and {column, *others.split()} & set(words)
        ]
        return (1, mentioned[0]) if len(mentioned) == 1 else None


_FILLERS = ("name", "id", "site", "node", "region", "city", "provider", "endsystem")
