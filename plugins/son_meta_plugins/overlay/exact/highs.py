"""The remainder as a mixed-integer program, for HiGHS.

x[i, p] attaches an endsystem and y[p] opens a provider. Transport is a set of commodities, each
of which flows from the provider of one endsystem to those of some of its partners.

HiGHS works to tolerances, and states false bounds where a row's numbers lie many powers of ten
apart, or differ only in their late digits. So no row here has such numbers.
"""

import math
import warnings
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from son_meta import FloatMatrix, Floats, Ints
from son_meta_plugins.overlay.exact.remainder import Answer, Limits, Remainder, Size

SCALED_UPPER = 1e7
"""Costs are scaled so that HiGHS's absolute tolerances are far below the 1e-9 of a proof."""
TOLERANCE = 1e-10
PROVEN = 1 - 3 * TOLERANCE
LOAD_UNITS = 10_000
"""Loads are rounded down to this many parts of a capacity, which excludes no design."""
LEAST_SHARE = 1e-4
"""A demand that would be less of a commodity than this begins another."""
MOST_TABLE_ENTRIES = 5_000
"""Up to this size each pair is a commodity, which is tighter; above, each sender is one."""
BYTES_PER_VARIABLE = 1200
BYTES_PER_TERM = 150


class Commodity(NamedTuple):
    sender: int
    receivers: Ints
    shares: Floats
    targets: Ints
    """The providers left to any of the receivers."""
    costs: FloatMatrix
    """Of the whole commodity, from each provider of the sender to each of `targets`."""


def bytes_needed(size: Size) -> float:
    by_pair = size.table_entries <= MOST_TABLE_ENTRIES
    flows = size.table_entries if by_pair else size.choices * size.providers
    return BYTES_PER_VARIABLE * (flows + 2 * size.choices) + BYTES_PER_TERM * size.pair_choices


def solve(remainder: Remainder, limits: Limits) -> Answer:
    scale = SCALED_UPPER / remainder.upper
    program, choices = Program(), remainder.choices
    x = np.full(choices.shape, -1)
    x[choices] = program.variables(remainder.attachment[choices], whole=True)
    program.terms(program.rows(len(x), 1, 1)[choices.nonzero()[0]], x[choices], 1)
    _add_providers(program, remainder, x)
    for commodity in _commodities(remainder):
        _add_flow(program, commodity, x)
    bound, nodes = 0.0, 0
    while True:
        result = program.solve(scale, limits._replace(nodes=limits.nodes - nodes))
        nodes += max(1, result.get("mip_node_count") or 0)
        proved = result.get("mip_dual_bound")
        if proved and math.isfinite(proved):
            bound = max(bound, proved / scale - TOLERANCE * remainder.upper)
        design = None if result.x is None else np.where(choices, result.x[x], -1).argmax(axis=1)
        if design is None or not _forbid_overloads(program, remainder, x, design):
            return Answer(design, bound, nodes)
        if nodes >= limits.nodes or not limits.seconds or bound >= remainder.upper * PROVEN:
            return Answer(None, bound, nodes)


class Program:
    """A sparse mixed-integer program over variables from 0 to 1, in the making."""

    def __init__(self) -> None:
        self._costs: list[Floats] = []
        self._whole: list[bool] = []
        self._ranges: list[tuple[float, float]] = []
        self._terms: list[Any] = []

    def variables(self, costs: Floats, whole: bool) -> Ints:
        self._costs.append(costs)
        self._whole += [whole] * len(costs)
        return np.arange(len(self._whole) - len(costs), len(self._whole))

    def rows(self, count: int, low: float, high: float) -> Ints:
        self._ranges += [(low, high)] * count
        return np.arange(len(self._ranges) - count, len(self._ranges))

    def terms(self, rows: Any, variables: Ints, factors: Any) -> None:
        self._terms.append(np.broadcast_arrays(rows, variables, factors))

    def solve(self, scale: float, limits: Limits) -> Any:
        from scipy.optimize import Bounds, LinearConstraint, milp
        from scipy.sparse import csc_array

        rows, variables, factors = map(np.concatenate, zip(*self._terms))
        matrix = csc_array((factors, (rows, variables)), (len(self._ranges), len(self._whole)))
        options = {"mip_rel_gap": TOLERANCE, "time_limit": limits.seconds, "threads": 1}
        if limits.nodes < 2**31:
            options["node_limit"] = int(limits.nodes)
        # A cost beyond the known design's only has to be prohibitive.
        costs = np.minimum(np.concatenate(self._costs) * scale, 1000 * SCALED_UPPER)
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Unrecognized options")  # SciPy passes `threads` on.
            return milp(
                costs,
                constraints=LinearConstraint(matrix, *np.transpose(self._ranges)),
                integrality=self._whole,
                bounds=Bounds(0, 1),
                options=options,
            )


def _add_providers(program: Program, remainder: Remainder, x: Any) -> None:
    in_use = np.flatnonzero((x >= 0).any(axis=0))
    y = program.variables(remainder.fee[in_use], whole=True)
    program.terms(program.rows(1, 0, remainder.limit), y, 1)
    for p, switch in zip(in_use, y[:, None]):
        users = np.flatnonzero(x[:, p] >= 0)
        needs_open = program.rows(len(users), -math.inf, 0)
        program.terms(needs_open, x[users, p], 1)
        program.terms(needs_open, switch, -1)
        if remainder.sent[users].sum() > remainder.capacity[p]:
            load = program.rows(1, -math.inf, 0)
            shares = remainder.sent[users] / remainder.capacity[p]
            program.terms(load, x[users, p], np.floor(LOAD_UNITS * shares))
            program.terms(load, switch, -LOAD_UNITS)


def _forbid_overloads(program: Program, remainder: Remainder, x: Any, design: Ints) -> bool:
    """Add a cover cut for each overload that rounding let through. Return whether there is any."""
    sent, capacity = remainder.sent, remainder.capacity
    overloaded = np.flatnonzero(np.bincount(design, sent, len(capacity)) > capacity)
    for p in overloaded:
        members = np.flatnonzero(design == p)
        members = members[np.argsort(-sent[members], kind="stable")]
        cover = members[: 1 + np.cumsum(sent[members]).searchsorted(capacity[p], side="right")]
        # Any as many of these, and of those that are larger still, overload it too.
        larger = np.flatnonzero((sent >= sent[cover[0]]) & (x[:, p] >= 0))
        program.terms(program.rows(1, 0, len(cover) - 1), x[np.union1d(cover, larger), p], 1)
    return len(overloaded) > 0


def _commodities(remainder: Remainder) -> Iterator[Commodity]:
    options, choices = remainder.options, remainder.choices
    counts = choices.sum(axis=1)
    if counts[remainder.first] @ counts[remainder.second] <= MOST_TABLE_ENTRIES:
        for pair, (i, k) in enumerate(zip(remainder.first, remainder.second)):
            costs = remainder.pair_table(pair, options[i], options[k])
            yield Commodity(i, np.array([k]), np.ones(1), options[k], costs)
        return
    senders = np.concatenate([remainder.first, remainder.second])
    receivers = np.concatenate([remainder.second, remainder.first])
    demand = np.concatenate([remainder.forth, remainder.back])
    order = np.flatnonzero(demand)[senders[demand > 0].argsort(kind="stable")]
    for own in np.split(order, np.flatnonzero(np.diff(senders[order])) + 1):
        while len(own):
            large = demand[own] >= min(LEAST_SHARE * demand[own].sum(), demand[own].max())
            band, own = own[large], own[~large]
            i, total = senders[band[0]], demand[band].sum()
            targets = np.flatnonzero(choices[receivers[band]].any(axis=0))
            costs = total * remainder.route[np.ix_(options[i], targets)]
            yield Commodity(i, receivers[band], demand[band] / total, targets, costs)


def _add_flow(program: Program, commodity: Commodity, x: Any) -> None:
    """The commodity leaves where its sender is, and arrives where its receivers are."""
    sender, receivers = x[commodity.sender], x[np.ix_(commodity.receivers, commodity.targets)]
    leaving, arriving = (program.rows(count, 0, 0) for count in commodity.costs.shape)
    start, end = np.isfinite(commodity.costs).nonzero()
    flows = program.variables(commodity.costs[start, end], whole=False)
    program.terms(leaving[start], flows, 1)
    program.terms(leaving, sender[sender >= 0], -1)
    program.terms(arriving[end], flows, 1)
    receiver, target = (receivers >= 0).nonzero()
    program.terms(arriving[target], receivers[receiver, target], -commodity.shares[receiver])
