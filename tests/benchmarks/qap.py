"""`tabu` and `ga` on QAPLIB, beside SciPy's quadratic_assignment restarted for the same time."""

import sys
import time
from statistics import fmean

import numpy as np
from scipy.optimize import quadratic_assignment

import son_meta
from tests.benchmarks.cases import cases
from tests.benchmarks.common import header, row


def ours(case, algorithm, seconds, seed):
    budget = {"time_limit": seconds, "target": case.target}
    result = son_meta.solve(case.problem, algorithm, seed=seed, **budget)
    return result.cost, result.seconds


def restarted_scipy(case, _, seconds, seed):
    """Its default method, FAQ, from random starts."""
    problem, options = case.problem, {"P0": "randomized", "rng": np.random.default_rng(seed)}
    began, best = time.perf_counter(), np.inf
    while best > case.target and time.perf_counter() - began < seconds:
        best = min(best, quadratic_assignment(problem.flow, problem.distance, options=options).fun)
    return best, time.perf_counter() - began


def main(seeds=3):
    header("instance", "seconds", "`tabu`", "`ga`", "SciPy, one seed")
    for case in cases("qap"):
        seconds, cells = 10 if len(case.problem.flow) >= 100 else 5, []
        for solver, name, count in (
            (ours, "tabu", seeds),
            (ours, "ga", seeds),
            (restarted_scipy, "", 1),
        ):
            costs, times = zip(*(solver(case, name, seconds, seed) for seed in range(count)))
            reached = max(costs) <= case.target
            cells.append(
                f"{max(times):.2f} s" if reached else f"{fmean(map(case.gap, costs)):.2f}%"
            )
        row(case.name, seconds, *cells)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
