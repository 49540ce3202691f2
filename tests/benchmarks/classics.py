"""`auto` on the classic problems, against the published values in SON_META_DATA's classics.csv."""

import argparse
import csv
import os
import statistics
import time
from pathlib import Path

import son_meta
from tests.benchmarks.common import header, row


def cases(names=()):
    """Yield each instance with its published objective; `names` are of instances or groups."""
    if "SON_META_DATA" not in os.environ:
        raise SystemExit("set SON_META_DATA to the folder that holds classics.csv")
    folder = Path(os.environ["SON_META_DATA"])
    with (folder / "classics.csv").open() as file:
        for case in csv.DictReader(file):
            path = folder / case["file"]
            if not names or {path.stem, case["group"]} & {*names}:
                problem = son_meta.load(path, format=case["arguments"].split()[1])
                problem.name = path.stem
                yield problem, float(case["objective"])


def gap(problem, objective, published):
    return 100 * (published - objective if problem.maximise else objective - published) / published


def timed_solve(problem, seconds, **options):
    """Return the objective of `auto`, counting the filling of its tables against the time."""
    began = time.perf_counter()
    problem.evaluator()
    seconds -= time.perf_counter() - began
    return son_meta.solve(problem, time_limit=seconds, **options).objective


def warm(problem):
    for algorithm in ("auto", "tabu", "ga"):
        try:
            son_meta.solve(problem, algorithm, evaluations=300_000)
        except son_meta.InfeasibleError:
            continue


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*")
    parser.add_argument("--time-limit", type=float, default=10)
    parser.add_argument("--seeds", type=int, default=5)
    options = parser.parse_args()
    header("instance", "mean gap", "worst")
    for problem, published in cases(options.names):
        warm(problem)
        found = [
            timed_solve(problem, options.time_limit, seed=seed, target=published)
            for seed in range(options.seeds)
        ]
        gaps = [gap(problem, objective, published) for objective in found]
        row(problem.name, f"{statistics.mean(gaps):.2f}%", f"{max(gaps):.2f}%")


if __name__ == "__main__":
    main()
