"""Three classics with hand-written deltas: as son-meta evaluators, and for simanneal."""

import itertools
import math
import random

import numpy as np
from simanneal import Annealer

from son_meta import (
    Evaluator,
    FloatMatrix,
    Floats,
    IntMatrix,
    Ints,
    Neighbourhood,
    Problem,
    compiled,
)

NEAR = 10


class ByHand(Problem):
    def __init__(self, model, make, moves):
        self.model, self.make, self.moves = model, make, moves

    def cost(self, solution):
        evaluator = self.evaluator()
        evaluator.load(solution)
        return evaluator.cost()

    def evaluator(self):
        return self.make(self.model)

    def neighbourhoods(self):
        return self.moves


@compiled
class Tour(Evaluator):
    distance: FloatMatrix
    near: IntMatrix
    where: Ints

    def __init__(self, model):
        self.distance, self.choices = model.distance, len(model.distance)
        self.near = np.argsort(self.distance + np.diag([math.inf] * self.choices))[:, :NEAR]
        self.solution, self.where = np.arange(self.choices), np.arange(self.choices)

    def load(self, solution):
        for k in range(len(solution)):
            self.solution[k], self.where[solution[k]] = solution[k], k

    def cost(self):
        total = 0.0
        for k in range(len(self.solution)):
            total += self.distance[self.solution[k - 1], self.solution[k]]
        return total

    def randomise(self, rng):
        rng.shuffle(self.solution)
        self.load(self.solution)


@compiled
class TwoOpt(Neighbourhood):
    tour: Tour

    def __init__(self, tour):
        self.tour, self.rows, self.columns = tour, tour.choices, 2 * NEAR

    @compiled(inline=True)
    def ends(self, move):
        tour = self.tour
        p, q = tour.where[move[0]], tour.where[tour.near[move[0], move[1] >> 1]]
        return min(p, q) + (move[1] & 1), max(p, q) - 1 + (move[1] & 1)

    def delta(self, move):
        (i, k), order, d = self.ends(move), self.tour.solution, self.tour.distance
        if k <= i or k - i > len(order) - 3:
            return math.inf
        before, first, last, after = order[i - 1], order[i], order[k], order[k + 1 - len(order)]
        return d[before, last] + d[first, after] - d[before, first] - d[last, after]

    def apply(self, move):
        (i, k), order, where = self.ends(move), self.tour.solution, self.tour.where
        while i < k:
            order[i], order[k] = order[k], order[i]
            where[order[i]], where[order[k]] = i, k
            i, k = i + 1, k - 1


def adjacency(model):
    ends = np.concatenate([model.edges, model.edges[:, ::-1]])
    order = np.argsort(ends[:, 0], kind="stable")
    starts = np.searchsorted(ends[order, 0], np.arange(len(model.evaluator().solution) + 1))
    return starts, ends[order, 1], np.tile(model.weights, 2)[order]


@compiled
class Cut(Evaluator):
    starts: Ints
    others: Ints
    weights: Floats
    losses: Floats

    def __init__(self, model):
        self.starts, self.others, self.weights = adjacency(model)
        self.solution, self.choices = np.zeros(len(self.starts) - 1, np.int64), 2
        self.losses = np.zeros(len(self.solution))

    def load(self, solution):
        for node in range(len(solution)):
            self.solution[node], self.losses[node] = solution[node], 0.0
            for k in range(self.starts[node], self.starts[node + 1]):
                apart = solution[node] != solution[self.others[k]]
                self.losses[node] += self.weights[k] * (2 * apart - 1)

    def cost(self):
        return -(self.losses.sum() + self.weights.sum()) / 4

    def randomise(self, rng):
        for node in range(len(self.solution)):
            self.solution[node] = rng.below(2)
        self.load(self.solution)


@compiled
class Flip(Neighbourhood):
    cut: Cut

    def __init__(self, cut):
        self.cut, self.rows, self.columns = cut, len(cut.solution), 2

    def sample(self, rng):
        return rng.below(self.rows), 0

    def delta(self, move):
        return self.cut.losses[move[0]] if move[1] == 0 else math.inf

    def apply(self, move):
        cut, node = self.cut, move[0]
        side = cut.solution[node] = 1 - cut.solution[node]
        cut.losses[node] = -cut.losses[node]
        for k in range(cut.starts[node], cut.starts[node + 1]):
            apart = side != cut.solution[cut.others[k]]
            cut.losses[cut.others[k]] += cut.weights[k] * (4 * apart - 2)


@compiled
class Loads(Evaluator):
    """Overload has one fixed price."""

    prices: FloatMatrix
    use: FloatMatrix
    limit: Floats
    room: Floats
    penalty: float

    def __init__(self, model):
        self.prices, self.use, self.limit = model.price, model.use, model.limit
        self.solution, self.choices = np.zeros(len(self.use), np.int64), len(self.limit)
        self.room, self.penalty = self.limit.copy(), penalty(model)

    def load(self, solution):
        for agent in range(self.choices):
            self.room[agent] = self.limit[agent]
        for job in range(len(solution)):
            self.solution[job] = solution[job]
            self.room[solution[job]] -= self.use[job, solution[job]]

    def cost(self):
        total = 0.0
        for job in range(len(self.solution)):
            total += self.prices[job, self.solution[job]]
        for room in self.room:
            total += self.penalty * max(0.0, -room)
        return total

    def randomise(self, rng):
        for job in range(len(self.solution)):
            self.solution[job] = rng.below(self.choices)
        self.load(self.solution)

    @compiled(inline=True)
    def charge(self, agent, load):
        room = self.room[agent]
        return self.penalty * (max(0.0, load - room) - max(0.0, -room))

    @compiled(inline=True)
    def shift(self, job, agent):
        self.room[self.solution[job]] += self.use[job, self.solution[job]]
        self.room[agent] -= self.use[job, agent]
        self.solution[job] = agent


def penalty(model):
    return 2 * float(model.price.std() / model.use.std())


@compiled
class Shift(Neighbourhood):
    loads: Loads

    def __init__(self, loads):
        self.loads, self.rows, self.columns = loads, len(loads.solution), loads.choices

    def delta(self, move):
        loads, (job, new) = self.loads, move
        old = loads.solution[job]
        if old == new:
            return math.inf
        excess = loads.charge(old, -loads.use[job, old]) + loads.charge(new, loads.use[job, new])
        return loads.prices[job, new] - loads.prices[job, old] + excess

    def apply(self, move):
        self.loads.shift(move[0], move[1])


@compiled
class Trade(Neighbourhood):
    loads: Loads

    def __init__(self, loads):
        self.loads, self.rows, self.columns = loads, len(loads.solution), len(loads.solution)

    def delta(self, move):
        loads, (i, k) = self.loads, move
        a, b, use, prices = loads.solution[i], loads.solution[k], loads.use, loads.prices
        if a == b:
            return math.inf
        excess = loads.charge(a, use[k, a] - use[i, a]) + loads.charge(b, use[i, b] - use[k, b])
        return prices[i, b] + prices[k, a] - prices[i, a] - prices[k, b] + excess

    def apply(self, move):
        first, second = self.loads.solution[move[0]], self.loads.solution[move[1]]
        self.loads.shift(move[0], second)
        self.loads.shift(move[1], first)


class ListAnnealer(Annealer):
    """simanneal copies the state at every step, so a flat list is the quickest that it can have."""

    copy_strategy, updates = "slice", 0


class TourAnnealer(ListAnnealer):
    def __init__(self, model):
        self.distance = model.distance.tolist()
        super().__init__(random.sample(range(len(self.distance)), len(self.distance)))

    def move(self):
        tour, d = self.state, self.distance
        i, k = random.randrange(1, len(tour)), random.randrange(1, len(tour))
        i, k = min(i, k), max(i, k)
        before, first, last, after = tour[i - 1], tour[i], tour[k], tour[k + 1 - len(tour)]
        tour[i : k + 1] = tour[k : i - 1 : -1]
        return d[before][last] + d[first][after] - d[before][first] - d[last][after]

    def energy(self):
        return sum(self.distance[self.state[k - 1]][city] for k, city in enumerate(self.state))


class CutAnnealer(ListAnnealer):
    def __init__(self, model):
        starts, others, weights = (array.tolist() for array in adjacency(model))
        self.links = [list(zip(others[a:b], weights[a:b])) for a, b in itertools.pairwise(starts)]
        super().__init__([random.randrange(2) for _ in self.links])

    def move(self):
        sides, node = self.state, random.randrange(len(self.state))
        side = sides[node] = 1 - sides[node]
        return sum(w if sides[other] == side else -w for other, w in self.links[node])

    def energy(self):
        sides, links = self.state, enumerate(self.links)
        return -sum(w for node, row in links for k, w in row if sides[node] > sides[k])


class LoadsAnnealer(ListAnnealer):
    """The state ends with each agent's room."""

    def __init__(self, model):
        self.prices, self.use, self.limit = (
            x.tolist() for x in (model.price, model.use, model.limit)
        )
        self.jobs, self.penalty = len(self.use), penalty(model)
        agents, room = [random.randrange(len(self.limit)) for _ in self.use], list(self.limit)
        for job, agent in enumerate(agents):
            room[agent] -= self.use[job][agent]
        super().__init__(agents + room)

    def shift(self, job, new):
        state, old, delta = self.state, self.state[job], 0
        state[job] = new
        for agent, load in ((old, -self.use[job][old]), (new, self.use[job][new])):
            room = state[self.jobs + agent]
            state[self.jobs + agent] = room - load
            delta += max(0, load - room) - max(0, -room)
        return self.prices[job][new] - self.prices[job][old] + self.penalty * delta

    def move(self):
        job = random.randrange(self.jobs)
        if random.random() < 0.5:
            return self.shift(job, random.randrange(len(self.limit)))
        other, agent = random.randrange(self.jobs), self.state[job]
        return self.shift(job, self.state[other]) + self.shift(other, agent)

    def energy(self):
        paid = sum(prices[agent] for prices, agent in zip(self.prices, self.state))
        return paid + self.penalty * sum(max(0, -room) for room in self.state[self.jobs :])


EVALUATORS = {
    "tsp": (Tour, {"reverse": TwoOpt}),
    "maxcut": (Cut, {"change": Flip}),
    "gap": (Loads, {"change": Shift, "swap": Trade}),
}
ANNEALERS = {"tsp": TourAnnealer, "maxcut": CutAnnealer, "gap": LoadsAnnealer}
