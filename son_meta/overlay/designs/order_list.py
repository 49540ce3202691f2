"""The order list as CSV."""

from collections.abc import Iterable, Sequence

from son_meta.files import StrPath, csv_text, write_text
from son_meta.overlay.data import OverlayData
from son_meta.overlay.designs.circuits import Circuit
from son_meta.overlay.designs.orders import Link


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
    """Drop the last digits of rounding noise, as in 0.30000000000000004."""
    return float(f"{cell:.14g}") if isinstance(cell, float) else cell
