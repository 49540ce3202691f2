import csv
import dataclasses
import json
import math
import re
import subprocess
import sys
from collections import Counter

import numpy as np
import openpyxl
import pytest
from scipy.sparse import random_array

import son_meta
from son_meta.cli.main import main
from son_meta.overlay import Instance, evaluate, generate, replan, save_report
from son_meta.overlay.report.numbers import decimals
from son_meta.overlay.samples import samples
from tests import reports
from tests.reports import EXAMPLE, PLANNED, TODAY, along_a_tree, page_total, sheets
from tests.truth import plain_cost


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def page_of(*arguments, **options):
    save_report(*arguments, "r.html", **options)
    with open("r.html", encoding="utf-8") as file:
        return file.read()


def words(page):
    return " ".join(
        re.sub("<[^>]*>", " ", page[page.index("<main>") : page.index("</main>")]).split()
    )


def test_the_example_worked_by_hand(tmp_path):
    for name, assignment in (("new", PLANNED), ("old", TODAY)):
        (tmp_path / f"{name}.json").write_text(json.dumps(along_a_tree(assignment)))
    outputs = ["--report", "r.html", "--report", "r.xlsx", "--orders", "o.csv"]
    assert main(["evaluate", str(EXAMPLE), "new.json", "--current", "old.json", *outputs]) == 0
    book, page = sheets("r.xlsx"), (tmp_path / "r.html").read_text("utf-8")
    paid = {"Meridian": 4260, "Alpwave": 3120, "Hexalink": 1580, "Rheinfaser": 1030}
    paid |= {"Fees to providers": 2410}
    assert {row["ISP"]: row["Cost"] for row in book["ISPs"]} == paid
    ordered = Counter()
    for row in book["Orders"]:
        ordered[row["ISP"]] += row["Cost"]
    assert ordered == paid and page_total(page, "orders") == page_total(page, "isps") == 12_400
    with open("o.csv", encoding="utf-8-sig") as file:
        assert sum(float(row["cost"]) for row in csv.DictReader(file)) == 12_400 - 2410
    work = [(r["Action"], r["From"], r["To"], r["Change"]) for r in book["Changes"] if r["Change"]]
    assert work == [
        ("To order", "Depot Milan", "Milan", 240),
        ("To cancel", "Depot Milan", "Marseille", -720),
    ]
    assert "Cost 12,400 EUR per month" in words(page) and "Saving over today 480" in words(page)
    assert not re.search("Lemma|egress|`nearest`|endsystem", words(page))


def test_linear_orders_sum_to_the_cost_without_free_links_to_oneself():
    instance = son_meta.load("sndlib/polska").replace(provider_fee=np.full(12, 1 / 3))
    solution = np.arange(12) % 3
    save_report(
        instance, instance.assignment(solution), "r.xlsx", current=instance.assignment([0] * 12)
    )
    book, cost = sheets("r.xlsx"), plain_cost(instance, solution)
    assert math.fsum(row["Cost"] for row in book["Orders"]) == pytest.approx(cost, rel=1e-12)
    assert sum(row["Item"] == "Access bandwidth" for row in book["Orders"]) == 12 - 3
    change = math.fsum(row["Change"] for row in book["Changes"])
    assert change == pytest.approx(cost - plain_cost(instance, [0] * 12))
    page = page_of(instance, instance.assignment(solution), current=instance.assignment(solution))
    assert page_total(page, "orders") == round(cost, 2) and not re.search(r"\.\d{5}", words(page))
    assert "nothing to order or to cancel" in page


def test_the_workbook_reads_back_with_its_routes():
    instance = son_meta.load(EXAMPLE)
    design = evaluate(instance, along_a_tree(TODAY))
    save_report(instance, design, "r.xlsx", current=design)
    back = evaluate(instance, "r.xlsx")
    assert (back.assignment, back.routes, back.routes_found) == (TODAY, design.routes, False)
    for start in ("r.xlsx", design):
        assert son_meta.evaluate(instance, start).cost == design.cost
        assert son_meta.solve(instance, "sa", start=start, target=1e9).routes == design.routes
    book = openpyxl.load_workbook("r.xlsx")
    book["Design"]["B3"] = "Amsterdam"
    book.save("edited.xlsx")
    edited = evaluate(instance, "edited.xlsx")
    assert edited.routes_found and edited.assignment == TODAY | {"Data centre": "Amsterdam"}
    demand = instance.demand.toarray()
    demand[6, 7] = 1
    grown = instance.replace(demand=demand)
    assert "lacked 1 route" in page_of(grown, along_a_tree(TODAY), current="r.xlsx")


def test_names_stay_text_in_the_workbook_and_in_csv():
    design = reports.odd_design()
    save_report(design.instance, design, "r.xlsx", current=design)
    cells = [cell for sheet in openpyxl.load_workbook("r.xlsx") for row in sheet for cell in row]
    assert not any(cell.data_type in "fe" for cell in cells)
    assert {*reports.SHOWN} - {"_x0041_"} <= {cell.value for cell in cells}
    assert evaluate(design.instance, "r.xlsx").assignment == design.assignment
    design.save_orders("o.csv")
    with open("o.csv", encoding="utf-8-sig", newline="") as file:
        sources = {row["source"] for row in csv.DictReader(file)}
    assert {"'=1+1", "a\\x00\\x1b\nb"} <= sources and "=1+1" not in sources


def test_a_replan_shows_its_charge_and_what_its_proof_covers():
    instance = generate(5, 3)
    today = instance.assignment([0, 1, 2, 0, 1])
    result = replan(instance, today, keep=["E1"], move_cost=7, evaluations=2_000)
    page = page_of(instance, result, current=today)
    assert result.moves and page_total(page, "orders") == round(result.cost, 2)
    assert f"Charge for moving {7 * len(result.moves)} " in words(page)
    assert "no design that keeps 1 site in place" in page and "as asked: E1" in page
    del today["E5"]
    page = page_of(instance, replan(instance, today, move_cost=7, evaluations=2_000), current=today)
    assert "does not fit this data" in page and "E5" in page[page.index("What was assumed") :]


def test_a_result_on_other_prices_proves_nothing():
    instance = generate(4, 3)
    result = dataclasses.replace(son_meta.solve(instance, "nearest"), optimal=True)
    assert "Proven best" in page_of(instance, result)
    assert "Proven best" not in page_of(instance.replace(provider_fee=[900, 0, 0]), result)


def test_a_result_under_a_tighter_limit_proves_nothing():
    instance = generate(4, 4, c2=True)
    result = son_meta.solve(instance.replace(max_providers=1))
    assert result.optimal and "Proven best" not in page_of(instance, result)


@pytest.mark.parametrize("name", ["one endsystem", "one provider", "zero demand"])
def test_degenerate_designs(name):
    instance = next(sample for sample in samples() if sample.name == name)
    design = instance.assignment(instance.access.argmin(axis=1))
    assert "What was assumed" in page_of(instance, design, current=design)


def test_the_page_for_10_000_endsystems_stays_small():
    rng, m, n = np.random.default_rng(0), 10_000, 20

    instance = Instance(
        endsystems=[f"Branch office number {i}" for i in range(m)],
        providers=[f"Point of presence {p}" for p in range(n)],
        access=rng.random((m, n)),
        transport=rng.random((n, n)),
        demand=1000 * random_array((m, m), density=10 / m, rng=rng),
    )
    new, old = (instance.assignment(rng.integers(n, size=m)) for _ in range(2))
    page = page_of(instance, new, current=old)
    assert len(page.encode()) < 6e6
    assert page_total(page, "orders") == round(instance.cost(instance.solution(new)), 2)


@pytest.mark.parametrize(
    ("cells", "kind", "places"),
    [
        ([3.0, 1e9], "money", 0),
        ([1e12 + 0.25], "money", 2),
        ([2.5], "money", 2),
        ([580.8812345678, 0.0123456], "price", 4),
        ([1850.5, 1 / 3], "amount", 1),
    ],
)
def test_decimals(cells, kind, places):
    assert decimals(cells, kind) == places


def test_a_report_of_no_known_kind_is_refused_before_the_search(capsys):
    assert main(["solve", str(EXAMPLE), "--report", "r.pdf"]) == 2
    assert "must end in .html or .xlsx" in capsys.readouterr().err


def test_totals_agree_with_the_independent_checker(shared, tmp_path):
    instance, design = (shared / "circuits" / f"ports-12x5{end}.json" for end in ("", ".design"))
    page = page_of(instance, design, current=design)
    save_report(instance, design, "r.xlsx", current=design)
    cost = math.fsum(row["Cost"] for row in sheets("r.xlsx")["Orders"])
    assert page_total(page, "orders") == round(cost, 2)
    stated = json.loads(design.read_text()) | {"cost": cost}
    (tmp_path / "d.json").write_text(json.dumps(stated))
    subprocess.run(
        [sys.executable, shared / "tools/check_result.py", instance, "d.json"], check=True
    )
