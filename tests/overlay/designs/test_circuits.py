import csv
import itertools
import json
import math
from collections import Counter
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

from son_meta import InfeasibleError
from son_meta.cli.main import main
from son_meta.overlay import Circuit, Instance, Link, Offer, evaluate, generate
from son_meta.overlay.designs.design import price_current
from tests import circuit_truth as truth

FIXTURES = Path(__file__).parents[2] / "fixtures"
ENDS = {"a": "P", "=b": "R"}
VIA_Q = {"assignment": ENDS, "routes": [["P", "Q", "R"], ["R", "Q", "P"]]}


@pytest.fixture
def triangle():
    """P - Q - R is cheap and slow, and P - R dear and fast."""
    return Instance(
        endsystems=["a", "=b"],
        providers=["P", "Q", "R"],
        demand=[[0, 12], [5, 0]],
        access=[[3, None, None], [None, None, None]],
        access_isp={(0, 0): "Meter"},
        access_offers=[
            Offer((0, 0), fee=8, size=10, most=1, isp="[bold]Port"),
            Offer((1, 2), fee=20, price=1),
        ],
        transport_offers=[
            Offer((0, 2), fee=500, size=100, isp="Fast"),
            Offer((1, 0), fee=10, size=8, isp="Small"),
            Offer((1, 2), fee=30, size=10, most=1, isp="Big"),
            Offer((1, 2), fee=9, size=2.5, isp="Small"),
        ],
        provider_fee=[100, 50, 0],
        relay_fee=[1, 7, 1],
        access_delay=[[1, 0, 0], [0, 0, 2]],
        transport_delay=[[0, 6, 5], [6, 0, 4], [5, 4, 0]],
        max_delay=20,
        delay_limits={(1, 0): 13},
    )


def any_designs(seeds):
    """Yield feasible designs along arbitrary paths, which no search has tidied."""
    for seed in seeds:
        instance = truth.tangled(seed, largest=(4, 4), demands=6, routed=seed % 4 > 0)
        rng, names = np.random.default_rng(seed), instance.providers
        sold = np.isfinite(instance.access)
        sold[*zip(*(offer.link for offer in instance.access_offers))] = True
        for _ in range(8):
            u = [int(rng.choice(np.flatnonzero(row))) for row in sold]
            pairs = {(u[i], u[k]) for i, k in zip(*instance.demand.nonzero()) if u[i] != u[k]}
            choices = {pair: [*truth.simple_paths(instance, *pair)] for pair in sorted(pairs)}
            paths = {pair: c[rng.integers(len(c))] for pair, c in choices.items() if c}
            if (cost := truth.routed_cost(instance, u, paths)) < math.inf:
                routes = [[names[p] for p in path] for path in paths.values()]
                given = {"assignment": instance.assignment(u), "routes": routes}
                yield evaluate(instance, given), u, paths, cost
                break


@pytest.fixture(scope="module")
def designs():
    found = [*any_designs(range(300))]
    assert len(found) > 60 and sum(design.relay_fees > 0 for design, *_ in found) > 5
    return found


def test_every_list_adds_up_to_the_plain_cost(designs, tmp_path):
    for design, _, _, cost in designs:
        fees, total = sum(used.fee for used in design.providers), pytest.approx(cost)
        assert design.access_cost + design.transport_cost + design.fees == total
        assert sum(link.bandwidth * link.price for link in design.links) + fees == total
        assert design.to_networkx().size(weight="cost") + fees == total
        design.save_orders(tmp_path / "orders.csv")
        parts = Counter()
        for row in csv.DictReader((tmp_path / "orders.csv").read_text().splitlines()):
            n = {key: float(row[key] or 0) for key in Circuit._fields[4:]}
            stated = n["count"] * n["fee"] + (n["bandwidth"] + n["back"]) * n["price"]
            assert n["cost"] == pytest.approx(stated)
            parts[row["kind"]] += stated
        assert parts["transport"] == pytest.approx(design.transport_cost)
        assert parts.total() + fees == total
        document = json.loads(json.dumps(design.to_dict(), allow_nan=False))
        assert sum(x["cost"] for x in document["circuits"] + document["metered"]) + fees == total
        assert evaluate(design.instance, document).cost == total


def test_the_orders_are_on_offer_and_just_carry_the_traffic(designs):
    for design, u, paths, _ in designs:
        instance, needed, carried = design.instance, Counter(), Counter()
        for (i, k), bandwidth in instance.demand.todok().items():
            path = [f"P{p}" for p in paths.get((u[i], u[k]), [u[i]])]
            for hop in itertools.pairwise([f"E{i}", *path, f"E{k}"]):
                needed[hop] += bandwidth
        for c in design.circuits:
            carried.update({(c.source, c.target): c.bandwidth, (c.target, c.source): c.back})
            link, size = (int(c.source[1:]), int(c.target[1:])), c.size or math.inf
            assert any(
                o.link in (link, link[::-1])
                and o[1:4] == (c.fee, size, c.price)
                and o.most >= c.count
                for o in getattr(instance, f"{c.kind}_offers")
            )
            shared = instance.shared_circuits and c.kind == "transport"
            used = c.bandwidth + c.back if shared else max(c.bandwidth, c.back)
            assert c.count == max(1, math.ceil(used / size)) and used > 0
            assert c.full == (c.size and pytest.approx(used / c.count / size))
        for link in design.metered:
            carried[link.source, link.target] += link.bandwidth
        assert +carried == needed
        assert sorted(((x.source, x.target), x.bandwidth) for x in design.links) == sorted(
            needed.items()
        )


def test_delays_and_routes_follow_the_plain_formula(designs):
    for design, u, paths, _ in designs:
        instance, expected, between = design.instance, set(), Counter()
        for (i, k), bandwidth in instance.demand.todok().items():
            path = paths.get((u[i], u[k]), [u[i]])
            between[tuple(f"P{p}" for p in path)] += bandwidth * (len(path) > 1)
            times = truth.delay(instance, i, k, path), truth.limit(instance, i, k)
            expected.add(
                (f"E{i}", f"E{k}", bandwidth, *(t if t < math.inf else None for t in times))
            )
        assert {load.route: load.bandwidth for load in design.route_loads} == +between
        worst = design.worst_delays()
        timed = instance.access_delay is not None or instance.transport_delay is not None
        assert set(worst) == (expected if timed else set())
        shares = [demand.delay / demand.limit if demand.limit else -1 for demand in worst]
        assert shares == sorted(shares, reverse=True) and design.worst_delays(1) == worst[:1]


def test_a_design_worked_by_hand(triangle):
    design = evaluate(triangle, VIA_Q)
    assert design.circuits == (
        ("access", "a", "P", "[bold]Port", 10, 0, 8, 1, 10, 8, 5, 1),
        ("access", "=b", "R", None, 5, 1, 37, 1, None, 20, 12, None),
        ("transport", "P", "Q", "Small", 12, 0, 20, 2, 8, 10, 5, 0.75),
        ("transport", "Q", "R", "Big", 10, 0, 30, 1, 10, 30, 5, 1),
        ("transport", "Q", "R", "Small", 2, 0, 9, 1, 2.5, 9, 0, 0.8),
    )
    assert design.metered == (Link("access", "a", "P", "Meter", 2, 3, 6),)
    assert (design.cost, design.fees, design.relay_fees, design.longest_delay) == (217, 107, 7, 13)
    assert design.route_loads == ((("P", "Q", "R"), 12, 10), (("R", "Q", "P"), 5, 10))
    assert design.worst_delays() == (("=b", "a", 5, 13, 13), ("a", "=b", 12, 13, 20))
    assert evaluate(triangle, design).routes == design.routes
    with pytest.raises(InfeasibleError, match="delay of 13, above its limit of 12"):
        evaluate(triangle.replace(max_delay=12), design)


def test_graphml_and_figure(triangle, tmp_path):
    design = evaluate(triangle, VIA_Q)
    design.save_graphml(tmp_path / "d.graphml")
    graph = nx.read_graphml(tmp_path / "d.graphml")
    edge = graph.edges["provider:Q", "provider:R"]
    assert edge["circuits"] == "1 × 10 (Big) + 1 × 2.5 (Small)"
    assert [edge[key] for key in ("count", "capacity", "full", "delay")] == [2, 12.5, 0.96, 4]
    assert graph.edges["provider:R", "endsystem:=b"]["delay"] == 2
    assert graph.nodes["endsystem:=b"]["delay_limit"] == 13
    assert json.loads(graph.graph["routes"]) == VIA_Q["routes"]
    design.save_figure(tmp_path / "d.svg")
    drawn = (tmp_path / "d.svg").read_text("utf-8")
    assert all(words in drawn for words in ("2 × 8", "75% full", "worst delay: 13 ms, limit 13"))


@pytest.mark.parametrize("width", [80, 120])
def test_the_report_and_a_current_design_that_is_late(
    triangle, tmp_path, capsys, monkeypatch, width
):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("son_meta.display.console.out._width", width)
    triangle.save("t.json")
    Path("slow.json").write_text(json.dumps(VIA_Q))
    Path("bare.json").write_text(json.dumps(ENDS))
    assert main(["evaluate", "t.json", "slow.json", "--current", "bare.json"]) == 0
    lines = capsys.readouterr().out.splitlines()
    shown = " ".join(" ".join(lines).split())
    assert max(map(len, lines)) <= width and ("fee each" in shown) == (width == 120)
    for words in (
        *("a P [bold]Port 1 × 10", "P Q Small 2 × 8", "a P Meter 2.00 0.00 3.00 6.00"),
        *("P > Q > R 12.00 5.00 10.00", "=b a 13.00 13.00 100%", "fees 100.00 + relay fees 7.00"),
        *("costs the same as the current design", "the current design gave no routes"),
    ):
        assert words in shown
    tight = ["evaluate", "t.json", "bare.json", "--max-delay", "10", "--current", "slow.json"]
    assert main([*tight, "--json"]) == 0
    document = json.loads(capsys.readouterr().out)
    found, late = document["notes"]
    assert "gave no routes" in found and "1 demand: 'a' to '=b' takes 13 ms, against 10" in late
    assert (document["saving"]["baseline_cost"], document["cost"]) == (217, 651)


def test_a_linear_design_has_no_word_of_circuits(tmp_path):
    instance = generate(3, 2)
    design = evaluate(instance, instance.assignment([0, 1, 0]))
    design.save_orders(tmp_path / "o.csv")
    header = (tmp_path / "o.csv").read_text().splitlines()[0]
    assert header == "kind,source,target,isp,bandwidth,price,cost"
    assert not {"circuits", "metered", "routes", "worst_delays"} & design.to_dict().keys()
    assert design.metered == design.links and design.longest_delay is None


def test_a_stored_design_with_circuits_opens(triangle):
    assert evaluate(triangle, FIXTURES / "circuit-design-1.json").cost == 217


def test_a_current_design_gets_the_route_that_it_lacks(triangle):
    design, partial = evaluate(triangle, VIA_Q), VIA_Q | {"routes": VIA_Q["routes"][:1]}
    with pytest.raises(InfeasibleError, match="no route carries"):
        evaluate(triangle, partial)
    current = price_current(triangle, partial)
    assert (current.routes, current.cost) == (VIA_Q["routes"], 217)
    assert "lacked 1 route that" in design._notes_on(current)[0]
