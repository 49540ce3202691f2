"""The remainder as a cost function network, for toulbar2's branch and bound."""

import contextlib
import math
from typing import Any

import numpy as np

from son_meta import Ints
from son_meta_plugins.overlay.exact.remainder import Answer, Limits, Remainder, Size

TOLERANCE = 1e-10
"""Costs are rounded down to whole numbers, so finely that a design loses at most this share."""
LOAD_UNITS = 10**9
BYTES_PER_ENTRY = 16
BYTES_PER_PAIR = 1500
BYTES_PER_CHOICE = 200


def bytes_needed(size: Size) -> float:
    tables = BYTES_PER_ENTRY * size.table_entries + BYTES_PER_PAIR * size.pairs
    return tables + BYTES_PER_CHOICE * (size.pair_choices + 4 * size.choices)


def solve(remainder: Remainder, limits: Limits) -> Answer:
    import pytoulbar2

    top = math.ceil((len(remainder.first) + sum(remainder.attachment.shape)) / TOLERANCE)
    top = min(top, 2**53)
    scale, options = top / remainder.upper, remainder.options
    # Only designs that are cheaper than the known one by more than rounding are of interest.
    cutoff = math.floor(top * (1 - 2 * TOLERANCE))
    network = pytoulbar2.CFN(cutoff)

    def add(scope: list[int], costs: Any) -> None:
        whole = np.floor(np.minimum(costs, remainder.upper) * scale)
        network.AddFunction(scope, whole.ravel().tolist())

    try:
        for i, providers in enumerate(options):
            network.AddVariable(f"endsystem{i}", range(len(providers)))
            add([i], remainder.attachment[i, providers])
        for pair, (i, k) in enumerate(zip(remainder.first.tolist(), remainder.second.tolist())):
            add([i, k], remainder.pair_table(pair, options[i], options[k]))
        _add_providers(network, add, remainder, options)
    except network.Contradiction:
        return Answer(None, cutoff / scale, 0)

    if limits.nodes < math.inf:
        network.Option.backtrackLimit = int(limits.nodes)
    stopped = True
    with contextlib.suppress(network.SolverOut):
        # Its timer counts whole seconds, and 0 turns it off.
        network.Solve(timeLimit=int(min(limits.seconds, 1e9)))
        stopped = False
    design, bound = None, float(cutoff)
    if network.GetSolutions():
        bound, values = network.GetSolutions()[-1]
        design = np.array([providers[value] for providers, value in zip(options, values)])
    if stopped or network.Option.limited:
        bound = min(bound, network.GetDDualBound())
    return Answer(design, bound / scale * (1 - TOLERANCE / 100), network.GetNbBacktracks())


def _add_providers(network: Any, add: Any, remainder: Remainder, options: list[Ints]) -> None:
    """Add the fees, the capacities and the provider limit."""
    choices, switches = remainder.choices, []
    in_use = np.flatnonzero(choices.any(axis=0))
    limited = remainder.limit < len(in_use)
    for p in in_use:
        users = np.flatnonzero(choices[:, p]).tolist()
        if limited or remainder.fee[p]:
            switches.append(network.AddVariable(f"provider{p}", range(2)))
            add([switches[-1]], np.array([0, remainder.fee[p]]))
            for i in users:
                add([i, switches[-1]], np.where(np.outer(options[i] == p, [1, 0]), math.inf, 0))
        if remainder.sent[users].sum() > remainder.capacity[p]:
            loads = np.floor(remainder.sent[users] / remainder.capacity[p] * LOAD_UNITS)
            terms = [(i, int(options[i].searchsorted(p)), int(w)) for i, w in zip(users, loads)]
            network.AddGeneralizedLinearConstraint([t for t in terms if t[2]], "<=", LOAD_UNITS)
    if limited:
        network.AddSumConstraint(switches, "<=", remainder.limit)
