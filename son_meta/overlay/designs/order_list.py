"""The order list as CSV."""

import re
from collections.abc import Iterable, Sequence

from son_meta.files import StrPath, csv_text, write_text
from son_meta.overlay.data import OverlayData
from son_meta.overlay.designs.circuits import Circuit
from son_meta.overlay.designs.orders import Link
from son_meta.wording import printable

DIGITS, DECIMALS = 10, 4
"""Enough that cost = bandwidth × price to nine digits, and that a large cost keeps its cents."""
LARGE = 10 ** (DIGITS - DECIMALS)


def save_order_list(instance: OverlayData, lines: Iterable[Circuit | Link], path: StrPath) -> None:
    """Write the columns of circuits only if the instance offers some."""
    columns: Sequence[str] = Link._fields
    if instance.access_offers or instance.transport_offers:
        columns = Circuit._fields
    rows = ([_tidied(line._asdict().get(column)) for column in columns] for line in lines)
    text = csv_text([columns, *rows])
    # The byte-order mark makes spreadsheets read names outside ASCII correctly.
    write_text(path, text if text.isascii() else f"\ufeff{text}")


def _tidied(cell: object) -> object:
    if isinstance(cell, float):
        return round(cell, DECIMALS) if abs(cell) >= LARGE else float(f"{cell:.{DIGITS}g}")
    if isinstance(cell, str):
        # CSV can quote tabs and line ends. Other controls cut a reader short or steer a terminal.
        return re.sub(r"[^\t\n\r]+", lambda match: printable(match[0]), cell)
    return cell
