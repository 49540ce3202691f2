"""Other tools on plain instances with symmetric routes, each set up as a careful user would.

A solver takes the instance, its seconds and a seed, and prints "New solution: COST" at each gain,
which is toulbar2's own wording.
"""

import itertools
import math
import random
import time

import maxflow
import numpy as np
import pytoulbar2
import scipy.optimize  # noqa: F401 - imports are off the clock
import simanneal
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.core.mutation import Mutation
from pymoo.core.problem import Problem
from pymoo.operators.crossover.ux import UniformCrossover
from scipy import sparse

from son_meta_plugins.overlay.exact import highs
from son_meta_plugins.overlay.exact.remainder import Limits, Remainder

NEWS = "New solution:"


class Terms:
    """The cost as unary and pairwise terms."""

    def __init__(self, instance):
        self.unary, self.route = instance.attachment_cost, instance.route_cost
        pairs = sparse.triu(instance.demand + instance.demand.T, 1).tocoo()
        self.first, self.second, self.weight = pairs.row, pairs.col, pairs.data
        self.rows = np.arange(len(self.unary))
        self.options = [np.flatnonzero(np.isfinite(costs)) for costs in self.unary]
        self.nearest, self.best = self.unary.argmin(axis=1), math.inf
        self.announce(self.cost(self.nearest))

    def cost(self, u):
        transport = self.route[u[..., self.first], u[..., self.second]] @ self.weight
        return self.unary[self.rows, u].sum(axis=-1) + transport

    def announce(self, cost):
        if cost < self.best:
            self.best = cost
            print(NEWS, cost, flush=True)

    def random_design(self):
        return np.array([random.choice(options) for options in self.options])


def toulbar2_alone(instance, seconds, seed):
    """Its default hybrid best-first search, on tables loaded in bulk."""
    terms = Terms(instance)
    network = pytoulbar2.CFN(terms.best + 1, resolution=4, seed=seed + 1, verbose=0)
    network.AddVariables(len(terms.rows), "u", 0, len(terms.route) - 1)
    network.AddFunctions(terms.rows, np.minimum(terms.unary, 2 * terms.best))
    scopes = np.column_stack([terms.first, terms.second]).astype(np.int64)
    network.AddFunctions(scopes, terms.weight[:, None, None] * terms.route)
    network.Solve()


def highs_alone(instance, seconds, seed):
    """The flow formulation of hub location. SciPy shows its design only when it returns."""
    terms, limits = Terms(instance), Limits(time.monotonic() + 0.9 * seconds, math.inf)
    design = highs.solve(
        Remainder.of(instance, np.isfinite(terms.unary), terms.best), limits
    ).design
    if design is not None:
        terms.announce(terms.cost(design))


def alpha_expansion(instance, seconds, seed):
    """Expansions in random order until none gains; from the nearest design, then random ones."""
    terms = Terms(instance)
    for start in itertools.count():
        u, before = terms.random_design() if start else terms.nearest, math.inf
        while (cost := terms.cost(u)) < before * (1 - 1e-12):
            before = cost
            for alpha in np.random.permutation(len(terms.route)):
                u = _expand(terms, u, alpha)
                terms.announce(terms.cost(u))


def _expand(terms, u, alpha):
    size, p, q = len(u), u[terms.first], u[terms.second]
    stay, second_moves, first_moves = (
        terms.weight * terms.route[ends] for ends in ((p, q), (p, alpha), (alpha, q))
    )
    change = np.minimum(terms.unary[:, alpha], 1e15) - terms.unary[terms.rows, u]
    change += np.bincount(terms.first, first_moves - stay, size)
    change -= np.bincount(terms.second, first_moves, size)
    graph = maxflow.Graph[float](size, len(p))
    nodes, capacity = graph.add_nodes(size), np.maximum(first_moves + second_moves - stay, 0)
    graph.add_grid_tedges(nodes, np.maximum(change, 0), np.maximum(-change, 0))
    graph.add_edges(terms.first, terms.second, capacity, np.zeros(len(p)))
    graph.maxflow()
    return np.where(graph.get_grid_segments(nodes), alpha, u)


def simanneal_with_deltas(instance, seconds, seed):
    """NumPy deltas, temperatures from sampled deltas, and a schedule that fills the time."""
    terms, began = Terms(instance), time.perf_counter()
    weights = (instance.demand + instance.demand.T).toarray()
    np.fill_diagonal(weights, 0)

    class Annealer(simanneal.Annealer):
        copy_strategy, updates = "method", 0

        def energy(self):
            return terms.cost(self.state)

        def move(self):
            terms.announce(self.best_energy or math.inf)
            u, i = self.state, random.randrange(len(self.state))
            old, new = u[i], random.choice(terms.options[i])
            transport = weights[i] @ (terms.route[new] - terms.route[old])[u]
            u[i] = new
            return terms.unary[i, new] - terms.unary[i, old] + transport

    annealer = Annealer(terms.nearest)
    typical = np.median([abs(annealer.move()) for _ in range(200)])
    annealer.Tmax, annealer.Tmin, annealer.steps = 0.2 * typical, 0.002 * typical, 500
    while True:
        start = time.perf_counter()
        terms.announce(annealer.anneal()[1])
        now = time.perf_counter()
        annealer.steps = max(
            500, int(0.9 * (began + seconds - now) * annealer.steps / (now - start))
        )


def pymoo_ga(instance, seconds, seed):
    """Uniform crossover and reassignment, with the whole population priced in one NumPy call."""
    terms = Terms(instance)

    class Overlay(Problem):
        def _evaluate(self, designs, out, *args, **kwargs):
            out["F"] = terms.cost(designs.astype(int))
            terms.announce(out["F"].min())

    class Reassign(Mutation):
        def _do(self, problem, designs, **kwargs):
            for design in designs:
                i = random.randrange(len(design))
                design[i] = random.choice(terms.options[i])
            return designs

    first = np.array([terms.nearest, *(terms.random_design() for _ in range(49))])
    algorithm = GA(
        len(first),
        first,
        crossover=UniformCrossover(),
        mutation=Reassign(),
        eliminate_duplicates=False,
    )
    algorithm.setup(Overlay(n_var=len(terms.rows)), termination=("n_gen", 10**9), seed=seed)
    algorithm.run()


SOLVERS = {
    "toulbar2": toulbar2_alone,
    "HiGHS": highs_alone,
    "alpha-expansion": alpha_expansion,
    "simanneal": simanneal_with_deltas,
    "pymoo GA": pymoo_ga,
}
