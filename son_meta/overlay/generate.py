"""The random instances of the paper's section 5, and their kin with circuits."""

from collections.abc import Iterator
from numbers import Real
from typing import Any

import numpy as np
from scipy.sparse import csgraph, csr_array

from son_meta.errors import InputError, check_whole
from son_meta.native import Bools, FloatMatrix
from son_meta.overlay.data import validation
from son_meta.overlay.data.blocks import row_blocks
from son_meta.overlay.data.links import Links
from son_meta.overlay.formats.random_circuits import on_a_map
from son_meta.overlay.formats.random_hubs import Constraint, hubs_on_a_map
from son_meta.overlay.instance import Instance

PRICES = (5, 50)
BANDWIDTHS = (10, 20)
MOST_DEMANDS = 25_000_000
MOST_DRAWS = 20_000
MOST_DRAWN_PAIRS = 500_000_000
"""Large graphs get fewer draws, so that a hopeless edge probability is refused in seconds."""


def generate(
    endsystems: int,
    providers: int,
    *,
    edge_probability: float = 0.5,
    access_share: float = 1.0,
    c2: bool = False,
    partners: int | None = None,
    seed: int = 0,
    circuits: bool = False,
    max_delay: float | None = None,
) -> Instance:
    """Draw an instance with prices in [5, 50] and demands in [10, 20].

    Two providers are linked with `edge_probability` (P), redrawn until all are connected. Each
    endsystem can reach `access_share` (p_α) of the providers, and at least one. With `c2`, access
    prices obey condition C2, so Lemma 1 gives the optimum. With `partners`, each endsystem sends
    to that many others rather than to all.

    With `circuits`, sites lie on a map. The shortest of those links sell circuits, with fees and
    delays by distance, and demand is in Mbit/s. `max_delay` then limits every demand, in ms.
    """
    check_whole("endsystems", endsystems)
    check_whole("providers", providers)
    check_whole("seed", seed, 0)
    _check_share("edge_probability", edge_probability)
    _check_share("access_share", access_share)
    reach = max(1, round(access_share * providers))
    listed = reach < providers and endsystems * reach <= validation.MOST_LINKS and not circuits
    validation.check_size(endsystems, providers, listed=listed)
    others = _partner_count(endsystems, partners)
    if circuits and c2:
        raise InputError("c2 is a condition on prices for each unit, so it cannot go with circuits")
    if max_delay is not None and not circuits:
        raise InputError("max_delay needs circuits, as the paper's model has no delays")

    rng = np.random.default_rng(seed)
    transport = _transport(rng, providers, edge_probability)
    reachable = np.tile(np.arange(providers) < reach, (endsystems, 1))
    rng.permuted(reachable, axis=1, out=reachable)
    sites, hubs = [f"E{i + 1}" for i in range(endsystems)], [f"P{p + 1}" for p in range(providers)]
    if circuits:
        pairs = _demand(rng, endsystems, others)
        return Instance(
            endsystems=sites,
            providers=hubs,
            max_delay=max_delay,
            name=f"circuits-{endsystems}x{providers}-seed{seed}",
            **on_a_map(rng, sites + hubs, reachable, np.isfinite(transport), pairs),
        )
    if c2:
        blocks = _access_by_way_of_home(rng, reachable, transport)
    else:
        blocks = ((r, _uniform(rng, PRICES, reachable[r].shape)) for r in row_blocks(reachable))
    prices = np.empty((endsystems, reach))
    for rows, block in blocks:
        prices[rows] = block[reachable[rows]].reshape(-1, reach)
    access: Any = prices
    if reach < providers:
        access = Links(reachable.shape, np.flatnonzero(reachable).astype(np.int32), prices.ravel())
    family = "c2" if c2 else "random" if partners is None else "sparse"
    return Instance(
        endsystems=sites,
        providers=hubs,
        access=access,
        transport=transport,
        demand=_demand(rng, endsystems, others),
        name=f"{family}-{endsystems}x{providers}-seed{seed}",
    )


def hub_location(endsystems: int, providers: int, constraint: Constraint, seed: int) -> Instance:
    """Draw an instance with prices by distance, where the hard part is which providers to use."""
    check_whole("endsystems", endsystems)
    check_whole("providers", providers)
    validation.check_size(endsystems, providers)
    _partner_count(endsystems, None)
    return Instance(
        endsystems=[f"E{i + 1}" for i in range(endsystems)],
        providers=[f"P{p + 1}" for p in range(providers)],
        name=f"{constraint}-{endsystems}x{providers}-seed{seed}",
        **hubs_on_a_map(np.random.default_rng(seed), endsystems, providers, constraint),
    )


def _uniform(
    rng: np.random.Generator, limits: tuple[int, int], shape: tuple[int, ...]
) -> FloatMatrix:
    # Two decimals keep a saved instance short and readable.
    return rng.uniform(*limits, shape).round(2)


def _transport(rng: np.random.Generator, size: int, edge_probability: float) -> FloatMatrix:
    draws = min(MOST_DRAWS, MOST_DRAWN_PAIRS // size**2)
    for _ in range(draws):
        upper = np.triu(rng.random((size, size)) < edge_probability, 1)
        linked = upper | upper.T
        isolated = size > 1 and not linked.any(axis=1).all()
        if not isolated and csgraph.connected_components(csr_array(linked))[0] == 1:
            prices = np.triu(_uniform(rng, PRICES, (size, size)), 1)
            return np.where(linked, prices + prices.T, np.inf)
    raise InputError(
        f"{draws:,} draws gave no connected graph of {size} providers; "
        f"raise edge_probability above {edge_probability:g}"
    )


def _access_by_way_of_home(
    rng: np.random.Generator, reachable: Bools, transport: FloatMatrix
) -> Iterator[tuple[slice, FloatMatrix]]:
    """a[i, j] = a[i, v] + l[v, j], for a home provider v drawn for each endsystem."""
    blocks = (reachable[rows] for rows in row_blocks(reachable))
    home = np.concatenate([(rng.random(block.shape) + block).argmax(axis=1) for block in blocks])
    to_home, route = _uniform(rng, PRICES, (len(home), 1)), csgraph.shortest_path(transport)
    return ((rows, to_home[rows] + route[home[rows]]) for rows in row_blocks(reachable))


def _demand(rng: np.random.Generator, size: int, partners: int) -> csr_array:
    targets = np.empty((size, partners), np.int32)
    for row in targets:
        row[:] = rng.choice(size - 1, partners, replace=False)
    targets += targets >= np.arange(size)[:, None]
    bandwidths = _uniform(rng, BANDWIDTHS, (targets.size,))
    starts = np.arange(size + 1, dtype=np.int32) * partners
    return csr_array((bandwidths, targets.ravel(), starts), shape=(size, size))


def _partner_count(endsystems: int, partners: int | None) -> int:
    if partners is None:
        partners = endsystems - 1
    check_whole("partners", partners, 0)
    if partners >= endsystems:
        raise InputError(f"partners is {partners}, but must be below the {endsystems} endsystems")
    if endsystems * partners > MOST_DEMANDS:
        raise InputError(
            f"{endsystems * partners:,} demands is above the limit of {MOST_DEMANDS:,}; "
            "ask for fewer partners"
        )
    return partners


def _check_share(name: str, value: object) -> None:
    if not isinstance(value, Real) or not 0 <= float(value) <= 1:
        raise InputError(f"{name} must be a number from 0 to 1, not {value!r}")
