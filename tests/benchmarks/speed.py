"""Moves a second of `sa`, beside the same loop in C and the simanneal package."""

import ctypes
import math
import random
import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np
from simanneal import Annealer

import son_meta
from son_meta.overlay import generate
from tests.benchmarks.common import header, row

REPEATS, LEVELS, REP_MAX, R_C = 15, 180, 20_000, 0.95


def ours(instance, t_0):
    params = {"t_0": t_0, "r_c": R_C, "rep_max": REP_MAX}
    result = son_meta.solve(instance, "sa", params=params)
    return result.evaluations / result.seconds, result.cost


def in_c(flags, folder):
    library = Path(folder, f"annealing{len(flags)}.so")
    source = Path(__file__).with_name("annealing.c")
    subprocess.run(["cc", *flags, "-shared", "-fPIC", source, "-o", library, "-lm"], check=True)
    anneal = ctypes.CDLL(str(library)).anneal
    whole, real = ctypes.c_int64, ctypes.c_double
    anneal.argtypes = [whole] * 2 + [ctypes.c_void_p] * 6 + [real] * 3 + [whole] * 2
    anneal.restype = real

    def run(instance, t_0):
        m, n = instance.access.shape
        design = np.random.default_rng(0).integers(n, size=m)
        demand, best = (instance.demand + instance.demand.T).toarray(), design.copy()
        traffic, cost = demand @ np.eye(n)[design], instance.cost(design)
        arrays = [instance.attachment_cost, instance.route_cost, demand, traffic, design, best]
        began = time.perf_counter()
        cost = anneal(m, n, *[a.ctypes.data for a in arrays], cost, t_0, R_C, LEVELS, REP_MAX)
        seconds = time.perf_counter() - began
        assert math.isclose(cost, instance.cost(best))
        return LEVELS * REP_MAX / seconds, cost

    return run


class NumpyAnnealer(Annealer):
    copy_strategy, updates = "method", 0

    def __init__(self, instance):
        self.instance, self.route = instance, instance.route_cost
        self.attachment = instance.attachment_cost
        self.demand = (instance.demand + instance.demand.T).toarray()
        m, n = self.attachment.shape
        super().__init__(np.random.default_rng(0).integers(n, size=m))

    def move(self):
        design, (m, n) = self.state, self.attachment.shape
        i, new = random.randrange(m), random.randrange(n)
        old, design[i] = design[i], new
        transport = self.demand[i] @ (self.route[new] - self.route[old])[design]
        return self.attachment[i, new] - self.attachment[i, old] + transport

    def energy(self):
        return self.instance.cost(self.state)


def with_simanneal(instance, t_0):
    annealer = NumpyAnnealer(instance)
    annealer.Tmax, annealer.Tmin, annealer.steps = t_0, t_0 / 1e4, 100_000
    began = time.perf_counter()
    design, _ = annealer.anneal()
    return annealer.steps / (time.perf_counter() - began), instance.cost(design)


def main():
    instance = generate(100, 100, seed=0)
    t_0 = son_meta.solve(instance, "sa", evaluations=10_000).params["t_0"]
    plain = ["-O3", "-march=native"]
    with tempfile.TemporaryDirectory() as folder:
        contenders = {
            "`sa`": ours,
            "C, `-O3 -march=native`": in_c(plain, folder),
            "C, with `-ffast-math` too": in_c([*plain, "-ffast-math"], folder),
            "simanneal, NumPy delta": with_simanneal,
        }
        runs = [{k: run(instance, t_0) for k, run in contenders.items()} for _ in range(REPEATS)]
    rates = {name: np.median([run[name][0] for run in runs]) for name in contenders}
    header("loop", "million moves/s", "`sa` over it")
    for name, rate in rates.items():
        row(name, f"{rate / 1e6:.2f}", f"{rates['`sa`'] / rate:.2f}×")


if __name__ == "__main__":
    main()
