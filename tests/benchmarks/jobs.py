"""What a second job gains: in evaluations, and in the cost that `auto` reaches. Run it idle.

python -m tests.benchmarks.jobs [FILE with circuits] [--seeds 10]
"""

import argparse
import statistics

import son_meta
from son_meta.overlay import generate
from tests.benchmarks.common import header, row


def plain_descent(search):
    while search.running():
        if search.delta(move := search.sample()) < 0:
            search.apply(move)


def throughput(seconds):
    overlay = generate(100, 100)
    son_meta.register(son_meta.Algorithm("uncompiled", plain_descent))
    cases = [(overlay, name) for name in ("sa", "tabu", "ga", "uncompiled")]
    cases += [(generate(1000, 100, partners=10), "auto"), (son_meta.generate("tsp"), "auto")]
    header("instance", "algorithm", "one job, M evaluations", "two jobs", "ratio")
    for problem, name in cases:
        son_meta.solve(problem, name, time_limit=seconds / 10)
        one, two = (
            son_meta.solve(problem, name, time_limit=seconds, jobs=jobs).evaluations
            for jobs in (1, 2)
        )
        row(problem.name, name, f"{one / 1e6:.2f}", f"{two / 1e6:.2f}", f"{two / one:.2f}")


def quality(path, seeds, budgets):
    problem = son_meta.load(path)
    header("jobs", "budget", "mean cost", "median", "best", "worst", "mean bound", "M evaluations")
    for jobs, budget in enumerate(budgets, 1):
        runs = [son_meta.solve(problem, seed=seed, jobs=jobs, **budget) for seed in range(seeds)]
        costs = [run.cost for run in runs]
        figures = [summary(costs) for summary in (statistics.mean, statistics.median, min, max)]
        figures.append(statistics.mean(run.lower_bound for run in runs))
        figures.append(statistics.mean(run.evaluations for run in runs) / 1e6)
        row(jobs, *budget.values(), *(f"{figure:,.0f}" for figure in figures))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", nargs="?", help="an instance, such as ports-300x40.json")
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--scale", type=float, default=1.0, help="a factor on every time limit")
    given = parser.parse_args()
    throughput(3 * given.scale)
    if given.file:
        print()
        quality(given.file, given.seeds, [{"time_limit": s * given.scale} for s in (25, 15)])


if __name__ == "__main__":
    main()
