"""Each reader stops at the limit: the damage that follows it here is never reached."""

import pytest

from son_meta import InputError, load
from son_meta.overlay.data import validation
from tests.planning import PAIR, TABLES, save_folder, workbook

MANY = range(3000)
OPEN_QUOTE = '"'


@pytest.fixture(autouse=True)
def low_limits(monkeypatch):
    for name, most in (("MOST_ENDSYSTEMS", 200), ("MOST_PROVIDERS", 200), ("MOST_PAIRS", 500)):
        monkeypatch.setattr(validation, name, most)
    monkeypatch.setattr(validation, "MOST_LISTED_PAIRS", 2000)


def rows(pattern, count=MANY):
    return "".join(pattern.format(k, k % 20, k % 101) + "\n" for k in count)


@pytest.mark.parametrize(
    ("table", "text", "what"),
    [
        ("access", PAIR["access"] + rows("E{},P,1"), "endsystems"),
        ("access", PAIR["access"] + rows("A,P{},1"), "providers"),
        ("access", PAIR["access"] + rows("E{2},P{1},1"), "endsystem-provider pairs"),
        ("access", ",P,Q\n" + rows("E{},1,1"), "endsystems"),
        ("access", ",P,Q,R,S,T,U\n" + rows("E{},1,1,1,1,1,1", range(99)), "pairs"),
        ("demand", PAIR["demand"] + rows("A,E{},1"), "endsystems"),
        ("transport", PAIR["transport"] + rows("P,R{},1"), "providers"),
        ("providers", "provider\n" + rows("P{}"), "providers"),
        ("isps", "isp,site,price\n" + rows("Red,E{},1"), "endsystems"),
    ],
    ids=range(9),
)
def test_tables(tmp_path, table, text, what):
    with pytest.raises(InputError, match=rf"{table}.csv: by row .* {what} is above the limit"):
        load(save_folder(tmp_path, PAIR | {table: text + OPEN_QUOTE}))


def test_spellings_of_one_name_count_once(tmp_path):
    access = PAIR["access"] + rows("E{},P,1", range(198)) + rows("e{},Q,1", range(198))
    assert len(load(save_folder(tmp_path, PAIR | {"access": access})).endsystems) == 200


def test_a_workbook(tmp_path):
    providers = [["provider"], *([f"P{k}"] for k in MANY)]
    workbook(TABLES | {"providers": providers}).save(tmp_path / "plan.xlsx")
    with pytest.raises(InputError, match="by row 1001, 1,000 providers is above"):
        load(tmp_path / "plan.xlsx")


@pytest.mark.parametrize(
    "text",
    [
        "<graphml><graph>" + rows('<node id="{}"/>'),
        "<network><nodes>" + rows('<node id="{}"/>'),
        "graph [\n" + rows("node [ id {} ]"),
        "NODES (\n" + rows("N{}"),
        '{"providers": [' + rows('"P{}",'),
    ],
    ids=lambda text: text[:8],
)
def test_other_formats(tmp_path, text):
    (tmp_path / "network").write_text(text)
    with pytest.raises(InputError, match="providers is above the limit of 200"):
        load(tmp_path / "network")
