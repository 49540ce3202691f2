"""What an instance holds, and whether it can be solved, without a search."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
from scipy.sparse import csgraph, csr_array

from son_meta.errors import InfeasibleError
from son_meta.files import StrPath
from son_meta.host.loading import as_problem
from son_meta.model.model import Model
from son_meta.native import Bools, FloatMatrix, Floats
from son_meta.overlay.data.blocks import row_blocks
from son_meta.overlay.data.lemma import lemma_applies
from son_meta.overlay.data.links import stated
from son_meta.overlay.data.offers import Offer
from son_meta.overlay.instance import Instance
from son_meta.search.problem import Problem


@dataclass(frozen=True)
class Spread:
    """How many values there are, and their range if there are any."""

    count: int
    least: float | None
    most: float | None
    total: float

    @classmethod
    def of(cls, values: Floats) -> "Spread":
        finite = np.isfinite(values)
        known = values.ravel() if finite.all() else values[finite]
        if not len(known):
            return cls(0, None, None, 0.0)
        return cls(len(known), float(known.min()), float(known.max()), float(known.sum()))


@dataclass(frozen=True)
class Circuits:
    """The offers on access or on transport links."""

    offers: int
    links: int
    fees: Spread
    sizes: Spread
    """Of the offers that have a size."""
    prices: Spread
    """Of those that also charge for each unit."""
    limited: int
    """The offers of which only so many can be bought."""


@dataclass(frozen=True)
class Network:
    """The facts of an overlay instance."""

    endsystems: int
    providers: int
    demands: Spread
    access_prices: Spread
    transport_prices: Spread
    """Each direction of a link counts as one."""
    fees: Spread
    capacities: Spread
    max_providers: int | None
    isps: tuple[str, ...]
    relay_only: tuple[str, ...]
    """The providers to which no endsystem has an access link."""
    pieces: int
    """The number of groups of providers with no link between them."""
    lemma_applies: bool
    """Whether the paper's Lemma 1 gives the optimum."""
    access_circuits: Circuits
    transport_circuits: Circuits
    shared_circuits: bool
    relay_fees: Spread
    access_delays: Spread
    transport_delays: Spread
    max_delay: float | None
    delay_limits: Spread
    """The demands' own."""
    positions: int
    """The number of sites that have one."""


@dataclass(frozen=True)
class Description:
    name: str
    kind: str
    feasible: bool | None
    """None if no feasible design was found, but none was proven impossible."""
    obstacle: str | None
    """Why it is not known to be feasible."""
    lower_bound: float | None
    notes: tuple[str, ...]
    network: Network | None
    """None for other kinds of problem."""
    model: dict[str, Any] | None = None
    """For a `Model`: its shape, and the names of its objective's parts and of its constraints."""

    def to_dict(self) -> dict[str, Any]:
        """Return what `describe --json` prints: the network's facts are at the top level."""
        facts = asdict(self)
        network = (facts.pop("network") or {}) | (facts.pop("model") or {})
        return {"format": "son-meta-description/1"} | facts | network


def describe(instance: Problem | StrPath) -> Description:
    """Check and summarise an instance. One with no feasible design is described too."""
    problem = as_problem(instance)
    feasible: bool | None = True
    obstacle = bound = None
    try:
        if not isinstance(problem, Model):
            if not _is_unhindered(problem):
                problem.evaluator()
        elif problem._constraints:
            feasible = None  # Only a search can tell.
        bound = problem.quick_bound()
    except InfeasibleError as error:
        feasible, obstacle = (False if error.proven else None), str(error)
    return Description(
        name=problem.name,
        kind=problem.kind,
        feasible=feasible,
        obstacle=obstacle,
        lower_bound=bound if bound is not None and np.isfinite(bound) else None,
        notes=tuple(getattr(problem, "notes", ())),
        network=_network(problem) if isinstance(problem, Instance) else None,
        model=_model(problem) if isinstance(problem, Model) else None,
    )


def _is_unhindered(problem: Problem) -> bool:
    """Whether it is an overlay in which any choice of access links is feasible."""
    return (
        isinstance(problem, Instance)
        and not problem.chooses_routes
        and problem.max_providers is None
        and bool(np.isinf(problem.provider_capacity).all())
        and problem._is_connected
    )


def _model(model: Model) -> dict[str, Any]:
    shape, parts = model._shape, model._parts()
    return {
        "shape": type(shape).__name__,
        "items": shape._size,
        "values": None if getattr(shape, "_alike", False) else len(shape._values),
        "pinned": int((shape._pins >= 0).sum()),
        "maximise": bool(model.maximise),
        "objective": [part.name for part in parts if not part.channel and part.per != "move"],
        "constraints": model._constraints,
    }


def _network(instance: Instance) -> Network:
    links = np.isfinite(instance.transport)
    np.fill_diagonal(links, False)
    access, egress, joined = instance._access, instance._egress, links.copy()
    attached = np.empty(access.shape, bool)
    for rows in row_blocks(access):
        attached[rows] = np.isfinite(access[rows]) & np.isfinite(egress[rows])
    for offer in instance.access_offers:
        attached[offer.link] = True
    for offer in instance.transport_offers:
        joined[offer.link] = joined[offer.link[::-1]] = True
    reached = attached.any(axis=0)
    sellers = {
        offer.isp for offer in (*instance.access_offers, *instance.transport_offers) if offer.isp
    }
    sellers.update(instance.access_isp.values(), instance.transport_isp.values())
    return Network(
        endsystems=len(instance.endsystems),
        providers=len(instance.providers),
        demands=Spread.of(instance.demand.data),
        access_prices=Spread.of(stated(access)),
        transport_prices=Spread.of(instance.transport[links]),
        fees=Spread.of(instance.provider_fee[instance.provider_fee > 0]),
        capacities=Spread.of(instance.provider_capacity),
        max_providers=instance.max_providers,
        isps=tuple(sorted(sellers)),
        relay_only=tuple(instance.providers[p] for p in np.flatnonzero(~reached)),
        pieces=int(csgraph.connected_components(csr_array(joined), directed=False)[0]),
        lemma_applies=lemma_applies(instance),
        access_circuits=_circuits(instance.access_offers, tuple),
        transport_circuits=_circuits(instance.transport_offers, frozenset),
        shared_circuits=instance.shared_circuits,
        relay_fees=Spread.of(instance.relay_fee[instance.relay_fee > 0]),
        access_delays=_delays(instance.access_delay, attached),
        transport_delays=_delays(instance.transport_delay, joined),
        max_delay=instance.max_delay,
        delay_limits=Spread.of(np.array(list(instance.delay_limits.values()))),
        positions=len(instance.positions),
    )


def _circuits(offers: Sequence[Offer], link: Callable[[tuple[int, int]], Hashable]) -> Circuits:
    """`link` tells which pairs of ends are one link."""
    fees, sizes, prices, most = np.reshape([offer[1:5] for offer in offers], (-1, 4)).T
    return Circuits(
        offers=len(offers),
        links=len({link(offer.link) for offer in offers}),
        fees=Spread.of(fees),
        sizes=Spread.of(sizes),
        prices=Spread.of(prices[prices > 0]),
        limited=int(np.isfinite(most).sum()),
    )


def _delays(delays: FloatMatrix | None, links: Bools) -> Spread:
    return Spread.of(np.empty(0) if delays is None else delays[links])
