"""Designs to report on, and readers of what a report holds."""

import re
from pathlib import Path

import networkx as nx
import openpyxl

from son_meta.overlay import Instance, evaluate

EXAMPLE = Path(__file__).parents[1] / "examples" / "planner"
SITES = ["Head office", "Data centre", "Sales Lyon", "Plant Zürich", "Depot Milan"]
SITES += ["Lab Kraków", "Support Dublin", "Sales Madrid"]
HOMES = ["Paris", "Frankfurt", "Marseille", "Milan", "Milan", "Warsaw", "London", "Marseille"]
PLANNED = dict(zip(SITES, HOMES))
TODAY = PLANNED | {"Depot Milan": "Marseille"}
_TREE = [("Frankfurt", city) for city in ("Paris", "Milan", "Warsaw", "Amsterdam")]
_TREE += [("Milan", "Marseille"), ("Amsterdam", "London")]

ODD = ["<script>alert(1)</script>", "=1+1", "</script><!--", "a\x00\x1b\nb", "#N/A", "_x0041_"]
ODD += ["007", "東京", "\u202eevil\ud800", "\"'><img src=x>&amp;"]
SHOWN = [*ODD[:3], "a\\x00\\x1b\\x0ab", *ODD[4:8], "\\u202eevil\\ud800", ODD[9]]


def along_a_tree(assignment):
    """Give the example's design routes, so that no search is needed."""
    paths, used = dict(nx.shortest_path(nx.Graph(_TREE))), set(assignment.values())
    routes = [paths[a][b] for a in sorted(used) for b in sorted(used) if a != b]
    return {"assignment": assignment, "routes": routes}


def odd_design():
    """Every name, ISP, note and unit is one that could be taken for something else."""
    n = len(ODD)
    instance = Instance(
        endsystems=ODD,
        providers=ODD,
        access=[[1 + (i + p) % 3 for p in range(n)] for i in range(n)],
        transport=[[1] * n] * n,
        demand=[[1] * n] * n,
        access_isp={(i, i // 2): ODD[i] for i in range(n)},
        provider_fee=[5] * n,
        name=ODD[0],
        notes=ODD,
        units={"currency": "<b>", "period": "=A1", "bandwidth": "</script>"},
    )
    return evaluate(instance, {site: ODD[i // 2] for i, site in enumerate(ODD)})


def sheets(path):
    """Return each sheet's rows, by the first words of their headings."""
    found = {}
    for sheet in openpyxl.load_workbook(path):
        header, *rows = [*sheet.values] or [()]
        found[sheet.title] = [dict(zip((str(h).split(" (")[0] for h in header), r)) for r in rows]
    return found


def page_total(text, table):
    """Return the last number of a table's row of totals."""
    row = re.search(rf'<table id="{table}">.*?<tr class="total">(.*?)</tr>', text, re.DOTALL)[1]
    return float(re.findall(r">([^<>]+)</td>", row)[-1].replace(",", "").replace("−", "-"))
