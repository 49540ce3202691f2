"""Gaps to the reference costs of the instances with circuits, beside rounding up.

Rounding up solves with linear prices, and then buys circuits for what each link carries. `large`
draws 2,000 endsystems and 100 providers, and needs no data.
"""

import argparse
import csv
import os
import resource
from pathlib import Path
from statistics import fmean, median

import numpy as np
from scipy.sparse import coo_array

import son_meta
from son_meta.overlay import Instance, Offer, evaluate
from tests.benchmarks.common import Case, header, row

ACCESS_PORTS = {100: 0.55, 1000: 1, 10_000: 2.5}
TRANSPORT_PORTS = {1000: 1, 10_000: 2.5, 100_000: 12.5}
"""Each size, with its fee over that of a gigabit."""


def drawn(endsystems, providers, partners=10, seed=0):
    """Return sites on a plane, with ports to the providers near them and fees by distance."""
    rng = np.random.default_rng(seed)
    hubs, sites = rng.uniform(0, 2500, (providers, 2)), rng.uniform(0, 2500, (endsystems, 2))

    def offers(points, nearest, base, ports, between_hubs):
        distance = np.linalg.norm(points[:, None] - hubs, axis=2)
        links = {(i, int(p)) for i, near in enumerate(distance) for p in near.argsort()[:nearest]}
        if between_hubs:
            links = {(min(link), max(link)) for link in links if link[0] != link[1]}
        for link in sorted(links):
            fee = (base + 0.9 * distance[link]) * rng.uniform(0.8, 1.2)
            yield from (Offer(link, round(fee * times), size) for size, times in ports.items())

    senders = np.repeat(np.arange(endsystems), partners)
    receivers = (senders + rng.integers(1, endsystems, len(senders))) % endsystems
    bandwidths = np.ceil(rng.lognormal(3.7, 1, len(senders)))
    fees = rng.integers(500, 1500, providers)
    return Instance(
        name=f"drawn-{endsystems}x{providers}",
        endsystems=[f"E{i}" for i in range(endsystems)],
        providers=[f"P{p}" for p in range(providers)],
        demand=coo_array((bandwidths, (senders, receivers)), (endsystems, endsystems)),
        access_offers=[*offers(sites, 4, 130, ACCESS_PORTS, between_hubs=False)],
        transport_offers=[*offers(hubs, 6, 280, TRANSPORT_PORTS, between_hubs=True)],
        provider_fee=fees,
        relay_fee=fees // 2,
    )


def rounded_up(instance, seconds):
    """Return the least cost over linear prices taken from each rank of size; None if infeasible.

    Access keeps its true tariffs, which the linear search handles exactly.
    """
    links, costs = {}, []
    for offer in sorted(instance.transport_offers, key=lambda offer: offer.size):
        links.setdefault(tuple(sorted(offer.link)), []).append(offer)
    ranks = min(3, max(map(len, links.values()), default=1))
    for rank in range(ranks):
        transport = instance.transport.copy()
        for (p, q), offers in links.items():
            offer = offers[min(rank, len(offers) - 1)]
            price = offer.price + offer.fee / min(offer.size, instance.demand.sum())
            transport[p, q], transport[q, p] = np.minimum(transport[[p, q], [q, p]], price)
        plain = {"transport_offers": (), "relay_fee": None, "max_delay": None, "delay_limits": ()}
        linear = instance.replace(transport=transport, **plain)
        try:
            costs.append(
                evaluate(instance, son_meta.solve(linear, time_limit=seconds / ranks)).cost
            )
        except son_meta.InfeasibleError:
            continue
    return min(costs, default=None)


def cases(folder, groups, containing):
    if not folder:
        raise SystemExit("name the folder that holds circuits/ with --data or SON_META_DATA")
    with Path(folder, "circuits", "references.csv").open() as file:
        for entry in csv.DictReader(file):
            name = Path(entry["file"]).stem
            if entry["group"] in groups and containing in name:
                problem = son_meta.load(Path(folder, entry["file"]))
                yield Case(name, entry["group"], problem, float(entry["cost"]))


def usual_seconds(case):
    if case.group not in ("ports", "delay"):
        return 20
    size = len(case.problem.endsystems)
    return 2 if size <= 40 else 10 if size <= 100 else 30


def large(algorithms, seconds, seeds):
    instance = drawn(2000, 100)
    baseline = rounded_up(instance, seconds / 4)
    header("algorithm", "mean cost", f"% against rounding up, {baseline:,.0f}", "peak MB")
    for name in algorithms:
        runs = (son_meta.solve(instance, name, seed=s, time_limit=seconds) for s in range(seeds))
        cost = fmean(run.cost for run in runs)
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
        row(name, f"{cost:,.0f}", f"{100 * (cost / baseline - 1):+.1f}", f"{peak:.0f}")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("groups", help="such as ports,delay,backbone,steiner; or large")
    parser.add_argument("algorithms", nargs="?", default="auto", help="such as auto,sa,tabu,ga")
    parser.add_argument("--data", default=os.environ.get("SON_META_DATA"))
    parser.add_argument("--time-limit", type=float, help="default: 2 to 60 s, by size")
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--only", default="", help="instances whose name contains this")
    parser.add_argument("--stop-within", type=float, metavar="PERCENT", help="end runs at this gap")
    options = parser.parse_args()
    algorithms = options.algorithms.split(",")
    if options.groups == "large":
        large(algorithms, options.time_limit or 60, options.seeds)
        return

    columns = (f"`{name}`: mean gap % (worst), median s to 1%" for name in algorithms)
    header("instance", "s", "rounding up: gap %", *columns)
    for case in cases(options.data, options.groups.split(","), options.only):
        seconds, within = options.time_limit or usual_seconds(case), options.stop_within
        budget = {"target": None if within is None else case.target * (1 + within / 100)}
        baseline = rounded_up(case.problem, min(seconds, 3))
        cells = ["infeasible" if baseline is None else f"{case.gap(baseline):.1f}"]
        for name in algorithms:
            runs = [
                son_meta.solve(case.problem, name, seed=seed, time_limit=seconds, **budget)
                for seed in range(options.seeds)
            ]
            gaps = [case.gap(run.cost) for run in runs]
            near = [
                min(
                    (point.seconds for point in run.trace if case.gap(point.cost) <= 1),
                    default=np.inf,
                )
                for run in runs
            ]
            cells.append(f"{fmean(gaps):.2f} ({max(gaps):.2f}), {median(near):.2f}")
        row(case.name, f"{seconds:g}", *cells)


if __name__ == "__main__":
    main()
