import datetime
import zipfile

import pytest

import son_meta
from tests.planning import TABLES, assert_stated, workbook

SHEET = "xl/worksheets/sheet1.xml"
RELATIONS = "xl/_rels/workbook.xml.rels"


@pytest.fixture
def path(tmp_path):
    workbook().save(tmp_path / "plan.xlsx")
    return tmp_path / "plan.xlsx"


def rewrite(path, changes):
    """Change parts of the archive, each by a function of its text."""
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    parts |= {name: change(parts.get(name, "")) for name, change in changes.items()}
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in parts.items():
            archive.writestr(name, text)


def before_last_row_ends(xml):
    return lambda text: f"{xml}</row>".join(text.rsplit("</row>", 1))


def refused(path):
    with pytest.raises(son_meta.InputError) as caught:
        son_meta.load(path)
    return str(caught.value)


def test_padded_numbers_merged_names_and_other_sheets(path):
    book = workbook({"Read me": [["hello"]]} | TABLES)
    book["demand"].title = "Demands "
    book["access"].merge_cells("A2:A4")
    book["access"]["A6"], book["access"]["A6"].number_format = 7, "000"
    book["access"]["XFD1048576"].number_format = "0.00"
    book.save(path)
    instance = son_meta.load(path)
    assert_stated(instance)
    assert "'Read me'" in instance.notes[0]


def test_shared_rich_text_and_calculated_formulas_as_excel_saves_them(path):
    strings = "<sst><si><r><t>N</t></r><r><t>A</t></r><rPh><t>enu</t></rPh></si></sst>"
    link = '<Relationship Id="t" Type="a/sharedStrings" Target="text.xml"/></Relationships>'
    row = (
        '<row><c t="s"><v>0</v></c><c t="str"><f>B3</f><v>007</v></c><c><f>1+1</f><v>2</v></c>'
        "</row></sheetData>"
    )
    changes = {
        "xl/text.xml": lambda _: strings,
        RELATIONS: lambda text: text.replace("</Relationships>", link),
        SHEET: lambda text: text.replace("</sheetData>", row),
    }
    rewrite(path, changes)
    assert son_meta.load(path).demand[1, 2] == 12347.5


def test_a_sheet_that_spans_many_chunks(path):
    rows = [["NA", "007", amount] for amount in range(1000)]
    workbook(TABLES | {"demand": [TABLES["demand"][0], *rows]}).save(path)
    assert son_meta.load(path).demand.sum() == sum(range(1000))


@pytest.mark.parametrize(
    ("value", "cause"),
    [
        (datetime.date(2024, 5, 1), "is a date"),
        ("=1+1", "formula with no stored result"),
        ("#DIV/0!", "spreadsheet error"),
        (True, "not a number"),
    ],
)
def test_cells_that_are_no_numbers(path, value, cause):
    book = workbook()
    book["providers"]["B3"] = value
    book.save(path)
    message = refused(path)
    assert "sheet 'providers': row 3, column B (fee)" in message and cause in message


def test_a_placeholder_for_a_formulas_result_is_not_zero(path):
    rewrite(path, {SHEET: lambda text: text.replace("<v>1200</v>", "<f>600*2</f><v>0</v>")})
    assert "no stored result" in refused(path)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda text: '<!DOCTYPE a [<!ENTITY b "c">]>' + text, "XML entities"),
        (before_last_row_ends("<a>" * 5000 + "</a>" * 5000), "nested deeper"),
        (before_last_row_ends(" " * 20_000_000), "unpacked bytes is above the limit"),
        (before_last_row_ends('<c t="s"><v>99</v></c>'), "is damaged"),
        (lambda text: text[:-30], "is damaged"),
    ],
)
def test_malformed_and_oversized_parts(path, change, cause):
    rewrite(path, {SHEET: change})
    assert cause in refused(path)


def test_files_that_are_no_xlsx(path):
    path.write_bytes(path.read_bytes()[:2000])
    assert "is damaged" in refused(path)
    assert "save it as .xlsx" in refused(path.rename(path.with_suffix(".xls")))


@pytest.mark.parametrize("format_id", [27, 31, 36, 50, 57, 58, 71, 81])
def test_east_asian_dates_are_no_numbers(path, format_id):
    book = workbook()
    book["access"]["C2"].number_format = "0.00"
    book.save(path)
    swap = {"xl/styles.xml": lambda text: text.replace('numFmtId="2"', f'numFmtId="{format_id}"')}
    rewrite(path, swap)
    assert "row 2, column C (price): the cell is a date" in refused(path)
