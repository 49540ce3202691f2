"""Finding room for labels, so that none covers a provider or another label."""

import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from son_meta.native import FloatMatrix, Floats
from son_meta.wording import printable

LONGEST, _ENDING = 26, 8
LINE_HEIGHT = 1.2
_SIDES = ((1, 0), (-1, 0), (0, -1), (0, 1), (1, -1), (-1, -1), (1, 1), (-1, 1))
_GAP = 3
_MOST_LINES = 400
"""With more lines than this, a label crosses some wherever it is."""
_HIDDEN_SITE = 50
"""To cover an endsystem is as bad as to cover so many sample points of lines."""


class Label(NamedTuple):
    text: str
    x: float
    """Of its left end, middle or right end, as `side` is 1, 0 or -1."""
    y: float
    """Of its middle."""
    side: int
    size: float
    bold: bool
    box: tuple[float, float, float, float]
    """Left, top, right and bottom of the most that it covers."""


class Placer:
    """Marks are given as rows of x, y and radius, and lines as rows of both ends."""

    def __init__(
        self, size: tuple[int, int], providers: FloatMatrix, sites: FloatMatrix, lines: FloatMatrix
    ) -> None:
        self._size, self._taken, self._sites = size, _boxes(providers), _boxes(sites)
        lines = lines[: len(lines) * (len(lines) <= _MOST_LINES)]
        along = np.linspace(0, 1, 40)[:, None, None]
        points = (lines[:, :2] + along * (lines[:, 2:] - lines[:, :2])).reshape(-1, 2)
        self._lines = np.hstack([points - 1, points + 1])

    def reserve(self, box: Sequence[float]) -> None:
        self._taken = np.vstack([self._taken, box])

    def beside(self, name: str, mark: Floats, size: float, bold: bool) -> Label | None:
        """Name a site. Only a bold label may cover endsystems."""
        text = printable(name)
        if len(text) > LONGEST:  # Long names often differ only in their endings.
            text = f"{text[: LONGEST - _ENDING - 1]}…{text[-_ENDING:]}"
        (x, y, radius), height = mark, LINE_HEIGHT * size
        options = []
        for across, down in _SIDES:
            away = radius + (1 if across and down else _GAP)
            at = x + across * away, y + down * (away + height / 2)
            if not self._fits(label := _label(text, *at, across, size, bold)):
                continue
            if not (hidden := _overlaps(label.box, self._sites)) or bold:
                options.append((_HIDDEN_SITE * hidden + _overlaps(label.box, self._lines), label))
        if not options:
            return None
        best = min(options, key=lambda option: option[0])[1]
        self.reserve(best.box)
        return best

    def along(self, text: str, start: Floats, end: Floats, size: float) -> Label | None:
        """Write on a link, where no other passes, so that it is plain which one is meant."""
        (dx, dy), offsets = end - start, self._lines[:, :2] + 1 - start
        others = self._lines[np.abs(offsets @ (dy, -dx)) > np.hypot(dx, dy) / 2]
        for share in (0.5, 0.4, 0.6, 0.3, 0.7, 0.2, 0.8):
            x, y = start + share * (end - start)
            label = _label(text, x, y, 0, size, False, padding=4)
            if self._fits(label) and not any(
                _overlaps(label.box, o) for o in (self._sites, others)
            ):
                self.reserve(label.box)
                return label
        return None

    def _fits(self, label: Label) -> bool:
        (left, top, right, bottom), (width, height) = label.box, self._size
        inside = min(left, top, width - right, height - bottom) >= 0
        return inside and not _overlaps(label.box, self._taken)


def _label(
    text: str, x: float, y: float, side: int, size: float, bold: bool, padding: float = 0
) -> Label:
    lines = text.split("\n")
    width = size * (1.14 if bold else 1) * max(sum(map(_ems, line)) for line in lines) + 2 * padding
    left, half = x + (side - 1) * width / 2, (LINE_HEIGHT * size * len(lines) + padding) / 2
    return Label(text, x, y, side, size, bold, (left, y - half, left + width, y + half))


def _ems(character: str) -> float:
    """The reader's font is not known, so these widths are those of a wide one."""
    if unicodedata.combining(character):
        return 0
    if character in "mwMW@%…ÆŒЖШЩЮжшщю" or unicodedata.east_asian_width(character) in "WF":
        return 1
    if character in "ijlI.,:;'|! ":
        return 0.33
    if character in "ftr-()/":
        return 0.43
    return 0.77 if character.isupper() or character in "<>=+&#×" else 0.64


def _boxes(marks: FloatMatrix) -> FloatMatrix:
    return np.hstack([marks[:, :2] - marks[:, 2:], marks[:, :2] + marks[:, 2:]])


def _overlaps(box: Sequence[float], others: FloatMatrix) -> int:
    return int(((others[:, :2] < box[2:]) & (others[:, 2:] > box[:2])).all(axis=1).sum())
