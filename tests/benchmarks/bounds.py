"""How close `auto`'s lower bound comes in 2 s, on the shared cases and on many draws."""

import argparse
import statistics

import son_meta
from son_meta.overlay import generate
from tests.benchmarks.cases import cases
from tests.benchmarks.common import header, row

SECONDS = 2


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--unseen", type=int, default=20, help="generated 100×100 instances")
    unseen = parser.parse_args().unseen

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


if __name__ == "__main__":
    main()
