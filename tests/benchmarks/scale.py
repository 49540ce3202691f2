"""Large instances, the keeping of time limits, and how long a whole process takes."""

import argparse
import json
import os
import resource
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

import numpy as np

import son_meta
from son_meta.overlay import HeatBath, generate
from tests.benchmarks.common import header, row

COMMAND = [sys.executable, "-m", "son_meta"]
ALGORITHMS = ("sa", "tabu", "ga", "greedy", "auto", "exact")
LONG_RUNS = {(10_000, 0): 35_610_182, (100_000, 0): 356_422_818}
LONG_SWEEPS = 400
MILLION, MILLION_SECONDS = 1_000_000, 60


def process_seconds(*arguments, **variables):
    began = time.perf_counter()
    subprocess.run(
        [*COMMAND, *arguments], env=os.environ | variables, check=True, capture_output=True
    )
    return time.perf_counter() - began


def seconds_after_ctrl_c(path):
    arguments = [*COMMAND, "solve", path, "--algorithm", "sa", "--time-limit", "60"]
    with subprocess.Popen(arguments, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as child:
        time.sleep(4)
        child.send_signal(signal.SIGINT)
        began = time.perf_counter()
        assert child.wait() == 130
    return time.perf_counter() - began


def overshoot(instance, algorithm, limit):
    """Return that of the run, and that of the whole call with its re-scoring and result."""
    son_meta.solve(instance, algorithm, time_limit=limit)
    began = time.perf_counter()
    result = son_meta.solve(instance, algorithm, time_limit=limit)
    return result.seconds - limit, time.perf_counter() - began - limit


def megabytes(usage):
    return usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 976.6)


def peak_megabytes():
    return megabytes(resource.getrusage(resource.RUSAGE_SELF))


def long_run(instance, seed):
    """The best known cost: a record, or else a slow anneal from a heat that melts all order."""
    if known := LONG_RUNS.get((len(instance.endsystems), seed)):
        return known
    bath = HeatBath(instance, son_meta.Random(0))
    bath.load(son_meta.solve(instance, "nearest").solution)
    while bath.sweeps < LONG_SWEEPS + 5:
        bath.step(max(0.0, 1 - bath.sweeps / LONG_SWEEPS))
    return instance.cost(bath.solution())


def sweeps(seeds):
    """`auto` on generate(M, 200, partners=10): its cost, its time to 0.2%, and its memory."""
    son_meta.solve(generate(3000, 200, partners=10), evaluations=10**8)
    header("endsystems", "seed", "limit, s", "% above the long run", "within 0.2%, s", "peak MB")
    for size, limit in ((10_000, 2), (100_000, 10)):
        for seed in seeds:
            instance = generate(size, 200, partners=10, seed=seed)
            result, best = son_meta.solve(instance, time_limit=limit), long_run(instance, seed)
            # The same limit for both sizes, since a schedule is fitted to it.
            near = son_meta.solve(instance, time_limit=60, target=1.002 * best).seconds
            above = f"{100 * (result.cost / best - 1):.3f}"
            row(f"{size:,}", seed, limit, above, f"{near:.2f}", f"{peak_megabytes():.0f}")
            del instance


def save_tables(instance, folder):
    """Write an instance as a user would have it: a row for each link and each demand."""
    sites, hubs, flows = instance.endsystems, instance.providers, instance.demand.tocoo()
    links, routes = instance._access, np.argwhere(np.triu(np.isfinite(instance.transport), 1)).T
    for name, heading, rows, columns, ends, values in (
        (
            "access",
            "endsystem,provider,price",
            sites,
            hubs,
            np.divmod(links.cells, len(hubs)),
            links.prices,
        ),
        ("transport", "from,to,price", hubs, hubs, routes, instance.transport[tuple(routes)]),
        ("demand", "from,to,bandwidth", sites, sites, flows.coords, flows.data),
    ):
        with Path(folder, f"{name}.csv").open("w") as file:
            print(heading, file=file)
            file.writelines(f"{rows[i]},{columns[k]},{x}\n" for i, k, x in zip(*ends, values))


def measured(*arguments):
    """Return the JSON that a Python process prints, its seconds, and its peak memory in MB."""
    began = time.perf_counter()
    command = [sys.executable, *map(str, arguments)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as child:
        output, (_, status, usage) = child.stdout.read(), os.wait4(child.pid, 0)
    assert status == 0, command
    return json.loads(output), time.perf_counter() - began, megabytes(usage)


def million(seeds):
    """A million endsystems that each reach 10 of 200 providers: each way in, as a whole process."""
    header("from", "seed", "cost", "% above the bound", "whole process, s", "peak MB")
    son_meta.solve(generate(3000, 200, partners=10, access_share=0.05), evaluations=10**8)
    for seed in seeds:
        drawn = f"generate({MILLION}, 200, partners=10, access_share=0.05, seed={seed})"
        start = "import json, son_meta; from tests.benchmarks.scale import generate, save_tables"
        with tempfile.TemporaryDirectory() as folder:
            # A child begins with its parent's peak, so this process never holds the instance.
            measured("-c", f"{start}; save_tables({drawn}, {folder!r}); print(0)")
            solved = f"son_meta.solve({drawn}, time_limit={MILLION_SECONDS})"
            for source, arguments in {
                "`generate`": ("-c", f"{start}; print(json.dumps({solved}.to_dict()))"),
                "CSV tables": (
                    *COMMAND[1:],
                    "solve",
                    folder,
                    "--time-limit",
                    MILLION_SECONDS,
                    "--json",
                ),
            }.items():
                result, seconds, peak = measured(*arguments)
                gap = 100 * (result["cost"] / result["lower_bound"] - 1)
                row(
                    source,
                    seed,
                    f"{result['cost']:,.0f}",
                    f"{gap:.3f}",
                    f"{seconds:.0f}",
                    f"{peak:.0f}",
                )


def limits(_):
    """`auto` against `sa` on 10,000×200 with fees or limits, for 2 s each."""
    plain = generate(10_000, 200, partners=10)
    header("10,000×200", "`auto`, % below `sa`")
    for label, changes in {
        "at most 10 providers": {"max_providers": 10},
        "a fee of 100,000": {"provider_fee": [1e5] * 200},
        "capacities a fifth above the mean": {
            "provider_capacity": [0.006 * plain.sent.sum()] * 200
        },
    }.items():
        instance = plain.replace(**changes)
        auto, sa = (son_meta.solve(instance, name, time_limit=2).cost for name in ("auto", "sa"))
        row(label, f"{100 * (1 - auto / sa):.1f}")


def process(_):
    """Start-up, Ctrl-C and the keeping of time limits."""
    header("measure", "result")
    with tempfile.TemporaryDirectory() as folder:
        tiny = Path(folder, "tiny.json")
        generate(9, 9).save(tiny)
        for algorithm in ("auto", "sa"):
            solve, cache = ("solve", tiny, "--algorithm", algorithm), str(Path(folder, algorithm))
            first, *warm = (process_seconds(*solve, SON_META_CACHE=cache) for _ in range(4))
            row(
                f"9×9, `{algorithm}`, whole process: first run; later",
                f"{first:.1f} s; {median(warm):.1f} s",
            )
        row("`--help`", f"{process_seconds('--help'):.2f} s")
        row("from Ctrl-C to exit", f"{seconds_after_ctrl_c(tiny):.2f} s")

    large = generate(10_000, 200, partners=20)
    for label, instance in (("100×100", generate(100, 100)), ("10,000×200", large)):
        run, call = map(
            max, zip(*(overshoot(instance, a, t) for a in ALGORITHMS for t in (0.1, 1)))
        )
        row(
            f"{label}: worst overshoot of a run; of the call",
            f"{1e3 * run:.0f}; {1e3 * call:.0f} ms",
        )


def main():
    parts = {part.__name__: part for part in (process, sweeps, million, limits)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", nargs="?", choices=parts, default="process")
    parser.add_argument("--seeds", type=int, nargs="+", default=[0], help="of the instances")
    arguments = parser.parse_args()
    parts[arguments.part](arguments.seeds)


if __name__ == "__main__":
    main()
