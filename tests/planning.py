"""A small network as tables, the instance that they state, and ways to save them."""

import csv
from pathlib import Path

import numpy as np
from openpyxl import Workbook

EXAMPLE = Path(__file__).parents[1] / "examples" / "planner"

TABLES = {
    "demand": [
        ["from", "to", "bandwidth"],
        ["Zürich", "NA", 1200],
        ["NA", "007", 12345.5],
        ["007", "Zürich", 3],
        ["Zürich", "NA", 0.25],
    ],
    "access": [
        ["endsystem", "provider", "price", "isp"],
        ["Zürich", "North Hub", 4, "Red"],
        ["Zürich", "North Hub", 1.5, "Blue"],
        ["Zürich", "North Hub", 3, "Red"],
        ["NA", "South Hub", 2, "Red"],
        ["007", "North Hub", 1.125, ""],
        ["007", "South Hub", 0, "Blue"],
    ],
    "transport": [
        ["from", "to", "price", "isp"],
        ["North Hub", "South Hub", 9, "Red"],
        ["South Hub", "North Hub", 7.5, "Blue"],
        ["North Hub", "Relay", 1, "Blue"],
        ["South Hub", "Relay", 2, "Red"],
    ],
    "providers": [
        ["provider", "fee", "capacity"],
        ["North Hub", 1000, ""],
        ["South Hub", "", 20000],
        ["Relay", 0.5, ""],
    ],
}

PAIR = {
    "demand": "from,to,bandwidth\nA,B,10\nB,A,5\n",
    "access": "endsystem,provider,price\nA,P,1\nB,Q,1\n",
    "transport": "from,to,price\nP,Q,2\n",
    "providers": None,
}
"""Its one design costs (10 + 5) × (1 + 2 + 1) = 60."""


def pair_cost(instance):
    return instance.cost(instance.solution({"A": "P", "B": "Q"}))


def assert_stated(instance, *, isps=True):
    """The instance holds what TABLES state, worked out from the documented rules."""
    inf = np.inf
    assert instance.endsystems == ("Zürich", "NA", "007")
    assert instance.providers == ("North Hub", "South Hub", "Relay")
    assert instance.demand.toarray().tolist() == [[0, 1200.25, 0], [0, 0, 12345.5], [3, 0, 0]]
    assert instance.access.tolist() == [[1.5, inf, inf], [inf, 2, inf], [1.125, 0, inf]]
    assert instance.transport.tolist() == [[0, 9, 1], [7.5, 0, 2], [1, 2, 0]]
    assert instance.provider_fee.tolist() == [1000, 0, 0.5]
    assert instance.provider_capacity.tolist() == [inf, 20000, inf]
    if isps:
        assert instance.access_isp == {(0, 0): "Blue", (1, 1): "Red", (2, 1): "Blue"}
        blue, red = [(1, 0), (0, 2), (2, 0)], [(0, 1), (1, 2), (2, 1)]
        assert instance.transport_isp == dict.fromkeys(blue, "Blue") | dict.fromkeys(red, "Red")


def save_folder(folder, tables=TABLES, *, encoding="utf-8", **dialect):
    """Save each table that is not None. Text is saved as it is."""
    folder.mkdir(exist_ok=True)
    for name, rows in tables.items():
        if rows is not None:
            with (folder / f"{name}.csv").open("w", encoding=encoding, newline="") as file:
                if isinstance(rows, str):
                    file.write(rows)
                else:
                    csv.writer(file, **dialect).writerows(rows)
    return folder


def workbook(tables=TABLES):
    book = Workbook()
    book.remove(book.active)
    for name, rows in tables.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append([None if cell == "" else cell for cell in row])
    return book
