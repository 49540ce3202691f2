"""`auto` on circuits, beside rounding up, HiGHS and OR-Tools CP-SAT.

Each tool gets one core and the same time. Imports, compilation and writing out the integer program
are off the clock. Both general solvers start with the rounded-up design in hand, and every design
is priced by `evaluate`. Gaps are to the cheapest design of the run, or to a reference below it.
"""

import argparse
import csv
import math
import multiprocessing
import os
import time
from pathlib import Path

import numpy as np

import son_meta
from son_meta.overlay import Instance, evaluate, generate
from son_meta.overlay.data.routing import least_cost_routes, named_routes, offers_by_link
from tests.benchmarks.circuit_program import Program, cp_sat, highs
from tests.benchmarks.common import header, row

INSTANCES = ["ports-12x5", "ports-40x12", "ports-100x20", "delay-40x12", "germany50"]
DRAWN = [(12, 5), (40, 12), (100, 20)]
"""The sizes that `generate` draws if there is no data."""
LINEAR_SECONDS = 1.0
"""For each linear problem. `auto` needs far less at these sizes."""
GRACE = 30
"""A solver that overruns its limit by so many seconds is ended."""


def rounded_up(instance, seconds, seed):
    """Solve with linear prices and then buy circuits; return the best of three ways to do so.

    Transport is priced as on a full circuit of the smallest, a middle or the largest size. Access
    is priced exactly, as an endsystem's load is known.
    """
    traffic, designs = instance.sent + instance.received, []
    for rank in (0, 0.5, 1):
        transport = instance.transport.copy()
        for (p, q), offers in offers_by_link(instance)[1].items():
            offer = sorted(offers, key=lambda o: o.size)[round(rank * (len(offers) - 1))]
            room = min(offer.size, instance.sent.sum()) * (1 if instance.shared_circuits else 2)
            rate = offer.price + offer.fee / room
            transport[[p, q], [q, p]] = np.minimum(transport[[p, q], [q, p]], rate)
        linear = Instance(
            endsystems=instance.endsystems,
            providers=instance.providers,
            demand=instance.demand,
            access=instance.attachment_cost / np.where(traffic > 0, traffic, 1)[:, None],
            transport=transport,
            provider_fee=instance.provider_fee,
            provider_capacity=instance.provider_capacity,
            max_providers=instance.max_providers,
        )
        result = son_meta.solve(linear, time_limit=min(seconds / 3, LINEAR_SECONDS), seed=seed)
        routes = named_routes(linear, least_cost_routes(linear, np.array(result.solution)))
        designs.append({"assignment": result.assignment, "routes": routes})
    best = min(designs, key=lambda design: cost_of(instance, design))
    return best if cost_of(instance, best) < math.inf else None


def cost_of(instance, design):
    try:
        return evaluate(instance, design).cost if design else math.inf
    except son_meta.InfeasibleError:
        return math.inf


def _solve(solver, instance, seconds, seed, start, connection):
    program = Program(instance)
    connection.send("built")
    began = time.perf_counter()
    values, bound = solver(program, seconds, seed, start)
    taken = time.perf_counter() - began
    connection.send((None if values is None else program.design(values), bound, taken))


def run_solver(solver, instance, seconds, seed, start):
    """Return a design, a bound and the seconds taken.

    Each solver has a new process, because SciPy and OR-Tools each bring their own HiGHS.
    """
    context = multiprocessing.get_context("spawn")
    ours, theirs = context.Pipe()
    child = context.Process(target=_solve, args=(solver, instance, seconds, seed, start, theirs))
    child.start()
    theirs.close()
    try:
        ours.recv()
        return ours.recv() if ours.poll(seconds + GRACE) else (None, None, seconds + GRACE)
    finally:
        child.kill()
        child.join()


def measure(instance, seconds, seed):
    """Return each tool's name, cost, bound and seconds."""
    son_meta.solve(instance, evaluations=1000)
    result, began = son_meta.solve(instance, time_limit=seconds, seed=seed), time.perf_counter()
    start = rounded_up(instance, seconds, seed)
    rows = [
        ("auto", result.cost, result.lower_bound, result.seconds),
        ("rounding up", cost_of(instance, start), None, time.perf_counter() - began),
    ]
    for name, solver in (("HiGHS", highs), ("CP-SAT", cp_sat)):
        design, bound, taken = run_solver(solver, instance, seconds, seed, start)
        rows.append((name, min(cost_of(instance, design), rows[1][1]), bound, taken))
    return rows


def instances(folder, names):
    """Yield instances, each with its cost in the folder's references.csv, if any."""
    references, listing = {}, folder / "references.csv"
    if listing.exists():
        lines = csv.DictReader(listing.read_text("utf-8").splitlines())
        references = {Path(line["file"]).stem: float(line["cost"]) for line in lines}
    if not names and not folder.is_dir():
        print(f"There is no folder {folder}, so the instances come from `generate`.\n")
        for m, n in DRAWN:
            yield generate(m, n, partners=8, access_share=4 / n, circuits=True), math.inf
        return
    for name in names or INSTANCES:
        instance = son_meta.load(folder / f"{name}.json").replace(name=name)
        yield instance, references.get(name, math.inf)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("instances", nargs="*", help="names of JSON files in the data folder")
    folder = Path(os.environ.get("SON_META_DATA", ".")) / "circuits"
    parser.add_argument(
        "--data", type=Path, default=folder, help="default: $SON_META_DATA/circuits"
    )
    parser.add_argument("--seconds", type=float, default=20)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    chosen = list(instances(options.data, options.instances))
    rounded_up(chosen[0][0], options.seconds, options.seed)  # Compiles the linear search.

    header("instance", "tool", "cost", "gap, %", "its bound, %", "seconds")
    for instance, reference in chosen:
        rows = measure(instance, options.seconds, options.seed)
        best = min(reference, *(cost for _, cost, _, _ in rows))
        for tool, cost, bound, seconds in rows:
            gaps = [
                f"{100 * (x / best - 1):+z.1f}" if x is not None and math.isfinite(x) else "none"
                for x in (cost, bound)
            ]
            shown = f"{cost:,.0f}" if cost < math.inf else "no design"
            row(instance.name, tool, shown, *gaps, f"{seconds:.1f}")


if __name__ == "__main__":
    main()
