"""Tables saved in any ordinary way give the instance that they state."""

import csv
import tempfile
import unicodedata
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import son_meta
from tests.planning import TABLES, assert_stated, save_folder, workbook
from tests.truth import awkward

HEADINGS = {"from": "src", "to": "Target", "price": "Cost (EUR)", "fee": "Monthly fee"}


def cells(change, kind):
    return lambda rows: [[change(c) if isinstance(c, kind) else c for c in row] for row in rows]


def numbers(thousands, mark, unit=""):
    marks = str.maketrans({",": thousands, ".": mark})
    return cells(lambda x: f"{x:,}".translate(marks) + unit, int | float)


LAYOUTS = {
    "clean": lambda rows: rows,
    "title": lambda rows: [["Providers"], ["Prices, 2025; draft"], [], *rows],
    "grouped header": lambda rows: [["Where", "", "How much"], *rows],
    "empty rows": lambda rows: [rows[0], [], rows[1], ["", "", ""], [" "], *rows[2:], [], []],
    "offset": lambda rows: [[], *(["", *row, ""] for row in rows)],
    "index column": lambda rows: [[i or "", *row] for i, row in enumerate(rows)],
    "reversed columns": lambda rows: [row[::-1] for row in rows],
    "remarks": lambda rows: [[*rows[0], "remarks"], *([*row, 'a, "b"\nc'] for row in rows[1:])],
    "other headings": lambda rows: [[HEADINGS.get(c, c.upper()) for c in rows[0]], *rows[1:]],
    "repeated header": lambda rows: [*rows[:2], rows[0], *rows[2:]],
    "units": lambda rows: [rows[0], ["", "", "Mbit/s"], *rows[1:]],
    "total and comment": lambda rows: [*rows, ["Total", "", 99], ["# end"]],
    "spaces": cells(lambda text: f" {text.replace(' ', chr(0xA0))}  ", str),
}
NUMBERS = {
    "plain": numbers("", "."),
    "thousands commas": numbers(",", "."),
    "decimal commas": numbers("", ","),
    "thousands points": numbers(".", ","),
    "thousands spaces": numbers("\xa0", ",", " €"),
    "apostrophes": numbers("'", "."),
    "exponents": cells(lambda x: f"{x:.8E}", int | float),
}


def changed(*changes):
    tables = TABLES
    for change in changes:
        tables = {name: change(rows) for name, rows in tables.items()}
    return tables


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts_in_a_folder_and_a_workbook(tmp_path, layout):
    tables = changed(LAYOUTS[layout])
    assert_stated(son_meta.load(save_folder(tmp_path / "plan", tables)))
    workbook(tables).save(tmp_path / "plan.xlsx")
    assert_stated(son_meta.load(tmp_path / "plan.xlsx"))


@given(
    layout=st.sampled_from(list(LAYOUTS)),
    form=st.sampled_from(list(NUMBERS)),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"]),
    delimiter=st.sampled_from(",;\t|"),
    lineterminator=st.sampled_from(["\n", "\r\n", "\r"]),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
)
def test_every_mix_of_layout_numbers_and_dialect(layout, form, lineterminator, quoting, **dialect):
    tables = changed(NUMBERS[form], LAYOUTS[layout])
    # The csv module quotes only the line break that it ends rows with.
    quoting = csv.QUOTE_ALL if (layout, lineterminator) == ("remarks", "\r") else quoting
    with tempfile.TemporaryDirectory() as folder:
        save_folder(Path(folder), tables, lineterminator=lineterminator, quoting=quoting, **dialect)
        assert_stated(son_meta.load(folder))


def as_tables(instance, matrices):
    """State an instance's demand and prices, with "none" for a link that is missing one way."""
    sites, providers = instance.endsystems, instance.providers
    parts = {
        "demand": (sites, sites, instance.demand.toarray()),
        "access": (sites, providers, instance.access),
        "transport": (providers, providers, instance.transport),
    }
    tables = {"providers": [["provider"], *([name] for name in providers)]}
    for name, (rows, columns, values) in parts.items():
        grid = [["none" if x == np.inf else x for x in row] for row in values.tolist()]
        pairs = [[a, b, x] for a, row in zip(rows, grid) for b, x in zip(columns, row)]
        labelled = [["", *columns], *([a, *row] for a, row in zip(rows, grid))]
        tables[name] = labelled if matrices else [TABLES[name][0][:3], *pairs]
    return tables


@given(seed=st.integers(0, 10_000), matrices=st.booleans())
def test_any_instance_survives_as_lists_or_matrices(seed, matrices):
    instance = awkward(seed, constrained=False).replace(egress=None)
    with tempfile.TemporaryDirectory() as folder:
        save_folder(Path(folder), as_tables(instance, matrices))
        assert son_meta.load(folder).digest() == instance.digest()


def test_matrices_with_a_title_totals_and_empty_cells(read):
    instance = read(
        demand="Demand\n\nfrom/to;NA;007;Zürich;Total\nZürich;1.200,25;;-;1.200,25\n"
        "NA;x;12.345,5\n007;;;3;3\nTotal;1;2;3;4\n",
        access="endsystem,NORTH HUB,South Hub,Notes\nZÜRICH,1.5,n/a,new\nNA,,2\n007,1.125,0\n",
        transport=",North Hub,South Hub,Relay\nNorth Hub,-,9,1\nSouth Hub,7.5,-,2\n",
    )
    assert_stated(instance, isps=False)
    assert any("Total" in note for note in instance.notes)


def test_spellings_of_one_name_are_merged_under_the_commonest(read):
    odd = unicodedata.normalize("NFD", "ZÜRICH")
    access = [TABLES["access"][0], [odd, "north  hub", 4, "RED"], *TABLES["access"][2:]]
    instance = read(access=access, demand=[*TABLES["demand"], ['="007"', "na", 0]])
    assert_stated(instance)
    assert "north hub = North Hub" in instance.notes[0]


def test_a_stated_separator_and_padded_quotes(read):
    demand = 'sep=;\nfrom;to;bandwidth\n"Zürich" ; "NA" ;1200,25\nNA;007;12345,5\n007;Zürich;3'
    assert_stated(read(demand=demand))


def test_file_names_as_programs_export_them(tmp_path):
    folder = save_folder(tmp_path / "plan")
    (folder / "demand.csv").rename(folder / "Plan - Demand.CSV")
    (folder / "access.csv").rename(folder / "access.txt")
    (folder / "providers.csv").unlink()
    workbook({"Sheet1": TABLES["providers"]}).save(folder / "providers.xlsx")
    (folder / "._transport.csv").write_bytes(b"\0\5")
    (folder / "old.csv").write_text("a,b")
    instance = son_meta.load(folder)
    assert_stated(instance)
    assert instance.name == "plan"
    assert instance.notes[0] == f"{folder}: not read: 'old.csv'."


@pytest.mark.parametrize(
    ("layout", "told"),
    [("title", "Prices, 2025"), ("remarks", "'remarks'"), ("total and comment", "Total 99")],
)
def test_what_is_not_used_is_noted(read, layout, told):
    note = read(demand=LAYOUTS[layout](TABLES["demand"])).notes[0]
    assert "demand.csv" in note and told in note
