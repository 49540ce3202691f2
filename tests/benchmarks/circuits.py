"""Gaps to the reference costs of the instances with circuits, beside rounding up.

Rounding up solves with linear prices, and then buys circuits for what each link carries. `large`
draws 2,000 endsystems and 100 providers, and needs no data.
"""

import argparse
import csv
import math
import os
import resource
from pathlib import Path
from statistics import fmean, median

import son_meta
from son_meta.overlay import generate
from tests.benchmarks.cases import Case
from tests.benchmarks.circuit_rivals import cost_of, rounded_up
from tests.benchmarks.common import header, row


def cases(folder, groups, containing):
    if not folder:
        raise SystemExit("name the folder that holds circuits/ with --data or SON_META_DATA")
    with Path(folder, "circuits", "references.csv").open() as file:
        for entry in csv.DictReader(file):
            name = Path(entry["file"]).stem
            if entry["group"] in groups and containing in name:
                problem = son_meta.load(Path(folder, entry["file"]))
                yield Case(name, entry["group"], problem, float(entry["cost"]))


def usual_seconds(case):
    if case.group not in ("ports", "delay"):
        return 20
    size = len(case.problem.endsystems)
    return 2 if size <= 40 else 10 if size <= 100 else 30


def large(algorithms, seconds, seeds):
    instance = generate(2000, 100, partners=10, access_share=0.04, circuits=True)
    baseline = cost_of(instance, rounded_up(instance, seconds, 0))
    header("algorithm", "mean cost", f"% against rounding up, {baseline:,.0f}", "peak MB")
    for name in algorithms:
        runs = (son_meta.solve(instance, name, seed=s, time_limit=seconds) for s in range(seeds))
        cost = fmean(run.cost for run in runs)
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
        row(name, f"{cost:,.0f}", f"{100 * (cost / baseline - 1):+.1f}", f"{peak:.0f}")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("groups", help="such as ports,delay,backbone,steiner; or large")
    parser.add_argument("algorithms", nargs="?", default="auto", help="such as auto,sa,tabu,ga")
    parser.add_argument("--data", default=os.environ.get("SON_META_DATA"))
    parser.add_argument("--time-limit", type=float, help="default: 2 to 60 s, by size")
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--only", default="", help="instances whose name contains this")
    parser.add_argument("--stop-within", type=float, metavar="PERCENT", help="end runs at this gap")
    options = parser.parse_args()
    algorithms = options.algorithms.split(",")
    if options.groups == "large":
        large(algorithms, options.time_limit or 60, options.seeds)
        return

    columns = (f"`{name}`: mean gap % (worst), median s to 1%" for name in algorithms)
    header("instance", "s", "rounding up: gap %", *columns)
    for case in cases(options.data, options.groups.split(","), options.only):
        seconds, within = options.time_limit or usual_seconds(case), options.stop_within
        budget = {"target": None if within is None else case.target * (1 + within / 100)}
        baseline = cost_of(case.problem, rounded_up(case.problem, seconds, 0))
        cells = ["infeasible" if baseline == math.inf else f"{case.gap(baseline):.1f}"]
        for name in algorithms:
            runs = [
                son_meta.solve(case.problem, name, seed=seed, time_limit=seconds, **budget)
                for seed in range(options.seeds)
            ]
            gaps = [case.gap(run.cost) for run in runs]
            near = [
                min(
                    (point.seconds for point in run.trace if case.gap(point.cost) <= 1),
                    default=math.inf,
                )
                for run in runs
            ]
            cells.append(f"{fmean(gaps):.2f} ({max(gaps):.2f}), {median(near):.2f}")
        row(case.name, f"{seconds:g}", *cells)


if __name__ == "__main__":
    main()
