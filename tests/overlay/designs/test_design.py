import csv
import json
import math
from collections import Counter
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from son_meta import InfeasibleError, InputError, Result, solve
from son_meta.overlay import Instance, Link, Reattachment, evaluate, generate
from tests.truth import awkward, plain_cost, plain_costs

FIXTURES = Path(__file__).parents[2] / "fixtures"
ENDS = {"a": "P", "=b": "R"}


@pytest.fixture
def line():
    """Two endsystems at the ends of P - Q - R."""
    return Instance(
        endsystems=["a", "=b"],
        providers=["P", "Q", "R"],
        access=[[1, None, 9], [9, 8, 2]],
        transport=[[0, 1, None], [1, 0, 2], [None, 2, 0]],
        demand=[[0, 10], [4, 0]],
        provider_fee=[100, 50, 7],
        provider_capacity=[12, None, None],
        access_isp={(0, 0): "Nörd"},
        transport_isp={(0, 1): "Long"},
    )


@given(st.integers(0, 10**6))
def test_the_order_list_adds_up_and_conserves_flow(seed):
    instance = awkward(seed, largest=(7, 6))
    m, n = instance.access.shape
    designs = np.random.default_rng(seed).integers(n, size=(200, m))
    feasible = designs[np.isfinite(plain_costs(instance, designs))]
    assume(len(feasible))
    solution = feasible[0]
    design = evaluate(instance, instance.assignment(solution))

    truth = pytest.approx(plain_cost(instance, solution))
    assert design.cost == truth
    assert design.access_cost + design.transport_cost + design.fees == truth
    fees = sum(used.fee for used in design.providers)
    assert sum(link.bandwidth * link.price for link in design.links) + fees == truth

    entering, leaving = Counter(), Counter()
    for link in design.links:
        assert link.bandwidth > 0 and link.cost == link.bandwidth * link.price
        leaving[link.source] += link.bandwidth
        entering[link.target] += link.bandwidth
    demand = instance.demand.toarray()
    assert [leaving[site] for site in instance.endsystems] == pytest.approx(demand.sum(axis=1))
    assert [entering[site] for site in instance.endsystems] == pytest.approx(demand.sum(axis=0))
    for provider in instance.providers:
        assert entering[provider] == pytest.approx(leaving[provider])

    relayed = Counter()
    for i, k in np.argwhere(demand):
        for p in instance.route(solution[i], solution[k])[1:-1]:
            relayed[instance.providers[p]] += demand[i, k]
    assert {p.provider: p.relayed for p in design.providers if p.relayed} == pytest.approx(relayed)


def test_a_design_worked_by_hand(line):
    design = evaluate(line, ENDS)
    assert (design.access_cost, design.transport_cost, design.fees) == (42, 42, 107)
    assert Link("access", "a", "P", "Nörd", 10, 1, 10) in design.links
    assert Link("transport", "P", "Q", "Long", 10, 1, 10) in design.links
    assert Link("transport", "R", "Q", None, 4, 2, 8) in design.links
    assert design.providers[:2] == (("P", ("a",), 10, 12, 0, 100), ("Q", (), 0, None, 14, 0))
    assert design.relays == ("Q",)


def test_saving_over_a_current_design_that_breaks_the_new_limit(line):
    saving = evaluate(line.replace(max_providers=1), {"a": "R", "=b": "R"}).saving(ENDS)
    assert (saving.over, saving.baseline_cost, saving.amount) == ("current", 191, 30)
    assert saving.share == pytest.approx(30 / 191)
    assert saving.moves == (Reattachment("a", "P", "R"),)


def test_saving_over_nearest():
    instance = generate(8, 5)
    result = solve(instance, "sa", evaluations=5_000)
    nearest = plain_cost(instance, instance.access.argmin(axis=1))
    assert evaluate(instance, result).saving().amount == pytest.approx(nearest - result.cost)


def test_an_infeasible_design_names_the_rule(line):
    with pytest.raises(InfeasibleError, match="'a' has no access link to 'Q'"):
        evaluate(line, {"a": "Q", "=b": "Q"})
    with pytest.raises(InfeasibleError, match="'P' carries 14, above its capacity of 12"):
        evaluate(line, {"a": "P", "=b": "P"})


def test_the_order_list_as_csv(line, tmp_path):
    design = evaluate(line, ENDS)
    design.save_orders(tmp_path / "orders.csv")
    rows = list(csv.DictReader((tmp_path / "orders.csv").read_text("utf-8-sig").splitlines()))
    assert math.fsum(float(row["cost"]) for row in rows) + design.fees == design.cost
    assert rows[0]["isp"] == "Nörd"
    assert "'=b" in {row["source"] for row in rows}


def test_the_order_list_keeps_names_as_text_and_numbers_short(tmp_path):
    names = ["\n=1+1", "a\x00\x1b[2J\tb"]
    instance = generate(2, 1).replace(
        endsystems=names, demand=[[0, 3], [0, 0]], access=[[0.1 + 0.2], [1e9 / 7]]
    )
    evaluate(instance, dict.fromkeys(names, "P1")).save_orders(tmp_path / "orders.csv")
    with open(tmp_path / "orders.csv", newline="") as file:
        up, down = csv.DictReader(file)
    assert (up["source"], up["price"], up["cost"]) == ("'\n=1+1", "0.3", "0.9")
    assert (down["target"], down["cost"]) == ("a\\x00\\x1b[2J\tb", "428571428.5714")


def test_graphml_keeps_a_site_that_is_both_kinds_apart(tmp_path):
    names = ["<x>", "y\x1b"]
    instance = generate(2, 2).replace(endsystems=names, providers=names)
    design = evaluate(instance, dict(zip(names, names)))
    design.save_graphml(tmp_path / "design.graphml")
    graph = nx.read_graphml(tmp_path / "design.graphml")
    assert len(graph) == 4 and graph.nodes["endsystem:<x>"]["provider"] == "<x>"
    assert graph.size(weight="cost") == pytest.approx(design.cost)
    assert nx.is_isomorphic(graph, design.to_networkx())


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("bare.json", json.dumps(ENDS).encode("utf-16")),
        ("wrapped.json", json.dumps({"assignment": ENDS, "cost": 1}).encode()),
        ("plain.csv", b"endsystem,provider\na,P\n'=b,R\n"),
        ("saved.csv", "Today\r\n\r\nProvider;Site\r\n p ;A\r\nR;=b\r\n".encode("utf-8-sig")),
    ],
)
def test_designs_in_files(line, tmp_path, name, content):
    (tmp_path / name).write_bytes(content)
    assert evaluate(line, tmp_path / name).assignment == ENDS


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("d.csv", "endsystem,provider\na,P\n", r"d\.csv: endsystem '=b' is attached to no"),
        ("d.csv", "endsystem,provider\na,PP\n", "row 2, column B.*did you mean 'P'"),
        ("d.csv", "endsystem,provider\na,P\na,R\n", "row 3.*attached to 'P' in an earlier row"),
        ("d.json", '{"a": "P", "a": "R", "=b": "R"}', "'a' is repeated"),
        ("d.json", '{"format": "son-meta-design/2", "assignment": {}}', "this version reads"),
        ("d.json", "[0, 1]", "must map each endsystem"),
    ],
)
def test_bad_design_files(line, tmp_path, name, content, message):
    (tmp_path / name).write_text(content)
    with pytest.raises(InputError, match=message):
        evaluate(line, tmp_path / name)


def test_the_first_stored_formats_still_open(line):
    assert evaluate(line, FIXTURES / "design-1.json").cost == 191
    stored = FIXTURES / "solved-design-1.json"
    assert evaluate(line, stored).cost == Result.load(stored).cost
