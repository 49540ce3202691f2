"""Every built-in generic algorithm on the suite, and `auto` against the best of the others.

Ten algorithms take about six minutes on two idle cores. Name problems to run on those alone.
"""

import argparse

import son_meta
from son_meta.host.registry import registry
from tests.benchmarks.common import header, row

RATIO, POINTS = 1.5, 0.3
"""`auto` keeps up if its median gap is within this factor of the best, or this many points."""


def generic_algorithms():
    found = registry()
    built_in = {record.name for plugin, record in found.in_force() if plugin.built_in}
    return [name for name, a in found.algorithms.items() if name in built_in and not a.problem]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("problems", nargs="*")
    for flag, kind in (("--runs", int), ("--time-limit", float), ("--jobs", int), ("--store", str)):
        parser.add_argument(flag, type=kind)
    options = vars(parser.parse_args())
    problems = options.pop("problems") or True
    comparison = son_meta.compare(algorithms=generic_algorithms(), suite=problems, **options)
    suite = comparison.suite
    labels = [entry.algorithm for entry in suite.overall]
    gaps = {
        problem: {standing.algorithm: standing.median_gap for standing in standings}
        for problem, standings in suite.problems.items()
    }

    print("The median gap in percent, from the best result of any run on the instance.\n")
    header("problem", *labels)
    for problem, own in gaps.items():
        row(problem, *(f"{own[label]:.2f}" if label in own else "-" for label in labels))
    row("overall rank", *(f"{entry.rank:.2f}" for entry in suite.overall))
    print()
    header("problem", "best single", "its gap", "auto's gap", "allowed", "auto keeps up")
    for problem, own in gaps.items():
        best = min((label for label in own if label != "auto"), key=own.get)
        allowed = max(RATIO * own[best], own[best] + POINTS)
        figures = (f"{gap:.2f}" for gap in (own[best], own["auto"], allowed))
        row(problem, best, *figures, "yes" if own["auto"] <= allowed else "NO")
    print(f"\n{comparison.verdict}")


if __name__ == "__main__":
    main()
