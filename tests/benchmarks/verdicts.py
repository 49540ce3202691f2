"""How often `compare` finds a difference where there is none, and one of speed where there is.

python -m tests.benchmarks.verdicts [SCALE]; a SCALE below 1 shortens every part.
"""

import sys

import numpy as np
from scipy.stats import binom

import son_meta
from son_meta.overlay import generate
from tests.benchmarks.common import header, row
from tests.experiments.fakes import by_instance, comparison_of

SOON, LATE, MISS = (1, 9, 10, 5), (1, 9, 30, 5), (1, 9, 10, 6)


def has_finding(comparison):
    tested = [*comparison.pairs, *comparison.speed_pairs]
    return any(pair.significant for pair in tested) or bool(comparison.early_lead)


def enumerated(instances, kinds):
    """Return the chance of a finding if a coin deals each instance's two runs to the entries.

    Half of the instances have the first kind of runs, and half the second. Instances of one kind
    are alike, so only the number that each entry wins matters.
    """
    first, second = kinds
    sizes = (instances, 0) if first == second else (instances - instances // 2, instances // 2)
    chance = 0.0
    for wins in np.ndindex(sizes[0] // 2 + 1, sizes[1] + 1):
        dealt = []
        for (better, worse), size, won in zip(kinds, sizes, wins):
            dealt += [{"a": [better], "b": [worse]}] * won
            dealt += [{"a": [worse], "b": [better]}] * (size - won)
        mirrored = 1 if 2 * wins[0] == sizes[0] else 2
        chance += has_finding(comparison_of(*dealt)) * mirrored * binom.pmf(wins, sizes, 0.5).prod()
    return chance


def enumerations(most):
    by_cost, by_speed = (SOON, MISS), (SOON, LATE)
    for name, kinds in {
        "cost": (by_cost, by_cost),
        "speed": (by_speed, by_speed),
        "cost on half and speed on half": (by_cost, by_speed),
    }.items():
        chance, instances = max((enumerated(n, kinds), n) for n in range(2, most + 1))
        measure = f"one run on each of 2 to {most} instances, decided by {name}"
        row(measure, f"{chance:.2%} at worst, with {instances}", "5% at most")


def against_itself(count, name, **budget):
    instances = dict.fromkeys(map(str, range(count)), generate(12, 8))
    parts = list(by_instance(son_meta.compare(instances, "sa,sa", **budget)))
    hits = np.mean([part.scores.is_hit(run) for part in parts for run in part.runs])
    measure = f"{count:,} comparisons of sa with itself, {name}; {hits:.0%} of runs hit"
    row(measure, f"{np.mean([has_finding(part) for part in parts]):.2%}", "5% at most")


def three_times_sooner(count):
    """Times are log-normal, so that a run of the quick entry is the sooner in 97% of meetings."""
    rng, named = np.random.default_rng(0), 0
    for _ in range(count):
        times = rng.lognormal(np.log([[60], [180]]), 0.4, (2, 12))
        runs = {k: [(1, 9, time, 5) for time in own] for k, own in zip("ab", times)}
        named += comparison_of(runs).soonest == "a"
    row("an entry that is three times sooner is named from 12 runs", f"{named / count:.1%}", "")


if __name__ == "__main__":
    scale = float(sys.argv[1]) if sys.argv[1:] else 1.0
    header("measure", "found", "aim")
    three_times_sooner(round(1000 * scale))
    enumerations(max(6, round(40 * scale)))
    against_itself(round(2000 * scale), "500 evaluations", evaluations=500)
    against_itself(round(2000 * scale), "2 ms", time_limit=0.002)
