"""The data of an overlay instance and its plain cost, Eq. (2) of the paper."""

import hashlib
import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any, Self, TypeVar

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_array

from son_meta.errors import InputError
from son_meta.native import FloatMatrix, Floats, IntMatrix, Ints
from son_meta.overlay.data import attachments, validation
from son_meta.overlay.data.blocks import row_blocks
from son_meta.overlay.data.links import Matrix, Prices
from son_meta.overlay.data.offers import Offer, amount, checked_limits, checked_offers
from son_meta.overlay.data.paths import shortest_paths
from son_meta.overlay.data.units import checked_units

_Derived = TypeVar("_Derived")
_ACCESS: Any = Matrix()
_EGRESS: Any = Matrix()

CAPACITY_SLACK = 1e-10
"""A load may pass its capacity by this share, so that rounding in a sum refuses no design."""
CIRCUIT_KEYS = (
    *("access_offers", "transport_offers", "shared_circuits", "relay_fee"),
    *("access_delay", "transport_delay", "max_delay", "delay_limits"),
)


@dataclass(frozen=True, eq=False, init=False, repr=False, kw_only=True)
class OverlayData:
    """M endsystems, each to be attached to one of N providers.

    A missing link or capacity is given as None or infinity, and kept as infinity. `access` and
    `egress` may also be SciPy sparse matrices, whose stored entries are the links.
    """

    endsystems: tuple[str, ...]
    providers: tuple[str, ...]
    access: FloatMatrix = _ACCESS
    """a: M×N price per unit from an endsystem to a provider."""
    transport: FloatMatrix
    """t: N×N price per unit of the direct link from row to column."""
    demand: csr_array
    """b: sparse M×M bandwidth from row to column."""
    egress: FloatMatrix = _EGRESS
    """M×N price per unit from that provider back to the endsystem."""
    provider_fee: Floats
    provider_capacity: Floats
    max_providers: int | None
    name: str
    notes: tuple[str, ...]
    """What a user should know about the data, such as that prices are modelled."""
    access_isp: Mapping[tuple[int, int], str]
    """The ISP that sells the link of (endsystem, provider), where known."""
    transport_isp: Mapping[tuple[int, int], str]
    """The ISP that sells the link from provider to provider, where known."""
    positions: Mapping[str, tuple[float, float]]
    """Where to draw a site: (x, y), or (longitude, latitude)."""
    units: Mapping[str, str]
    """Those known of: currency, multiple, period, bandwidth and positions."""
    access_offers: tuple[Offer, ...]
    transport_offers: tuple[Offer, ...]
    shared_circuits: bool
    """Whether a transport circuit's size covers both directions together, not each."""
    relay_fee: Floats
    """For a provider that carries traffic but has no endsystem."""
    access_delay: FloatMatrix | None
    """M×N one-way delay of a link, the same both ways. None stands for all 0."""
    transport_delay: FloatMatrix | None
    max_delay: float | None
    delay_limits: Mapping[tuple[int, int], float]
    """A demand's own limit, in place of `max_delay`."""
    lists_routes: bool
    """Whether results and designs list their routes, as they do with any circuits or delays."""

    def __init__(
        self,
        *,
        endsystems: Sequence[str],
        providers: Sequence[str],
        access: Any = None,
        transport: ArrayLike | None = None,
        demand: Any,
        egress: Any = None,
        provider_fee: ArrayLike | None = None,
        provider_capacity: ArrayLike | None = None,
        max_providers: int | None = None,
        name: str = "unnamed",
        notes: Sequence[str] = (),
        access_isp: Mapping[tuple[int, int], str] | None = None,
        transport_isp: Mapping[tuple[int, int], str] | None = None,
        positions: Mapping[str, tuple[float, float]] | None = None,
        access_offers: Sequence[Offer | Mapping[str, Any]] = (),
        transport_offers: Sequence[Offer | Mapping[str, Any]] = (),
        shared_circuits: bool = False,
        relay_fee: ArrayLike | None = None,
        access_delay: ArrayLike | None = None,
        transport_delay: ArrayLike | None = None,
        max_delay: float | None = None,
        delay_limits: Mapping[tuple[int, int], float] | Sequence[Sequence[float]] = (),
        lists_routes: bool = False,
        units: Mapping[str, str | None] | None = None,
    ) -> None:
        rows = validation.names("endsystems", endsystems)
        columns = validation.names("providers", providers)
        listed = validation.is_listed(access) and (egress is None or validation.is_listed(egress))
        validation.check_size(len(rows), len(columns), listed=listed and access_delay is None)
        if access is None:
            access = np.full((len(rows), len(columns)), np.inf)
        if transport is None:
            transport = np.full((len(columns), len(columns)), np.inf)
        if not isinstance(shared_circuits, bool | np.bool_):
            raise InputError(f"shared_circuits must be true or false, not {shared_circuits!r:.40}")
        if access_delay is not None:
            access_delay = validation.numbers("access_delay", access_delay, (rows, columns), True)
        if transport_delay is not None:
            transport_delay = validation.transport(transport_delay, columns, "transport_delay")
        relay_fee = np.zeros(len(columns)) if relay_fee is None else relay_fee
        up = validation.prices("access", access, (rows, columns))
        same = egress is None or egress is access
        fee = np.zeros(len(columns)) if provider_fee is None else provider_fee
        capacity = np.full(len(columns), np.inf) if provider_capacity is None else provider_capacity
        vars(self).update(
            endsystems=rows,
            providers=columns,
            access=up,
            transport=validation.transport(transport, columns),
            demand=validation.demand(demand, rows),
            egress=up if same else validation.prices("egress", egress, (rows, columns)),
            provider_fee=validation.numbers("provider_fee", fee, (columns,), missing=False),
            provider_capacity=validation.numbers("provider_capacity", capacity, (columns,), True),
            max_providers=validation.provider_limit(max_providers),
            name=name,
            notes=tuple(notes),
            access_isp=dict(access_isp or {}),
            transport_isp=dict(transport_isp or {}),
            positions=dict(positions or {}),
            units={} if units is None else checked_units(units),
        )
        total, ends = float(self.demand.sum()), (columns, columns)
        vars(self).update(
            access_offers=checked_offers("access_offers", access_offers, (rows, columns), total),
            transport_offers=checked_offers("transport_offers", transport_offers, ends, total),
            shared_circuits=bool(shared_circuits),
            relay_fee=validation.numbers("relay_fee", relay_fee, (columns,), missing=False),
            access_delay=access_delay,
            transport_delay=transport_delay,
            max_delay=None if max_delay is None else amount("max_delay", max_delay),
            delay_limits=checked_limits(delay_limits, rows),
        )
        vars(self)["lists_routes"] = bool(lists_routes or self._circuit_keys())
        if self._circuit_keys():
            validation.check_size(len(rows), len(columns))
        sold = [offer.link for offer in self.access_offers]
        validation.check_attachable(rows, self._access, self._egress, sold)

    def __repr__(self) -> str:
        return (
            f"<{type(self).__name__} {self.name!r}: {len(self.endsystems)}×{len(self.providers)}>"
        )

    def __getstate__(self) -> dict[str, Any]:
        """Send the data to workers without what is derived from it."""
        state = vars(self)
        return {
            f.name: state[f.name] if f.name in state else getattr(self, f.name)
            for f in fields(self)
        }

    def replace(self, **changes: Any) -> Self:
        """Return a checked copy with some of the constructor's arguments changed."""
        changes.setdefault("access", self._access)
        changes.setdefault("egress", None if self._egress is self._access else self._egress)
        return replace(self, **changes)

    @property
    def _access(self) -> Prices:
        """`access` as it is kept. Code that is to work at every size reads this."""
        return vars(self)["access"]

    @property
    def _egress(self) -> Prices:
        return vars(self)["egress"]

    def _circuit_keys(self) -> list[str]:
        """Return those of CIRCUIT_KEYS that differ from their defaults."""
        values = {key: getattr(self, key) for key in CIRCUIT_KEYS}
        values["relay_fee"] = bool(self.relay_fee.any())
        sized = tuple | Mapping | bool
        return [k for k, v in values.items() if (v if isinstance(v, sized) else v is not None)]

    @cached_property
    def chooses_routes(self) -> bool:
        """Whether a design must choose its routes, because least-cost paths may not be best."""
        limited = self.max_delay is not None or self.delay_limits
        return bool(self.transport_offers or self.relay_fee.any() or limited)

    @cached_property
    def demand_limits(self) -> Floats:
        """The delay limit of each entry of `demand.data`, or infinity."""
        usual, flows = np.inf if self.max_delay is None else self.max_delay, self.demand.tocoo()
        pairs = zip(flows.row.tolist(), flows.col.tolist())
        return np.array([self.delay_limits.get(pair, usual) for pair in pairs], float)

    @cached_property
    def route_cost(self) -> FloatMatrix:
        """l: N×N price per unit of the least-cost path, infinite where there is none."""
        return np.ascontiguousarray(self._shortest_paths[0])

    @cached_property
    def _is_connected(self) -> bool:
        return bool(np.isfinite(self.route_cost).all())

    def route(self, source: int, target: int) -> list[int]:
        """Return the providers on the least-cost path, both ends included; none if no path."""
        if np.isinf(self.route_cost[source, target]):
            return []
        path = [target]
        while path[-1] != source:
            path.append(int(self.previous_hop[source, path[-1]]))
        return path[::-1]

    @property
    def previous_hop(self) -> IntMatrix:
        """N×N provider before the column on the least-cost path from the row; negative if none."""
        return self._shortest_paths[1]

    @cached_property
    def _shortest_paths(self) -> tuple[FloatMatrix, Any]:
        return shortest_paths(self.transport)

    @cached_property
    def sent(self) -> Floats:
        """B: each endsystem's total outgoing demand."""
        return self.demand.sum(axis=1)

    @cached_property
    def received(self) -> Floats:
        """Each endsystem's total incoming demand."""
        return self.demand.sum(axis=0)

    @cached_property
    def attachment_cost(self) -> FloatMatrix:
        """M×N: what an endsystem pays for access and egress on a provider; infinite if no link."""
        offers = self.access_offers
        cost = attachments.costs(self._access, self._egress, self.sent, self.received, offers)
        if offers:
            validation.check_room(self.endsystems, cost, self.sent, self.received)
        return cost

    @property
    def _access_is_linear(self) -> bool:
        """Whether `attachment_cost` is no more than prices times traffic."""
        return not self.access_offers

    def _cached(self, derive: Callable[[Self], _Derived]) -> _Derived:
        """Return `derive(self)`, worked out once: `cached_property` for the packages above."""
        known = vars(self).setdefault("_derived", {})
        if derive not in known:
            known[derive] = derive(self)
        return known[derive]

    def cost(self, solution: Ints) -> float:
        u = np.asarray(solution)
        if self.violation(u):
            return np.inf
        rows = np.arange(len(u))
        if self._access_is_linear:
            access = self.sent @ self._access[rows, u] + self.received @ self._egress[rows, u]
        else:
            access = self.attachment_cost[rows, u].sum()
        transport = self.demand.data @ self._route_prices(u)
        return float(access + transport + self.provider_fee[np.unique(u)].sum())

    def _route_prices(self, u: Ints) -> Floats:
        """Return the price per unit of each entry of `demand.data`."""
        cells = np.repeat(u.astype(np.int32) * len(self.providers), np.diff(self.demand.indptr))
        cells += u.astype(np.int32)[self.demand.indices]
        return self.route_cost.ravel()[cells]

    def violation(self, solution: Ints) -> str | None:
        """Return, in words, the first rule that a design breaks; None if it is feasible."""
        u, sites, providers = np.asarray(solution), self.endsystems, self.providers
        if u.shape != (len(sites),) or u.min() < 0 or u.max() >= len(providers):
            return f"a design gives each of the {len(sites)} endsystems one of the providers"
        if cause := self._bad_attachment(u):
            return cause
        if self._is_connected:
            return None
        for e in np.flatnonzero(np.isinf(self._route_prices(u))):
            flows = self.demand.tocoo()
            i, k = flows.row[e], flows.col[e]
            return (
                f"no route from {providers[u[i]]!r} to {providers[u[k]]!r} carries the demand "
                f"from {sites[i]!r} to {sites[k]!r}"
            )
        return None

    def _bad_attachment(self, u: Ints) -> str | None:
        """Return the first rule that a design breaks whatever its routes are."""
        sites, providers, rows = self.endsystems, self.providers, np.arange(len(u))
        linear = self._access[rows, u] + self._egress[rows, u]
        costs = self.attachment_cost[rows, u] if self.access_offers else linear
        for i in np.flatnonzero(np.isinf(costs)):
            small = any(offer.link == (i, u[i]) for offer in self.access_offers)
            room = " with room for its traffic" if small else ""
            return f"{sites[i]!r} has no access link to {providers[u[i]]!r}{room}"
        used = len(np.unique(u))
        if self.max_providers is not None and used > self.max_providers:
            return f"it uses {used} providers, but max_providers is {self.max_providers}"
        load, capacity = np.bincount(u, self.sent, len(providers)), self.provider_capacity
        for p in np.flatnonzero(load > capacity * (1 + CAPACITY_SLACK)):
            return f"{providers[p]!r} carries {load[p]:g}, above its capacity of {capacity[p]:g}"
        return None

    def assignment(self, solution: Ints) -> dict[str, str]:
        return {site: self.providers[p] for site, p in zip(self.endsystems, solution)}

    def solution(self, assignment: Any) -> Ints:
        return self._attachments(assignment)

    def _attachments(self, assignment: Any) -> Ints:
        return attachments.indices(assignment, self.endsystems, self.providers)

    def digest(self) -> str:
        digest = hashlib.sha256(
            json.dumps([self.endsystems, self.providers, self.max_providers]).encode()
        )
        for prices in (self._access, self._egress):
            for rows in row_blocks(prices):
                digest.update(np.ascontiguousarray(prices[rows], dtype="<f8").data)
        demand = self.demand
        for array in (
            *(self.transport, self.provider_fee, self.provider_capacity),
            *(demand.indptr, demand.indices, demand.data),
        ):
            digest.update(np.ascontiguousarray(array, dtype="<f8").data)
        for key in self._circuit_keys():
            value = getattr(self, key)
            value = sorted(value.items()) if isinstance(value, Mapping) else value
            value = [offer[:-1] for offer in value] if key.endswith("offers") else value
            digest.update(json.dumps([key, value], default=np.ndarray.tolist).encode())
        return digest.hexdigest()
