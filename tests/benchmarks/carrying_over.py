"""Does a schedule tuned at 50×50 serve at 500×100 with 10 partners, and at other budgets?

python -m tests.benchmarks.carrying_over [TUNER_SEEDS [TRIALS]]

Only the row with a time limit needs an idle machine.
"""

import logging
import sys

import numpy as np

import son_meta
from son_meta.overlay import generate
from tests.benchmarks.common import header, row

TRAINING, TRAINING_RUNS, TEST, TEST_RUNS = 8, 2, 3, 4
BUDGETS = {
    "30,000 evaluations": {"evaluations": 30_000},
    "300,000 evaluations": {"evaluations": 300_000},
    "0.02 s": {"time_limit": 0.02},
}


def main(seeds=3, trials=40):
    logging.getLogger("son_meta").setLevel(logging.ERROR)  # Many of these schedules do not fit.
    small = [generate(50, 50, seed=seed) for seed in range(TRAINING)]
    options = {"trials": trials, "runs": TRAINING_RUNS, "hold_out": 0}
    tunings = [son_meta.tune(small, seed=seed, **options) for seed in range(seeds)]
    winners = [dict(tuning.winner.trial.setting.params) for tuning in tunings]
    print(*winners, sep="\n")
    settings = [{}, *winners, *(winner | {"fit": False} for winner in winners)]
    large = [generate(500, 100, partners=10, seed=seed) for seed in range(TEST)]
    best = [son_meta.solve(problem, "sa", evaluations=10**7).cost for problem in large]

    header("budget", "untuned", "tuned, by tuner seed", "the same with `fit=false`")
    for name, budget in BUDGETS.items():
        # Settings take turns, so that a change in the machine's speed falls on all alike.
        ratios = [
            [son_meta.solve(p, "sa", params=own, seed=s, **budget).cost / low for own in settings]
            for p, low in zip(large, best)
            for s in range(TEST_RUNS)
        ]
        untuned, *others = (f"{100 * (ratio - 1):.2f}%" for ratio in np.mean(ratios, axis=0))
        row(name, untuned, " ".join(others[:seeds]), " ".join(others[seeds:]))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
