"""`auto` beside other tools: the gap at 0.1, 1 and 10 s, and the time to the reference.

Each limit is a run of its own, so that a schedule can fit it. Building a model is on the clock;
imports and compilation are not. Every rival starts with the cheapest-access design in hand.
"""

import argparse
import math
import os
import random
import select
import signal
import statistics
import time
import traceback
from functools import partial

import numpy as np

import son_meta
from tests.benchmarks.cases import cases
from tests.benchmarks.common import header, row
from tests.benchmarks.rival_solvers import NEWS, SOLVERS

LIMITS = (0.1, 1, 10)
INSTANCES = ["dense-30x30", "dense-100x100-seed0", "few-links-100x100", "partners10-200x50"]


def run_auto(case, seconds, seed):
    result = son_meta.solve(case.problem, time_limit=seconds, target=case.target, seed=seed)
    return [(point.seconds, point.cost) for point in result.trace]


def run_rival(solver, case, seconds, seed):
    """Return the (seconds, cost) of each gain of a solver, which is killed at the limit."""
    reading, writing = os.pipe()
    child = os.fork()
    if not child:
        os.dup2(writing, 1)
        random.seed(seed)
        np.random.seed(seed)
        print(flush=True)
        try:
            solver(case.problem, seconds, seed)
        except Exception:
            traceback.print_exc()
        os._exit(0)
    os.close(writing)
    try:
        with os.fdopen(reading, "rb", buffering=0) as lines:
            lines.readline()
            return list(_gains(lines, seconds, case.target))
    finally:
        os.kill(child, signal.SIGKILL)
        os.waitpid(child, 0)


def _gains(lines, seconds, target):
    began, cost = time.perf_counter(), math.inf
    while cost > target and (left := began + seconds - time.perf_counter()) > 0:
        if not (select.select([lines], [], [], left)[0] and (line := lines.readline().decode())):
            return
        if line.startswith(NEWS):
            cost = float(line.removeprefix(NEWS).split()[0])
            yield time.perf_counter() - began, cost


def measure(run, case, seed):
    """Return the gap at each limit, then the least time in which any run met the reference."""
    traces = [run(case, seconds, seed) for seconds in LIMITS]
    gaps = [case.gap(min((cost for _, cost in trace), default=math.inf)) for trace in traces]
    hits = (seconds for trace in traces for seconds, cost in trace if cost <= case.target)
    return [*gaps, min(hits, default=math.inf)]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("instances", nargs="*", default=INSTANCES)
    parser.add_argument("--seeds", type=int, default=1, help="the table shows medians over them")
    options = parser.parse_args()
    runs = {"auto": run_auto} | {
        name: partial(run_rival, solver) for name, solver in SOLVERS.items()
    }

    header("instance", "tool", *(f"gap at {limit} s, %" for limit in LIMITS), "s to reference")
    for name in options.instances:
        case = next(cases("plain", containing=name))
        run_auto(case, 1, 0)
        for tool, run in runs.items():
            measured = [measure(run, case, seed) for seed in range(options.seeds)]
            *gaps, seconds = map(statistics.median, zip(*measured))
            reached = f"{seconds:.3f}" if seconds < math.inf else "not reached"
            row(case.name, tool, *(f"{gap:z.2f}" for gap in gaps), reached)


if __name__ == "__main__":
    main()
