"""Does tuning beat the paper's schedule on instances that it never saw?

python -m tests.benchmarks.tuning [TUNER_SEEDS [TRIALS]]
"""

import sys
import tempfile
import time
from pathlib import Path

import numpy as np

import son_meta
from son_meta.overlay import generate
from tests.benchmarks.common import header, row

SIZE, EVALUATIONS = 50, 100_000
TRAINING, TEST, TEST_RUNS = 8, 20, 16
REFERENCE_SECONDS = 0.5
SAMPLERS = {"tpe": "Optuna's TPE", "random": "random search"}


def costs(problems, params):
    """Return a row for each problem. Every setting meets the same seeds."""
    return np.array(
        [
            [
                son_meta.solve(problem, "sa", params=params, evaluations=EVALUATIONS, seed=s).cost
                for s in range(place * TEST_RUNS, (place + 1) * TEST_RUNS)
            ]
            for place, problem in enumerate(problems)
        ]
    )


def timed_tuning(problems, **options):
    with tempfile.TemporaryDirectory() as folder:
        options |= {"evaluations": EVALUATIONS, "hold_out": 0}
        began, store = time.perf_counter(), Path(folder, "study.db")
        tuning = son_meta.tune(problems, store=store, **options)
        return tuning, time.perf_counter() - began


def main(seeds=5, trials=100):
    problems = [generate(SIZE, SIZE, seed=seed) for seed in range(TRAINING + TEST)]
    training, test = problems[:TRAINING], problems[TRAINING:]
    # Left to itself, sa runs the paper's r_c and t_0 / t_f with rep_max fitted to the budget.
    paper = costs(test, {})
    tunings = {
        (sampler, seed): timed_tuning(training, trials=trials, sampler=sampler, seed=seed)
        for sampler in SAMPLERS
        for seed in range(seeds)
    }
    tuned = {key: costs(test, tuning.params) for key, (tuning, _) in tunings.items()}
    auto = [[son_meta.solve(problem, time_limit=REFERENCE_SECONDS).cost] for problem in test]
    references = np.hstack([auto, paper, *tuned.values()]).min(axis=1, keepdims=True)

    def gap(found):
        return 100 * (found / references - 1).mean()

    def report(name, seed, params, mean_gap, seconds):
        row(name, seed, params, f"{mean_gap:.3f}%", f"{mean_gap / gap(paper):.2f}×", seconds)

    header("setting", "tuner seed", "parameters", "test gap", "against the paper's", "seconds")
    report("the paper's schedule, fitted", "", "", gap(paper), "")
    for sampler, name in SAMPLERS.items():
        keys = [(sampler, seed) for seed in range(seeds)]
        for key in keys:
            tuning, seconds = tunings[key]
            params = ", ".join(f"{k} {v}" for k, v in tuning.params.items()) or "defaults kept"
            report(name, key[1], params, gap(tuned[key]), f"{seconds:.0f}")
        mean_gap, seconds = np.mean([(gap(tuned[key]), tunings[key][1]) for key in keys], axis=0)
        report(f"**{name}**", "mean", "", mean_gap, f"{seconds:.0f}")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
