"""The instances that the benchmarks share, each with a reference cost.

Public ones have a published cost, in published.toml. The others come from `generate`.
"""

import os
import sys
import tomllib
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

import son_meta
from son_meta.overlay import generate

PUBLISHED = tomllib.loads(Path(__file__).with_name("published.toml").read_text(encoding="utf-8"))
REFERENCE_SEED = 1000
"""No benchmark runs with this seed, so none merely repeats the run that set its reference."""
REFERENCE_EVALUATIONS = {"sa": 50_000_000, "tabu": 500_000_000, "ga": 500_000_000}


class Case(NamedTuple):
    name: str
    group: str
    problem: son_meta.Problem
    reference: float

    @property
    def target(self):
        """Published costs have two decimals."""
        return self.reference + 0.01 + 1e-9 * self.reference

    def gap(self, cost):
        """Percent above the reference."""
        return 100 * (cost - self.reference) / (self.reference or 1)


def directed(*size):
    """Each direction of a transport link, and egress, gets a price of its own."""
    instance, rng = generate(*size), np.random.default_rng(0)
    return instance.replace(
        transport=instance.transport * rng.uniform(0.5, 1.5, instance.transport.shape),
        egress=instance.access * rng.uniform(0.5, 1.5, instance.access.shape),
    )


PLAIN = {
    **{
        f"dense-{m}x{n}": partial(generate, m, n)
        for m, n in ((9, 9), (30, 30), (50, 50), (100, 10), (100, 50), (300, 100))
    },
    **{f"dense-100x100-seed{seed}": partial(generate, 100, 100, seed=seed) for seed in range(3)},
    "few-links-100x100": partial(generate, 100, 100, edge_probability=0.1),
    "half-access-100x100": partial(generate, 100, 100, access_share=0.5),
    "partners10-200x50": partial(generate, 200, 50, partners=10),
    "partners10-500x100": partial(generate, 500, 100, partners=10),
    "two-way-60x40": partial(directed, 60, 40),
}


def cases(*groups, containing=""):
    """Yield the cases of some groups: plain, limit, fees, capacity and qap."""
    for name, draw in PLAIN.items():
        if "plain" in groups and containing in name:
            problem = draw()
            yield Case(name, "plain", problem, best_known(problem))
    missing = []
    for name, group, path, options, cost in (*_hub_cases(), *_qap_cases()):
        if group in groups and containing in name:
            if path.exists():
                yield Case(name, group, son_meta.load(path, **options), cost)
            else:
                missing.append(name)
    if missing:
        print(f"Left out, as {_data()} lacks their files: {', '.join(missing)}", file=sys.stderr)


def best_known(problem):
    """Return the proven optimum, or else the best of one long run of each search."""
    result = son_meta.solve(problem, seed=REFERENCE_SEED)
    others = (
        son_meta.solve(problem, name, seed=REFERENCE_SEED, evaluations=evaluations).cost
        for name, evaluations in REFERENCE_EVALUATIONS.items()
    )
    return result.cost if result.optimal else min(result.cost, *others)


def _data():
    return Path(os.environ.get("SON_META_DATA", "."), "data")


def _hub_cases():
    folder = _data() / "ap"
    for case in (case for source in PUBLISHED["ap"] for case in source["cases"]):
        nodes = case["nodes"]
        if "limit" in case:
            group, label, options = "limit", case["limit"], {"max_providers": case["limit"]}
        else:
            group, label = "fees", f"-{case['fees']}"
            options = {"fees": folder / f"Fcost{case['fees']}.{nodes}"}
        if "capacities" in case:
            group, label = "capacity", f"{label}{case['capacities']}"
            options["capacities"] = folder / f"Cap{case['capacities']}.{nodes}"
        yield f"ap{nodes}-{group}{label}", group, folder / f"{nodes}.3", options, case["cost"]


def _qap_cases():
    costs = {name: cost for source in PUBLISHED["qaplib"] for name, cost in source["costs"].items()}
    for name in sorted(costs):
        yield name, "qap", _data() / "qaplib" / f"{name}.dat", {}, costs[name]
