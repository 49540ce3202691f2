"""The largest instance, the keeping of time limits, and how long a whole process takes."""

import os
import resource
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

import son_meta
from son_meta.overlay import generate
from tests.benchmarks.common import header, row

COMMAND = [sys.executable, "-m", "son_meta"]
ALGORITHMS = ("sa", "tabu", "ga", "greedy", "auto", "exact")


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


def main():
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
    nearest = son_meta.solve(large, "nearest").cost
    for algorithm in ("sa", "auto"):
        cost = son_meta.solve(large, algorithm, time_limit=30).cost
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
        label = f"10,000×200 with 20 partners each, `{algorithm}` for 30 s"
        row(label, f"{1 - cost / nearest:.1%} below `nearest`; {peak:.0f} MB")
    for label, instance in (("100×100", generate(100, 100)), ("10,000×200", large)):
        run, call = map(
            max, zip(*(overshoot(instance, a, t) for a in ALGORITHMS for t in (0.1, 1)))
        )
        row(
            f"{label}: worst overshoot of a run; of the call",
            f"{1e3 * run:.0f}; {1e3 * call:.0f} ms",
        )


if __name__ == "__main__":
    main()
