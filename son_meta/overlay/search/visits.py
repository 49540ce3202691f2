"""The compiled loop of the heat bath: price all of an endsystem's providers at once, and draw."""

import math

import numpy as np

from son_meta.native import FloatMatrix, Floats, Ints, compiled
from son_meta.overlay.search.arrays import NO_ROUTE, InstanceArrays
from son_meta.overlay.search.occupancy import Occupancy
from son_meta.overlay.search.singles import Bits, SingleMatrix, Singles, aligned, first_least
from son_meta.search.random import Random

_FAR = 1e30
"""The price of a missing route, in typical ones. Single precision holds sums of it."""
_NOISE = 4096
_MOST_LISTED = 64
"""The partners of an endsystem that has more are first added up by provider."""
_VISIT, _ROW, _PARTNER = 1000, 32, 16
"""The work of a visit and of each row and partner in it, beside one for each entry."""


@compiled
class Visits:
    """Prices are in single precision, so they only guide: what may be done is checked exactly.

    They are per unit of the endsystem's demand, and in typical routes, which keeps them in range.
    """

    arrays: InstanceArrays
    current: Occupancy
    """Its loads are kept only under capacities."""
    providers: Ints
    """Those on offer: one for each column."""
    unit: float
    volume: Floats
    """Each endsystem's demand with its partners; the average if it has none."""
    all_rows: SingleMatrix
    """Row p: the routes to p. If they are directed, row N + p: those from p."""
    rows: SingleMatrix
    """Its columns for the providers on offer."""
    sources: Ints
    weights: Singles
    """The rows that make up one endsystem's prices, and their shares."""
    totals: Floats
    costs: Singles
    bits: Bits
    noise: Singles
    """Gumbel's, negated. The least of the prices plus this is a draw by Boltzmann weights."""
    tolls: Singles
    """Each column's price for a unit of its capacity."""
    refused: Floats
    """The load that each column has had to turn away."""
    position: int
    priced: int
    work: int

    def __init__(self, arrays: InstanceArrays, rng: Random) -> None:
        self.arrays, self.current = arrays, Occupancy(arrays)
        real = arrays.route[:, :: 1 + len(arrays.route) // 100]
        real = real[(real > 0) & (real < NO_ROUTE)]
        self.unit = float(np.median(real)) if len(real) else 1.0
        count, sides = len(arrays.route), (arrays.back, arrays.route)[: 1 + arrays.directed]
        self.all_rows = aligned(count * len(sides), count)
        for side, routes in enumerate(sides):
            capped = np.minimum(routes, _FAR * self.unit) / self.unit
            self.all_rows[side * count : (side + 1) * count, :count] = capped
        volume = arrays.total_outgoing + arrays.total_incoming
        self.volume = np.where(volume > 0, volume, volume.mean() or 1.0)
        terms = 2 * max(_MOST_LISTED, count) + 4
        self.sources, self.weights = np.zeros(terms, np.int64), np.zeros(terms, np.float32)
        self.totals = np.zeros(count)
        stream = np.random.default_rng(rng.below(2**30))
        gumbel = stream.gumbel(size=_NOISE + count)
        self.noise = (gumbel.max() - gumbel).astype(np.float32)


def offer(visits: Visits, providers: Ints) -> None:
    """Make these providers the columns."""
    rows = visits.all_rows
    if len(providers) < len(visits.arrays.route):
        rows = aligned(len(rows), len(providers))
        rows[:, : len(providers)] = visits.all_rows.take(providers, axis=1)
    visits.providers, visits.rows, visits.costs = providers, rows, aligned(1, len(providers))[0]
    visits.bits = visits.costs.view(np.int32)[: len(providers)]
    visits.tolls, visits.refused = np.zeros(len(providers), np.float32), np.zeros(len(providers))


@compiled
def sweep(visits: Visits, temperature: float, work: int, most_priced: int, rng: Random) -> None:
    """Visit endsystems in order, up to the last one or to a limit."""
    arrays, width, end = visits.arrays, len(visits.providers), visits.work + work
    free = width == len(arrays.route) and not (arrays.capacitated or arrays.missing_routes)
    while visits.position < len(visits.volume) and visits.work < end:
        i, design = visits.position, visits.current.design
        first, last = arrays.option_starts[i], arrays.option_starts[i + 1]
        if free and arrays.starts[i + 1] - arrays.starts[i] > _MOST_LISTED and _is_home(visits, i):
            design[i] = arrays.options[first]
        else:
            _price(visits, i, temperature, rng.below(_NOISE))
            _move_to_least(visits, i)
        visits.position, visits.priced = i + 1, visits.priced + min(width, last - first)
        if visits.priced >= most_priced:
            return


@compiled(inline=True)
def _is_home(visits: Visits, i: int) -> bool:
    """Whether i's cheapest access is best wherever its partners are, as is usual on a graph."""
    arrays = visits.arrays
    first, last = arrays.option_starts[i], arrays.option_starts[i + 1]
    for option in range(first + 1, last):
        visits.work += _ROW
        if arrays.may_gain(i, arrays.options[first], arrays.options[option]):
            return False
    return True


@compiled
def tabulate(visits: Visits, endsystems: Ints, prices: FloatMatrix) -> None:
    """Fill a row of prices for each endsystem, in the instance's own units."""
    for row in range(len(endsystems)):
        i, costs, out = endsystems[row], visits.costs, prices[row]
        _price(visits, i, 0.0, 0)
        scale = visits.volume[i] * visits.unit
        for c in range(len(out)):
            out[c] = scale * costs[c] if costs[c] < math.sqrt(_FAR) else math.inf


@compiled(reorder=True)
def _price(visits: Visits, i: int, temperature: float, draw: int) -> None:
    """Fill `costs` with what i would pay above its cheapest access, plus noise."""
    arrays, costs, providers, rows = visits.arrays, visits.costs, visits.providers, visits.rows
    attachment, scale = arrays.attachment[i], 1 / (visits.volume[i] * visits.unit)
    least = attachment[arrays.options[arrays.option_starts[i]]]
    terms, sources, weights = _list_terms(visits, i), visits.sources, visits.weights
    heat, noise = np.float32(temperature), visits.noise[draw:]
    if len(providers) == len(attachment):
        for c in range(len(attachment)):
            costs[c] = np.float32((attachment[c] - least) * scale) + heat * noise[c]
    else:
        for c in range(len(providers)):
            access = attachment[np.uint32(providers[c])] - least
            costs[c] = np.float32(access * scale) + heat * noise[c]
    if arrays.capacitated:
        share, tolls = np.float32(min(arrays.sent[i] / visits.volume[i], _FAR)), visits.tolls
        for c in range(len(tolls)):
            costs[c] += share * tolls[c]
    for t in range(0, terms, 4):
        r0, r1 = rows[sources[t]], rows[sources[t + 1]]
        r2, r3 = rows[sources[t + 2]], rows[sources[t + 3]]
        w0, w1, w2, w3 = weights[t], weights[t + 1], weights[t + 2], weights[t + 3]
        for c in range(len(costs)):
            costs[c] += w0 * r0[c] + w1 * r1[c] + w2 * r2[c] + w3 * r3[c]
    partners = arrays.starts[i + 1] - arrays.starts[i]
    visits.work += _VISIT + (terms + 4) * (len(costs) + _ROW) + _PARTNER * partners


@compiled(inline=True)
def _list_terms(visits: Visits, i: int) -> int:
    """Fill `sources` and `weights`, padded to a multiple of four, and return their number."""
    arrays, design, totals = visits.arrays, visits.current.design, visits.totals
    sources, weights, count = visits.sources, visits.weights, len(arrays.route)
    first, last, share, terms = arrays.starts[i], arrays.starts[i + 1], 1 / visits.volume[i], 0
    for side in range(1 + arrays.directed):
        demand, partners = arrays.incoming if side else arrays.outgoing, arrays.partners
        if last - first <= _MOST_LISTED:
            for e in range(first, last):
                sources[terms], weights[terms] = (
                    side * count + design[partners[e]],
                    share * demand[e],
                )
                terms += not arrays.directed or demand[e] > 0
        else:
            for e in range(first, last):
                totals[design[partners[e]]] += demand[e]
            for p in range(count):
                sources[terms], weights[terms] = side * count + p, share * totals[p]
                terms += totals[p] > 0
                totals[p] = 0.0
    for t in range(terms, terms + 3):
        sources[t], weights[t] = 0, 0.0
    return terms


@compiled(inline=True)
def _move_to_least(visits: Visits, i: int) -> None:
    """Attach i to the column with the least cost that has a link, room and routes for it."""
    arrays, current, first_choice = visits.arrays, visits.current, True
    while True:
        c = first_least(visits.bits)
        provider = visits.providers[c]
        if not visits.costs[c] < math.inf:
            return
        if not (arrays.capacitated or arrays.missing_routes):
            # Whether i moves is hard to predict, so this way has no branch on it.
            current.design[i] = provider
            return
        if provider == current.design[i]:
            return
        if not current.fits(i, provider):
            visits.refused[c] += arrays.sent[i] if first_choice else 0.0
        elif not arrays.missing_routes or arrays.reaches_partners(current.design, i, provider):
            current.attach(i, provider)
            return
        visits.costs[c], first_choice = math.inf, False


@compiled
def place(current: Occupancy, design: Ints) -> None:
    current.clear()
    for i in range(len(design)):
        current.attach(i, design[i])
