"""A minimum cut on a fixed graph, by Dinic's algorithm.

Libraries offer one only to Python callers or for integer capacities; this is called from machine
code, many thousands of times a second, on real numbers.
"""

import numpy as np

from son_meta.native import Floats, Indices, Ints, compiled


@compiled
class MinCut:
    """Set `excess` and `capacity`, then call `solve`. Every arc has a reverse arc."""

    starts: Ints
    heads: Indices
    reverse: Ints
    excess: Floats
    """The capacity from the source to each node; if negative, from the node to the sink."""
    capacity: Floats
    level: Ints
    cursor: Ints
    queue: Ints
    path: Ints

    def __init__(self, starts: Ints, heads: Indices) -> None:
        nodes = len(starts) - 1
        self.starts, self.heads, self.reverse = starts, heads, np.argsort(heads, kind="stable")
        self.excess, self.capacity = np.zeros(nodes), np.zeros(len(heads))
        self.level, self.cursor, self.queue, self.path = np.zeros((4, nodes), np.int64)

    def solve(self) -> None:
        while self._find_levels():
            for node in range(len(self.excess)):
                while self.excess[node] > 0 and self._augment(node):
                    pass

    @compiled(inline=True)
    def on_source_side(self, node: int) -> bool:
        return self.level[node] >= 0

    def _find_levels(self) -> bool:
        """Search breadth first from the source, and return whether the sink is in reach."""
        level, queue, capacity, heads = self.level, self.queue, self.capacity, self.heads
        done, queued, reached = 0, 0, False
        for node in range(len(level)):
            level[node], self.cursor[node] = -1, self.starts[node]
            if self.excess[node] > 0:
                level[node], queue[queued] = 0, node
                queued += 1
        while done < queued:
            node = queue[done]
            done += 1
            if self.excess[node] < 0:
                reached = True
                continue
            for arc in range(self.starts[node], self.starts[node + 1]):
                if capacity[arc] > 0 and level[heads[arc]] < 0:
                    level[heads[arc]], queue[queued] = level[node] + 1, heads[arc]
                    queued += 1
        return reached

    def _augment(self, first: int) -> bool:
        """Send flow along one path of rising levels, and return whether there was one."""
        level, path, capacity, heads = self.level, self.path, self.capacity, self.heads
        node, depth = first, 0
        while self.excess[node] >= 0:
            arc, end, above = self.cursor[node], self.starts[node + 1], level[node] + 1
            while arc < end and not (capacity[arc] > 0 and level[heads[arc]] == above):
                arc += 1
            self.cursor[node] = arc
            if arc < end:
                path[depth], node, depth = arc, heads[arc], depth + 1
            elif depth == 0:
                return False
            else:
                level[node], depth = -1, depth - 1
                node = heads[self.reverse[path[depth]]]
        flow = min(self.excess[first], -self.excess[node])
        for arc in path[:depth]:
            flow = min(flow, capacity[arc])
        for arc in path[:depth]:
            capacity[arc] -= flow
            capacity[self.reverse[arc]] += flow
        self.excess[first] -= flow
        self.excess[node] += flow
        return True
