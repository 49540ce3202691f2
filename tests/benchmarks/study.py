"""The comparison that the paper's conclusion asks for, on its families and on real networks."""

import tempfile
from collections import defaultdict
from pathlib import Path
from statistics import fmean

import son_meta
from son_meta.overlay import generate
from tests.benchmarks.common import header, row

INSTANCES, RUNS, TIME_LIMITS = 5, 4, (0.02, 0.25)
NETWORKS = ("germany50", "cost266", "janos-us-ca", "nobel-eu", "brain")


def drawn(*size, **model):
    return [generate(*size, seed=seed, **model) for seed in range(INSTANCES)]


def real(**options):
    return [son_meta.load(f"sndlib/{name}", **options) for name in NETWORKS]


def main():
    families = {
        "50×50": drawn(50, 50),
        "100×10": drawn(100, 10),
        "100×100": drawn(100, 100),
        "100×100, P = 0.1, p_α = 0.5": drawn(100, 100, edge_probability=0.1, access_share=0.5),
        "100×100, C2": drawn(100, 100, c2=True),
        "500×100, 10 partners": drawn(500, 100, partners=10),
        "real networks, 5 providers": real(max_providers=5),
        "real networks, 10 providers": real(max_providers=10),
    }
    training = [generate(50, 50, seed=100 + seed) for seed in range(8)]
    with tempfile.TemporaryDirectory() as folder:
        store = Path(folder, "study.db")
        tuned = son_meta.tune(training, trials=100, evaluations=100_000, store=store).params
    print(f"tuned sa: {tuned}\n")
    entries = {name: (name, {}) for name in ("sa", "tuned sa", "tabu", "ga", "greedy", "auto")}
    entries["tuned sa"] = ("sa", tuned)

    header("family", "seconds", *entries)
    for family, instances in families.items():
        gaps = defaultdict(list)
        for instance in instances:
            costs = {
                (limit, label): [
                    son_meta.solve(instance, name, params=params, time_limit=limit, seed=seed).cost
                    for seed in range(RUNS)
                ]
                for limit in TIME_LIMITS
                for label, (name, params) in entries.items()
            }
            best = min(son_meta.solve(instance, time_limit=1).cost, *map(min, costs.values()))
            for key, found in costs.items():
                gaps[key] += [100 * (cost / best - 1) for cost in found]
        for limit in TIME_LIMITS:
            row(family, limit, *(f"{fmean(gaps[limit, label]):.2f}" for label in entries))


if __name__ == "__main__":
    main()
