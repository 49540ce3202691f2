"""How close `auto`'s lower bound comes, by the size of the instance and by time."""

import argparse
import statistics

import networkx as nx
import numpy as np
from scipy.spatial import KDTree

import son_meta
from son_meta.native import clock
from son_meta.overlay import LowerBound, from_networkx, generate
from tests.benchmarks.cases import cases
from tests.benchmarks.common import header, row
from tests.benchmarks.scale import peak_megabytes

SECONDS = 2


def at_most_above(result):
    return f"{100 * (result.cost / result.lower_bound - 1):.2f}" if result.lower_bound else "none"


def road_map(nodes):
    """A graph of random points, each linked to its nearest ones and to the next by longitude."""
    points = np.random.default_rng(0).random((nodes, 2)) * 1000
    graph = nx.Graph()
    graph.add_nodes_from((i, {"pos": tuple(point)}) for i, point in enumerate(points))
    for i, *nearest in KDTree(points).query(points, 4)[1].tolist():
        graph.add_edges_from((i, k) for k in nearest)
    nx.add_path(graph, points[:, 0].argsort().tolist())
    return from_networkx(graph)


def large(arguments):
    """The bound that `auto` prints on 100,000×200."""
    instance = generate(100_000, 200, partners=10, seed=arguments.seed)
    result = son_meta.solve(instance, time_limit=arguments.seconds or 30)
    header("instance", "s", "at most % above optimal", "peak MB")
    row("100,000×200", f"{result.seconds:.0f}", at_most_above(result), f"{peak_megabytes():.0f}")


def graph(arguments):
    """The same on a graph of 3,000 nodes with gravity demand, with and without a provider limit."""
    instance = road_map(3000)
    header("max_providers", "s", "at most % above optimal")
    for limit in (None, 10):
        instance = instance.replace(max_providers=limit) if limit else instance
        result = son_meta.solve(instance, time_limit=arguments.seconds or 10)
        row(limit or "none", f"{result.seconds:.0f}", at_most_above(result))


def dense(arguments):
    """How the bound rises with time on dense instances: files, or else a generated 100×100."""
    seconds = arguments.seconds or 60
    marks = [seconds / 30, seconds / 6, seconds]
    header("instance", *(f"% below after {mark:.0f} s" for mark in marks))
    for instance in [*map(son_meta.load, arguments.files)] or [generate(100, 100)]:
        cost, bound = son_meta.solve(instance, time_limit=1).cost, LowerBound(instance)
        bound.improve(cost)
        began, gaps = clock.now(), []
        for mark in marks:
            while clock.now() < began + mark and not bound.exhausted:
                bound.improve(cost)
            gaps.append(f"{100 * (1 - bound.value / cost):.2f}")
        row(instance.name, *gaps)


def small(arguments):
    """After 2 s, on the shared cases and on many draws."""
    unseen = arguments.unseen
    header("instance", "quick bound, % below", f"bound in {SECONDS} s, % below", "proven in, s")
    for case in cases("plain", "limit", "fees", "capacity"):
        result = son_meta.solve(case.problem, time_limit=SECONDS)
        quick, bound = (
            max(0, -case.gap(b)) for b in (case.problem.quick_bound(), result.lower_bound)
        )
        row(
            case.name,
            f"{quick:.1f}",
            f"{bound:.2f}",
            f"{result.seconds:.2f}" if result.optimal else "",
        )

    results = [
        son_meta.solve(generate(100, 100, seed=seed), time_limit=SECONDS) for seed in range(unseen)
    ]
    gaps = [100 * (1 - result.lower_bound / result.cost) for result in results]
    if gaps:
        print()
        header("generated 100×100", "median gap, %", "worst gap, %", "within 2%", "within 5%")
        within = (sum(gap <= most for gap in gaps) for most in (2, 5))
        row(unseen, f"{statistics.median(gaps):.2f}", f"{max(gaps):.2f}", *within)


def main():
    parts = {part.__name__: part for part in (small, large, graph, dense)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", nargs="?", choices=parts, default="small")
    parser.add_argument("files", nargs="*", help="for dense")
    parser.add_argument("--unseen", type=int, default=20, help="generated 100×100 instances")
    parser.add_argument("--seconds", type=float, help="for large, graph and dense")
    parser.add_argument("--seed", type=int, default=0, help="of the large instance")
    arguments = parser.parse_args()
    parts[arguments.part](arguments)


if __name__ == "__main__":
    main()
