from collections import Counter
from itertools import pairwise

import networkx as nx
import numpy as np
import pytest

from son_meta import InfeasibleError
from son_meta.overlay import Instance, evaluate
from son_meta.overlay.designs.purchases import Item, Purchase, changes
from tests.reports import EXAMPLE, PLANNED, along_a_tree


def sparse_designs():
    """Yield designs on thin backbones, in which some links are one-way."""
    for seed in range(60):
        rng = np.random.default_rng(seed)
        m, n = 7, rng.integers(2, 9)
        linked = rng.random((n, n)) < 0.3
        instance = Instance(
            endsystems=[f"E{i}" for i in range(m)],
            providers=[f"P{p}" for p in range(n)],
            access=np.ones((m, n)),
            transport=np.where(
                linked | linked.T * (seed % 2 > 0) | (rng.random((n, n)) < 0.15),
                1 + rng.random((n, n)),
                np.inf,
            ),
            demand=rng.integers(9, size=(m, m)) * (rng.random((m, m)) < 0.4),
        )
        try:
            yield evaluate(instance, instance.assignment(rng.integers(n, size=m)))
        except InfeasibleError:
            continue


def test_failures_follow_their_definition():
    partly = 0
    for design in sparse_designs():
        instance, u = design.instance, design.instance.solution(design.assignment)
        flows = [(instance.route(u[i], u[k]), b) for (i, k), b in instance.demand.todok().items()]
        hops = {hop for path, _ in flows for hop in pairwise(path)}
        bought = nx.DiGraph(
            [*hops, *((q, p) for p, q in hops if instance.transport[q, p] < np.inf)]
        )
        interrupted, cut_off = Counter(), Counter()
        for path, bandwidth in flows:
            for lost in [*([p] for p in path), *map(sorted, pairwise(path))]:
                nodes, arcs = (lost, []) if len(lost) == 1 else ([], [(*lost,), (*lost[::-1],)])
                left, key = nx.restricted_view(bought, nodes, arcs), tuple(f"P{p}" for p in lost)
                joined = {path[0], path[-1]} <= set(left) and nx.has_path(left, path[0], path[-1])
                interrupted[key] += bandwidth
                cut_off[key] += 0 if joined else bandwidth
        found = {f.providers: f[2:] for f in design.failures() if f.interrupted}
        assert found == {
            key: pytest.approx((interrupted[key], cut_off[key])) for key in interrupted
        }
        partly += any(0 < lost < all_of_it for all_of_it, lost in found.values())
    assert partly > 5


def test_circuits_give_a_way_round_in_both_directions():
    tree = along_a_tree(PLANNED)
    ring = [
        ["Marseille", "Paris"] if r[:: len(r) - 1] == ["Marseille", "Paris"] else r
        for r in tree["routes"]
    ]
    lost = [
        {f.providers: f.cut_off for f in evaluate(EXAMPLE, design).failures()}["Paris", "Frankfurt"]
        for design in (tree, tree | {"routes": ring})
    ]
    assert lost == [1200 + 2400 + 150 + 90 + 75 + 110, 0]


def test_of_three_circuits_in_place_of_two_one_is_ordered():
    port, meter = Item("access", "a", "P", None, 10, 5), Item("access", "a", "P", None, price=2)
    before, after = (
        [Purchase(port, 2, 20), Purchase(meter, out=1)],
        [Purchase(port, 3, 30), Purchase(meter, out=4)],
    )
    steps = [(action, was.cost, now.cost) for action, was, now in changes(before, after)]
    assert steps == [("stays", 10, 10), ("order", 0, 5), ("resize", 2, 8)]
    assert [step.action for step in changes(after, before)] == ["stays", "cancel", "resize"]
