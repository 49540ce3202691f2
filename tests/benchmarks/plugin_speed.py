"""Moves a second of a late-acceptance plugin, compiled and not, beside the built-in `sa`."""

from pathlib import Path

import numpy as np

import son_meta
from son_meta.host.registry import registry
from son_meta.overlay import generate
from tests.benchmarks.common import header, row

EXAMPLE = Path(__file__).parents[1] / "fixtures/late_acceptance.py"
SIZES, REPEATS = (30, 100), 7
EVALUATIONS, PLAIN_EVALUATIONS = 3_600_000, 50_000


def rate(result):
    return result.evaluations / result.seconds / 1e6


def main():
    son_meta.register(EXAMPLE)
    source = registry().algorithm("lahc").function.__wrapped__
    son_meta.register(son_meta.Algorithm("plain", source))
    header("M = N", "`sa`, million moves/s", "example", "over `sa`", "uncompiled", "same result")
    for size in SIZES:
        instance = generate(size, size)
        rates = [
            [
                rate(son_meta.solve(instance, name, evaluations=EVALUATIONS, seed=seed))
                for name in ("sa", "lahc")
            ]
            for seed in range(REPEATS)
        ]
        built_in, example = np.median(rates, axis=0)
        fast, slow = (
            son_meta.solve(instance, name, evaluations=PLAIN_EVALUATIONS)
            for name in ("lahc", "plain")
        )
        same = (fast.solution, fast.cost) == (slow.solution, slow.cost)
        speeds = (f"{built_in:.1f}", f"{example:.1f}", f"{example / built_in:.2f}×")
        row(size, *speeds, f"{rate(slow):.3f}", "yes" if same else "NO")


if __name__ == "__main__":
    main()
