"""Message passing in M×N memory, for instances with too many pairs of partners."""

import numpy as np

from son_meta.native import FloatMatrix, Floats, Ints, compiled
from son_meta.overlay.bounds.routes import Routes, compact
from son_meta.overlay.bounds.steps import STEP, Steps, in_steps
from son_meta.overlay.search.arrays import InstanceArrays, add_scaled


@compiled
class Potentials:
    """Each endsystem tells all its partners the same: a price per unit at each provider.

    The message of a demand from i to k is its bandwidth times (inward[k] − outward[i]) / 2.
    Each method pauses after a step's work.
    """

    arrays: InstanceArrays
    routes: Routes
    inward: FloatMatrix
    outward: FloatMatrix
    scratch: FloatMatrix

    def __init__(self, arrays: InstanceArrays, routes: Routes) -> None:
        self.arrays, self.routes = arrays, routes
        self.inward = np.zeros(arrays.attachment.shape)
        self.outward = np.zeros(arrays.attachment.shape) if arrays.directed else self.inward
        self.scratch = np.zeros((2, len(arrays.route)))

    def narrow(self, i: int, kept: Ints) -> int:
        while i < len(self.inward) and self.routes.work < STEP:
            compact(self.inward[i], kept)
            if self.arrays.directed:
                compact(self.outward[i], kept)
            self.routes.work += 8 * len(kept)
            i += 1
        return i

    def update(self, i: int, base: FloatMatrix) -> int:
        arrays, routes, belief, costs = self.arrays, self.routes, self.scratch[0], self.scratch[1]
        while i < len(base) and routes.work < STEP:
            weight = 0.5 * (arrays.total_outgoing[i] + arrays.total_incoming[i])
            for p in range(base.shape[1]):
                belief[p] = base[i, p]
            self._gather(i, belief)
            for side in range(1 + arrays.directed if weight > 0 else 0):
                potential = self.inward[i] if side else self.outward[i]
                for p in range(base.shape[1]):
                    costs[p] = potential[p] + belief[p] / weight
                routes.envelope(costs, 1.0 - side, float(side), potential)
            i += 1
        return i

    def state(self, i: int, beliefs: FloatMatrix) -> int:
        while i < len(beliefs) and self.routes.work < STEP:
            self._gather(i, beliefs[i])
            i += 1
        return i

    def _gather(self, i: int, belief: Floats) -> None:
        arrays = self.arrays
        add_scaled(belief, -0.5 * arrays.total_outgoing[i], self.outward[i])
        add_scaled(belief, -0.5 * arrays.total_incoming[i], self.inward[i])
        for e in range(arrays.starts[i], arrays.starts[i + 1]):
            add_scaled(belief, 0.5 * arrays.outgoing[e], self.inward[arrays.partners[e]])
            if arrays.directed:
                add_scaled(belief, 0.5 * arrays.incoming[e], self.outward[arrays.partners[e]])
        self.routes.work += (2 + arrays.starts[i + 1] - arrays.starts[i]) * (len(belief) + 16)


class SharedMessages:
    """The weaker and cheaper twin of `PairMessages`."""

    def __init__(self, arrays: InstanceArrays, ceiling: float) -> None:
        heaviest = max(arrays.outgoing.max(initial=0), arrays.incoming.max(initial=0)) or 1
        self.routes = Routes(arrays, min(ceiling / heaviest, 1e200))
        self._potentials = Potentials(arrays, self.routes)

    def round(self, beliefs: FloatMatrix, kept: Ints, momentum: float) -> Steps:
        if kept[-1] >= len(kept):
            yield from in_steps(self.routes, len(beliefs), self._potentials.narrow, kept)
        yield from in_steps(self.routes, len(beliefs), self._potentials.update, beliefs)
        yield from in_steps(self.routes, len(beliefs), self._potentials.state, beliefs)

    def add_partner_slack(self, slack: FloatMatrix) -> Steps:
        return iter(())
