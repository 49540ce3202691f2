"""What a report says, with no trace of how a page or a workbook shows it."""

from collections.abc import Iterable, Sequence
from typing import Literal, NamedTuple

from son_meta.overlay.designs.maps.scene import Scene

Cell = str | float | None
Kind = Literal["text", "count", "amount", "money", "change", "price", "share"]
"""A change is money with its sign, and a share runs from 0 to 1."""

NEARLY_FULL = 0.9
SHORT = 12
"""So many rows make a table's point."""


class Column(NamedTuple):
    title: str
    kind: Kind = "text"
    unit: str = ""
    summed: bool = False
    warns: bool = False
    """Whether a share from NEARLY_FULL is a cause for concern."""


class Table(NamedTuple):
    """Its rows come in the order of their interest."""

    name: str
    """Of its sheet."""
    title: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[Cell]]
    caption: str = ""
    grouped: bool = False
    """Whether the first column divides the rows into lists that each stand alone."""
    shown: int = SHORT
    """The rows that a reader meets without asking for more."""

    def tidied(self) -> "Table":
        """Return it without the columns that are empty throughout."""
        filled = [any(cell is not None for cell in column) for column in zip(*self.rows)]

        def kept(cells: Iterable) -> list:
            return [cell for cell, wanted in zip(cells, filled) if wanted]

        return self._replace(columns=kept(self.columns), rows=[*map(kept, self.rows)])


class Headline(NamedTuple):
    label: str
    value: Cell
    kind: Kind = "text"
    unit: str = ""
    remark: str = ""
    tone: Literal["plain", "good", "bad"] = "plain"


class Section(NamedTuple):
    title: str
    paragraphs: Sequence[str]
    tables: Sequence[Table] = ()


class Report(NamedTuple):
    title: str
    subtitle: str
    headlines: Sequence[Headline]
    scene: Scene
    moved: Sequence[str]
    """The sites to mark on the map."""
    sections: Sequence[Section]
    assumptions: Sequence[str]
    stored: Sequence[Table]
    """The design itself, for a program to read back."""
    imprint: str
