"""Tables to fill in, with example rows that solve as they are."""

import os
from pathlib import Path

from son_meta.errors import InputError
from son_meta.files import StrPath, csv_text, make_folder, replacing, write_text
from son_meta.overlay.formats.tables.schemas import POSITION, SCHEMAS
from son_meta.reading.tables import sources

_ROWS: dict[str, list[tuple[object, ...]]] = {
    "demand": [
        ("Office", "Factory", 100, None),
        ("Factory", "Office", 250, None),
        ("Shop", "Office", 20, None),
    ],
    "access": [
        ("Office", "North", 1, "Red ISP", None, None, None, 1),
        ("Office", "South", 3, "Blue ISP", None, None, None, 4),
        ("Factory", "North", 4, "Red ISP", None, None, None, 5),
        ("Factory", "South", 1.5, "Blue ISP", None, None, None, 1),
        ("Factory", "South", None, "Blue ISP", 400, 1000, None, 1),
        ("Shop", "South", 2, "Blue ISP", None, None, None, 2),
    ],
    "transport": [("North", "South", 0.5, "Red ISP", None, None, None, 4)],
    "providers": [("North", 50, None, None), ("South", 80, 400, None)],
    "isps": [],
    "sites": [],
}
_CIRCUITS = (
    "A row may sell two-way circuits: the fee for each, the size that it carries each way, and "
    "the most that can be bought. Delay is one-way, in ms."
)
_HELP = {
    "demand": "The bandwidth from one endsystem to another. Repeated pairs add up. The max delay "
    "is optional, one-way and in ms. Put units in headings, as in: bandwidth (Mbit/s).",
    "access": "The price per unit of bandwidth between an endsystem and a provider. The cheapest "
    f"mix of rows wins. The ISP is optional. {_CIRCUITS}",
    "transport": "The price per unit of bandwidth between two providers. It holds both ways, "
    f"unless the reverse has its own row. The ISP is optional. {_CIRCUITS}",
    "providers": "Optional, except with isps. The fee is paid if an endsystem attaches, and the "
    "relay fee if traffic only passes. The capacity limits the outgoing demand of those attached. "
    "An empty cell means none.",
    "isps": "Optional, beside or instead of access and transport. Two sites on one ISP can be "
    "linked, at the sum of their two prices.",
    "sites": "Optional. Where to draw each site, in degrees.",
}
_GUIDE = "README.md"
_COLUMN_WIDTH = 18


def write_template(path: StrPath) -> None:
    """Write a workbook if `path` ends in .xlsx, or else a folder of CSV files.

    Nothing that exists is overwritten.
    """
    target = Path(path)
    if target.suffix.lower() == ".xlsx":
        _check_new([target])
        _write_workbook(target)
    elif target.suffix.lower() in (*sources.SUFFIXES, ".json"):
        raise InputError(f"{path}: a template is a folder or an .xlsx workbook")
    else:
        _write_folder(target)


def _header(name: str) -> list[str]:
    """One place for positions is enough."""
    return [column for column in SCHEMAS[name].columns if name == "sites" or column not in POSITION]


def _check_new(paths: list[Path]) -> None:
    for path in filter(os.path.lexists, paths):
        raise InputError(f"{path} exists already; name a new place for the template")


def _write_folder(folder: Path) -> None:
    guide = "".join(f"- `{name}.csv`: {text}\n" for name, text in _HELP.items())
    files = {
        folder / f"{name}.csv": csv_text([_header(name), *rows]) for name, rows in _ROWS.items()
    }
    files[folder / _GUIDE] = f"Replace the example rows with your own.\n\n{guide}"
    _check_new(list(files) if folder.is_dir() else [folder])
    make_folder(folder)
    for path, text in files.items():
        write_text(path, text)


def _write_workbook(path: Path) -> None:
    from openpyxl import Workbook
    from openpyxl.comments import Comment
    from openpyxl.styles import Font

    book = Workbook()
    book.remove(book.active)
    for name, rows in _ROWS.items():
        sheet = book.create_sheet(name)
        for row in (_header(name), *rows):
            sheet.append(row)
        sheet.freeze_panes = "A2"
        sheet["A1"].comment = Comment(_HELP[name], "son-meta", height=160, width=320)
        for cells in sheet.columns:
            column = sheet.column_dimensions[cells[0].column_letter]
            column.width, cells[0].font = _COLUMN_WIDTH, Font(bold=True)
            if cells[0].value not in SCHEMAS[name].numbers:
                # As text, a site named 007 or 1-2 stays as it is typed.
                for styled in (column, *cells):
                    styled.number_format = "@"
    with replacing(path) as scratch:
        book.save(scratch)
