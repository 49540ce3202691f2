"""Gaps to the reference costs of the shared cases, for any algorithms and groups.

A run ends as soon as it reaches the reference, so its time is the time to the reference.
"""

import argparse
from collections import defaultdict
from statistics import fmean, median

import son_meta
from tests.benchmarks.cases import cases
from tests.benchmarks.common import header, row


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("groups", help="such as plain or limit,fees,capacity")
    parser.add_argument("algorithms", help="such as sa,tabu,ga")
    parser.add_argument("--time-limit", type=float, required=True)
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--only", default="", help="instances whose name contains this")
    options = parser.parse_args()
    algorithms, gaps = options.algorithms.split(","), defaultdict(list)

    header("instance", *(f"`{name}`: gap %, hits, median s (worst)" for name in algorithms))
    for case in cases(*options.groups.split(","), containing=options.only):
        cells = []
        for name in algorithms:
            budget = {"time_limit": options.time_limit, "target": case.target}
            runs = [
                son_meta.solve(case.problem, name, seed=seed, **budget)
                for seed in range(options.seeds)
            ]
            gap = fmean(0 if run.cost <= case.target else case.gap(run.cost) for run in runs)
            hits, seconds = sum(r.cost <= case.target for r in runs), [r.seconds for r in runs]
            gaps[name].append(gap)
            cells.append(
                f"{gap:.3f}, {hits}/{len(runs)}, {median(seconds):.3f} ({max(seconds):.3f})"
            )
        row(case.name, *cells)
    row("mean gap %", *(f"{fmean(gaps[name]):.3f}" for name in algorithms))


if __name__ == "__main__":
    main()
