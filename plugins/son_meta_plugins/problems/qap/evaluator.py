"""The evaluator and the swap neighbourhood of the quadratic assignment problem."""

import math

import numpy as np

from son_meta import (
    Bools,
    Evaluator,
    FloatMatrix,
    Floats,
    Ints,
    Move,
    Neighbourhood,
    Random,
    compiled,
)

_SLICE = 10_000_000
"""The products between two looks at the clock."""


@compiled
class QapEvaluator(Evaluator):
    """Keeps distances between facilities, not locations, so that every sum is contiguous.

    The flows and distances off the diagonal stand side by side with their transposes, which turns
    each facility's share of the cost into one dot product. If either matrix is symmetric, the
    other is added to its transpose, and one copy is enough.
    """

    flow: FloatMatrix
    distance: FloatMatrix
    apart: FloatMatrix
    """`distance`, with rows and columns in the order of the facilities."""
    own_flow: Floats
    own_distance: Floats
    """The diagonals."""
    taken: Bools
    placed: Ints
    """In `price`, the facilities that have a location."""

    def __init__(self, flow: FloatMatrix, distance: FloatMatrix) -> None:
        self.choices = size = len(flow)
        self.own_flow, self.own_distance = flow.diagonal().copy(), distance.diagonal().copy()
        flow, distance = flow - np.diag(self.own_flow), distance - np.diag(self.own_distance)
        if np.array_equal(distance, distance.T):
            self.flow, self.distance = flow + flow.T, distance
        elif np.array_equal(flow, flow.T):
            self.flow, self.distance = flow, distance + distance.T
        else:
            self.flow, self.distance = np.hstack([flow, flow.T]), np.hstack([distance, distance.T])
        self.solution, self.apart = np.arange(size), self.distance.copy()
        self.taken, self.placed = np.zeros(size, bool), np.zeros(size, np.int64)

    def load(self, solution: Ints) -> None:
        size, own = self.choices, self.solution
        for i in range(size):
            own[i] = solution[i]
        for i in range(size):
            row, source = self.apart[i], self.distance[own[i]]
            for side in range(0, len(row), size):
                for k in range(size):
                    row[side + k] = source[side + own[k]]

    def revert_to(self, solution: Ints) -> None:
        own = self.solution
        for r in range(self.choices):
            if own[r] != solution[r]:
                s = r + 1
                while own[s] != solution[r]:
                    s += 1
                self.swap(r, s)

    @compiled(inline=True)
    def swap(self, r: int, s: int) -> None:
        solution, apart = self.solution, self.apart
        solution[r], solution[s] = solution[s], solution[r]
        for k in range(apart.shape[1]):
            apart[r, k], apart[s, k] = apart[s, k], apart[r, k]
        for side in range(0, apart.shape[1], self.choices):
            for k in range(self.choices):
                apart[k, side + r], apart[k, side + s] = apart[k, side + s], apart[k, side + r]

    def cost(self) -> float:
        self.taken.fill(False)
        total = 0.0
        for i, location in enumerate(self.solution):
            if self.taken[location]:
                return math.inf
            self.taken[location] = True
            total += self.own_flow[i] * self.own_distance[location]
            total += 0.5 * dot(self.flow[i], self.apart[i])
        return total

    def randomise(self, rng: Random) -> None:
        self.clear()
        self._complete(rng)

    def recombine(self, first: Ints, second: Ints, rng: Random) -> None:
        """Cohesive crossover (Drezner, 2003): one parent near a location, the other elsewhere."""
        self.clear()
        distance = self.distance[rng.below(self.choices)]
        radius = distance[rng.below(self.choices)]
        for i in range(self.choices):
            if distance[first[i]] <= radius:
                self.place(i, first[i])
        self._fill(second)
        self._fill(first)
        self._complete(rng)

    def repair(self, wish: Ints, rng: Random) -> None:
        self.clear()
        self._fill(wish)
        self._complete(rng)

    def clear(self) -> None:
        self.solution.fill(-1)
        self.taken.fill(False)

    def price(self, position: int, costs: Floats) -> None:
        size, flow = self.choices, self.flow[position]
        placed = 0
        for k in range(size):
            if self.solution[k] >= 0:
                self.placed[placed], placed = k, placed + 1
        for location in range(size):
            total = self.own_flow[position] * self.own_distance[location]
            for k in self.placed[: 0 if self.taken[location] else placed]:
                for side in range(0, len(flow), size):
                    total += flow[side + k] * self.distance[location, side + self.solution[k]]
            costs[location] = math.inf if self.taken[location] else total

    def place(self, position: int, value: int) -> None:
        self.solution[position], self.taken[value] = value, True

    def _fill(self, preferred: Ints) -> None:
        for i in range(self.choices):
            if self.solution[i] < 0 and preferred[i] >= 0 and not self.taken[preferred[i]]:
                self.place(i, preferred[i])

    def _complete(self, rng: Random) -> None:
        locations, k = np.arange(self.choices), 0
        rng.shuffle(locations)
        for i in range(self.choices):
            while self.solution[i] < 0:
                if not self.taken[locations[k]]:
                    self.place(i, locations[k])
                k += 1
        self.load(self.solution)


@compiled
class Swap(Neighbourhood):
    """Exchange the locations of two facilities. A delta takes O(n), and a scan O(n²) a swap."""

    evaluator: QapEvaluator
    table: FloatMatrix
    """The delta of each swap (r, s) with r < s, for the solution in `tabulated`."""
    tabulated: Ints
    filled: int
    """The rows of `table` that are worked out. All of them take O(n³)."""
    flow_change: Floats
    distance_change: Floats

    def __init__(self, evaluator: QapEvaluator) -> None:
        self.evaluator = evaluator
        self.rows = self.columns = size = evaluator.choices
        self.table, self.tabulated = np.full((size, size), math.inf), np.full(size, -1)
        self.flow_change, self.distance_change = np.zeros((2, size))

    def sample(self, rng: Random) -> Move:
        r = rng.below(self.rows)
        return r, (r + 1 + rng.below(self.rows - 1)) % self.rows

    @compiled(reorder=True)
    def delta(self, move: Move) -> float:
        state, (r, s) = self.evaluator, move
        if r == s:
            return math.inf
        flow_r, flow_s, at_r, at_s = state.flow[r], state.flow[s], state.apart[r], state.apart[s]
        total = 0.0
        for k in range(len(flow_r)):
            total += (flow_r[k] - flow_s[k]) * (at_s[k] - at_r[k])
        own = state.own_distance[state.solution[s]] - state.own_distance[state.solution[r]]
        total += (state.own_flow[r] - state.own_flow[s]) * own
        # The sum treats r and s as bystanders to each other; this puts their own pair right.
        pair = (flow_r[s] + flow_s[r]) * (at_r[s] + at_s[r])
        return total + (0.5 * pair if len(flow_r) == self.rows else pair)

    def apply(self, move: Move) -> None:
        self.evaluator.swap(move[0], move[1])

    def placements(self, move: Move) -> tuple[int, int, int, int]:
        solution = self.evaluator.solution
        return move[0], solution[move[1]], move[1], solution[move[0]]

    def prepare_scan(self) -> bool:
        solution, table, moved, r, s = self.evaluator.solution, self.table, 0, 0, 0
        for i in range(self.rows):
            if self.tabulated[i] != solution[i]:
                self.tabulated[i], moved, r, s = solution[i], moved + 1, s, i
        if moved == 2 and self.filled == self.rows > 2:
            self._update(r, s)
        elif moved:
            self.filled = 0
        last = min(self.rows, self.filled + 1 + _SLICE // len(table) ** 2)
        for u in range(self.filled, last):
            for v in range(u + 1, self.rows):
                table[u, v] = self.delta((u, v))
        self.filled = last
        return last < self.rows

    def scan(self, deltas: FloatMatrix) -> None:
        while self.prepare_scan():
            pass
        source, target = self.table.ravel(), deltas.ravel()
        for cell in range(len(target)):
            target[cell] = source[cell]

    def _update(self, r: int, s: int) -> None:
        """Taillard's (1991) update after a swap: O(1) for each swap that shares no facility."""
        state, table, a, b = self.evaluator, self.table, self.flow_change, self.distance_change
        size = self.rows
        for side in range(0, state.flow.shape[1], size):
            for u in range(size):
                a[u] = state.flow[u, side + r] - state.flow[u, side + s]
                b[u] = state.apart[u, side + r] - state.apart[u, side + s]
            for u in range(size):
                row, later_a, later_b = table[u, u + 1 :], a[u + 1 :], b[u + 1 :]
                a_u, b_u = a[u], b[u]
                for v in range(len(row)):
                    row[v] += (a_u - later_a[v]) * (later_b[v] - b_u)
        for u in range(size):
            table[min(u, r), max(u, r)] = self.delta((u, r))
            table[min(u, s), max(u, s)] = self.delta((u, s))


@compiled(reorder=True)
def dot(first: Floats, second: Floats) -> float:
    total = 0.0
    for k in range(len(first)):
        total += first[k] * second[k]
    return total
