"""What `exact` proves within its time limit: the shared cases, then many draws of each size."""

import argparse
import statistics

import son_meta
from son_meta.overlay import generate
from tests.benchmarks.cases import cases
from tests.benchmarks.common import header, row


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--engine", default="auto")
    parser.add_argument("--time-limit", type=float, default=60)
    parser.add_argument("--sizes", type=int, nargs="*", default=[30, 40, 50])
    parser.add_argument("--runs", type=int, default=10, help="generated instances of each size")
    options = parser.parse_args()

    def prove(instance):
        params = {"engine": options.engine}
        return son_meta.solve(instance, "exact", params=params, time_limit=options.time_limit)

    header("instance", "proven", "seconds", "cost, % above reference", "gap left, %")
    for case in cases("plain", "limit", "fees", "capacity"):
        try:
            result = prove(case.problem)
        except son_meta.InputError:
            row(case.name, "too large", "", "", "")
            continue
        cells = result.seconds, case.gap(result.cost), 100 * (1 - result.lower_bound / result.cost)
        row(case.name, "yes" if result.optimal else "no", *(f"{cell:z.2f}" for cell in cells))

    print()
    header("generated", "proven", "median seconds", "most seconds")
    for size in options.sizes:
        results = [prove(generate(size, size, seed=seed)) for seed in range(options.runs)]
        seconds = [result.seconds for result in results]
        proven = f"{sum(result.optimal for result in results)} of {options.runs}"
        row(f"{size}×{size}", proven, f"{statistics.median(seconds):.2f}", f"{max(seconds):.2f}")


if __name__ == "__main__":
    main()
