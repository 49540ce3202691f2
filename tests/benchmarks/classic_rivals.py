"""The classics beside simanneal, OR-Tools CP-SAT and PyVRP: lines of code, and gaps on one core."""

import argparse
import ast
import inspect
import itertools
import random
import time

import numpy as np
import pyvrp
from ortools.sat.python import cp_model

import son_meta
from tests.benchmarks import by_hand
from tests.benchmarks.classics import cases, gap, timed_solve, warm
from tests.benchmarks.common import header, row

INSTANCES = ("gr120", "pr1002", "X-n101-k25", "G22", "ta051", "d10200")


class RoutesAnnealer(by_hand.ListAnnealer):
    """One list, in which -1 is a return to the depot. Overload has a fixed price."""

    def __init__(self, model):
        self.distance, self.demand, self.limit = (
            model.distance.tolist(),
            model.demand.tolist(),
            model.limit,
        )
        self.penalty = 3 * model.distance.mean() / model.demand.mean()
        stops = [*range(len(self.demand)), *[-1] * (3 + int(sum(self.demand) / self.limit))]
        super().__init__(random.sample(stops, len(stops)))

    def move(self):
        stops, (i, k) = self.state, sorted(random.sample(range(len(self.state)), 2))
        kind = random.randrange(3)
        if kind == 0:
            stops[i : k + 1] = stops[i : k + 1][::-1]
        elif kind == 1:
            stops[i], stops[k] = stops[k], stops[i]
        else:
            stops.insert(k, stops.pop(i))

    def energy(self):
        total, load, last = 0, 0, -1
        for stop in [*self.state, -1]:
            total, last = total + self.distance[last][stop], stop
            if stop < 0:
                total, load = total + self.penalty * max(0, load - self.limit), 0
            else:
                load += self.demand[stop]
        return total


class ShopAnnealer(by_hand.ListAnnealer):
    def __init__(self, model):
        self.times = model.times.tolist()
        super().__init__(list(range(len(self.times))))

    def move(self):
        job = self.state.pop(random.randrange(len(self.state)))
        self.state.insert(random.randrange(len(self.state) + 1), job)

    def energy(self):
        free = [0] * len(self.times[0])
        for job in self.state:
            done = 0
            for machine, length in enumerate(self.times[job]):
                free[machine] = done = max(done, free[machine]) + length
        return free[-1]


ANNEALERS = by_hand.ANNEALERS | {"cvrp": RoutesAnnealer, "flowshop": ShopAnnealer}


def with_simanneal(problem, seconds):
    """Its temperatures are sampled, and its steps timed, off the clock."""
    random.seed(0)
    annealer, sizes = ANNEALERS[problem.kind](problem), []
    for _ in range(100):
        before, _ = annealer.energy(), annealer.move()
        sizes.append(abs(annealer.energy() - before))
    annealer.Tmax = np.median([size for size in sizes if size]) / 3
    annealer.Tmin, annealer.steps, began = annealer.Tmax / 100, 3000, time.perf_counter()
    annealer.anneal()
    annealer.steps = int(annealer.steps * seconds / (time.perf_counter() - began))
    state, _ = annealer.anneal()
    if problem.kind == "cvrp":
        routes = [list(stops) for used, stops in itertools.groupby(state, (-1).__ne__) if used]
        state = [[stop + 2 for stop in route] for route in routes]
    state = {"tsp": lambda: [k + 1 for k in state], "gap": lambda: state[: len(problem.use)]}.get(
        problem.kind, lambda: state
    )()
    return son_meta.evaluate(problem, state).objective


def tsp_model(model, problem):
    pairs = itertools.permutations(range(len(problem.distance)), 2)
    arcs = [(a, b, model.new_bool_var("")) for a, b in pairs]
    model.add_circuit(arcs)
    model.minimize(sum(int(problem.distance[a, b]) * used for a, b, used in arcs))


def cvrp_model(model, problem):
    demand, limit = [0, *map(int, problem.demand)], int(problem.limit)
    loads = [model.new_int_var(own, limit, "") for own in demand]
    arcs = [(a, b, model.new_bool_var("")) for a, b in itertools.permutations(range(len(loads)), 2)]
    model.add_multiple_circuit(arcs)
    for a, b, used in arcs:
        if a and b:
            model.add(loads[b] >= loads[a] + demand[b]).only_enforce_if(used)
    model.minimize(sum(int(problem.distance[a - 1, b - 1]) * used for a, b, used in arcs))


def maxcut_model(model, problem):
    sides = [model.new_bool_var("") for _ in range(problem.edges.max() + 1)]
    cut = [model.new_bool_var("") for _ in problem.edges]
    for (a, b), apart in zip(problem.edges, cut):
        model.add_bool_xor([sides[a], sides[b], ~apart])
    model.maximize(sum(int(weight) * apart for weight, apart in zip(problem.weights, cut)))


def flowshop_model(model, problem):
    times, horizon = problem.times.astype(int).tolist(), int(problem.times.sum())
    starts = [[model.new_int_var(0, horizon, "") for _ in job] for job in times]
    makespan = model.new_int_var(0, horizon, "")
    for job, lengths in zip(starts, times):
        for start, length, following in zip(job, lengths, [*job[1:], makespan]):
            model.add(start + length <= following)
    for i, k in itertools.combinations(range(len(times)), 2):
        first = model.new_bool_var("")
        for m in range(len(times[0])):
            model.add(starts[i][m] + times[i][m] <= starts[k][m]).only_enforce_if(first)
            model.add(starts[k][m] + times[k][m] <= starts[i][m]).only_enforce_if(~first)
    model.minimize(makespan)


def gap_model(model, problem):
    given = np.array([[model.new_bool_var("") for _ in problem.limit] for _ in problem.price])
    for agents in given:
        model.add_exactly_one(agents)
    for jobs, use, limit in zip(given.T, problem.use.T.astype(int), problem.limit):
        model.add(jobs @ use <= int(limit))
    model.minimize((given * problem.price.astype(int)).sum())


def with_cp_sat(problem, seconds):
    """Its portfolio, with large neighbourhood search, takes turns on one core; building is free."""
    model, found = cp_model.CpModel(), []
    globals()[f"{problem.kind}_model"](model, problem)
    for interleaved in (False, True):
        solver = cp_model.CpSolver()
        solver.parameters.max_time_in_seconds, solver.parameters.num_workers = seconds, 1
        solver.parameters.interleave_search = interleaved
        if solver.solve(model) in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            found.append(solver.objective_value)
    return (max if problem.maximise else min)(found, default=None)


def with_pyvrp(problem, seconds):
    tour = problem.kind == "tsp"
    distance = np.roll(problem.distance, 0 if tour else 1, axis=(0, 1)).astype(np.int64)
    demand = [0] * (len(distance) - 1) if tour else problem.demand
    fleet = pyvrp.VehicleType(1 if tour else len(demand), [0 if tour else int(problem.limit)])
    places = [pyvrp.Location(0, 0) for _ in distance]
    clients = [pyvrp.Client(k + 1, delivery=[int(load)]) for k, load in enumerate(demand)]
    data = pyvrp.ProblemData(places, clients, [pyvrp.Depot(0)], [fleet], [distance], [0 * distance])
    result = pyvrp.solve(data, pyvrp.stop.MaxRuntime(seconds), collect_stats=False)
    return result.cost() if result.is_feasible() else None


def lines(thing):
    """Count the statements and headings of some source, leaving out docstrings."""
    nodes = [n for n in ast.walk(ast.parse(inspect.getsource(thing))) if isinstance(n, ast.stmt)]
    prose = (n for n in nodes if isinstance(n, ast.Expr) and isinstance(n.value, ast.Constant))
    return len(nodes) + sum(len(getattr(n, "decorator_list", ())) for n in nodes) - len([*prose])


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", default=INSTANCES)
    parser.add_argument("--times", type=float, nargs="+", default=(1, 10))
    options = parser.parse_args()
    header("instance", "son-meta", "simanneal", "CP-SAT", "PyVRP")
    for problem, published in cases(options.names):
        warm(problem)
        sources = {
            timed_solve: type(problem),
            with_simanneal: ANNEALERS[problem.kind],
            with_cp_sat: globals()[f"{problem.kind}_model"],
            with_pyvrp: with_pyvrp if problem.kind in ("tsp", "cvrp") else None,
        }
        cells = []
        for solver, source in sources.items():
            gaps = []
            for seconds in options.times if source else ():
                try:
                    found = solver(problem, seconds)
                except son_meta.InfeasibleError:
                    found = None
                gaps.append("none" if found is None else f"{gap(problem, found, published):.2f}%")
            cells.append(f"{' / '.join(gaps)} ({lines(source)})" if source else "")
        row(problem.name, *cells)


if __name__ == "__main__":
    main()
