"""A priced design: its cost by parts, what to order, and what it saves."""

import contextlib
import math
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Union

import numpy as np

from son_meta.errors import InfeasibleError, InputError, check_whole
from son_meta.files import StrPath
from son_meta.host.parameters import checked
from son_meta.host.registry import registry
from son_meta.host.run import Run
from son_meta.native import Floats, Ints
from son_meta.overlay.circuits.solutions import completed_routes, routes_for
from son_meta.overlay.data import OverlayData, routing
from son_meta.overlay.designs import delays, orders
from son_meta.overlay.designs.cell import design_frame, design_html
from son_meta.overlay.designs.circuits import Circuit, orders_along
from son_meta.overlay.designs.delays import DemandDelay, RouteLoad
from son_meta.overlay.designs.drawable import Drawable
from son_meta.overlay.designs.failures import Failure, failures
from son_meta.overlay.designs.maps.figure import draw_design
from son_meta.overlay.designs.order_list import save_order_list
from son_meta.overlay.designs.orders import Link, ProviderLoad
from son_meta.overlay.designs.saving import Reattachment, Saving, notes_on_current
from son_meta.overlay.formats import design_file
from son_meta.overlay.search.feasibility import find_first_design
from son_meta.search.budget import Budget
from son_meta.search.observer import Observer
from son_meta.search.problem import Problem
from son_meta.search.result import Result

if TYPE_CHECKING:
    import networkx as nx
    from matplotlib.figure import Figure
    from pandas import DataFrame

DesignSource = Union["Design", Result, Mapping[str, Any], StrPath]
DELAYS_IN_JSON = 100
ROUTES_FOUND = "the design gave no routes, so a short search chose them; cheaper ones may exist"


@dataclass(frozen=True, kw_only=True, eq=False)
class Design:
    """A feasible assignment with everything that follows from it. `evaluate` makes one."""

    instance: OverlayData
    cost: float
    access_cost: float
    """Access and egress links together."""
    transport_cost: float
    fees: float
    """Of providers and relays."""
    assignment: dict[str, str] = field(repr=False)
    links: tuple[Link, ...] = field(repr=False)
    """Each direction that carries traffic. Their costs and the fees add up to `cost`.

    The two directions share the cost of circuits by their traffic, so that price is an average.
    """
    providers: tuple[ProviderLoad, ...] = field(repr=False)
    """The providers in use, including those that only relay."""
    routes: list[list[str]] | None = field(default=None, repr=False)
    """Under circuits or delays, the path between each pair of providers that has traffic."""
    routes_found: bool = False
    """Whether a search chose the routes, because the design came without any."""
    circuits: tuple[Circuit, ...] = field(default=(), repr=False)
    metered: tuple[Link, ...] = field(default=(), repr=False)
    """What is bought by the unit. Its costs, the circuits' and the fees add up to `cost`."""
    route_loads: tuple[RouteLoad, ...] = field(default=(), repr=False)
    """Each of `routes`, with its bandwidth and delay."""
    _routes_added: int = field(default=0, repr=False)
    _delays: Floats = field(default_factory=lambda: np.empty(0), repr=False)
    """Of each entry of `demand.data`, if the instance states delays."""

    @property
    def relays(self) -> tuple[str, ...]:
        """The providers that carry traffic but have no endsystem."""
        return tuple(used.provider for used in self.providers if not used.endsystems)

    @property
    def relay_fees(self) -> float:
        """The part of `fees` that is paid for relays."""
        return math.fsum(used.fee for used in self.providers if not used.endsystems)

    @property
    def longest_delay(self) -> float | None:
        """The longest delay of any demand, where all are known."""
        return delays.finite(self._delays.max()) if len(self._delays) else None

    def worst_delays(self, most: int | None = None) -> tuple[DemandDelay, ...]:
        """Return the demands nearest their delay limits first, then those with none by delay."""
        if most is not None:
            check_whole("most", most, 0)
        return tuple(delays.worst(self.instance, self._delays, most)) if len(self._delays) else ()

    def failures(self) -> tuple[Failure, ...]:
        """Return what the loss of each provider and each transport link would do, worst first."""
        return tuple(sorted(failures(self._drawable()), key=lambda f: (-f.cut_off, -f.interrupted)))

    def saving(
        self, current: DesignSource | None = None, *, observers: Iterable[Observer] = ()
    ) -> Saving:
        """Compare with the `current` design, or without one, with what `nearest` finds.

        The current design may break the provider limit, the capacities and the delay limits.
        `observers` watch the run of `nearest`.
        """
        if current is None:
            if not self.instance.chooses_routes:
                find_first_design(self.instance, known=self.instance.solution(self.assignment))
            over, baseline = "nearest", _nearest(self.instance, observers)
        else:
            over, baseline = "current", price_current(self.instance, current)
        moves = (
            Reattachment(site, baseline.assignment[site], provider)
            for site, provider in self.assignment.items()
            if provider != baseline.assignment[site]
        )
        amount = baseline.cost - self.cost
        share = amount / baseline.cost if baseline.cost else None
        return Saving(over, baseline.cost, amount, share, tuple(moves))

    def to_dict(self) -> dict[str, Any]:
        """Return the design as a JSON document, which `evaluate` reads back from a file."""
        routed = {
            "routes": self.routes,
            "route_loads": [route._asdict() for route in self.route_loads],
            "longest_delay": self.longest_delay,
            "worst_delays": [demand._asdict() for demand in self.worst_delays(DELAYS_IN_JSON)],
            "relay_fees": self.relay_fees,
            "circuits": [circuit._asdict() for circuit in self.circuits],
            "metered": [link._asdict() for link in self.metered if self.routes is not None],
        }
        return {
            "format": design_file.FORMAT,
            "instance": self.instance.name,
            "cost": self.cost,
            "access_cost": self.access_cost,
            "transport_cost": self.transport_cost,
            "fees": self.fees,
            "assignment": self.assignment,
            **({} if self.routes is None else routed),
            "providers": [used._asdict() for used in self.providers],
            "relays": self.relays,
            "links": [link._asdict() for link in self.links],
            "notes": self.instance.notes + (ROUTES_FOUND,) * self.routes_found,
        }

    def to_frame(self, table: str = "links") -> "DataFrame":
        """Return the "links", the "circuits" or the "providers" as a pandas data frame."""
        return design_frame(self._drawable(), table)

    def plot(self) -> "Figure":
        """Return what `save_figure` saves, as a matplotlib figure."""
        from son_meta.notebook.picture import Picture

        draw_design(self._drawable(), figure := Picture())
        return figure

    def _repr_html_(self) -> str:
        costs = {"access": self.access_cost, "transport": self.transport_cost, "fees": self.fees}
        return design_html(self._drawable(), costs, self.metered)

    def to_networkx(self) -> "nx.DiGraph":
        """Return the links as a graph whose nodes are "endsystem:NAME" and "provider:NAME"."""
        from son_meta.overlay.designs.graph import design_graph

        return design_graph(self._drawable())

    def save_figure(self, path: StrPath) -> None:
        """Save a map as .png, .svg or .pdf, or a diagram if most sites have no position."""
        draw_design(self._drawable(), path)

    def save_graphml(self, path: StrPath) -> None:
        from son_meta.overlay.designs.graph import save_graphml

        save_graphml(self.to_networkx(), path)

    def save_orders(self, path: StrPath) -> None:
        """Write the order list as CSV: the circuits, and then what is bought by the unit."""
        save_order_list(self.instance, [*self.circuits, *self.metered], path)

    def _notes_on(self, current: "Design") -> list[str]:
        return notes_on_current(
            self.instance, current.routes_found, current._routes_added, current._delays
        )

    def _drawable(self) -> Drawable:
        return Drawable(*(getattr(self, part) for part in Drawable._fields))


def price(instance: OverlayData, design: DesignSource, complete: bool = False) -> Design:
    """Price a design in any of its forms, or raise InfeasibleError with the rule that it breaks.

    If `complete`, traffic for which it has no route is given one.
    """
    if isinstance(design, str | os.PathLike):
        design = design_file.read(design, instance, gaps=complete)
    assignment, routes = parts_of(design)
    solution = instance._attachments(assignment)
    if instance.lists_routes:
        return _priced_along(instance, solution, routes, complete)
    if violation := instance.violation(solution):
        raise InfeasibleError(f"the design is infeasible: {violation}")
    return _priced(instance, solution)


def parts_of(design: Any) -> tuple[Any, Any]:
    """Return the assignment and the routes of a design in any form but a file, unchecked."""
    if isinstance(design, Result | Design):
        return design.assignment, design.routes
    if isinstance(design, Mapping) and isinstance(design.get("assignment"), Mapping):
        return design["assignment"], design.get("routes")
    return design, None


def price_current(instance: OverlayData, current: DesignSource) -> Design:
    """Price the design that a user has today, which need not obey tomorrow's limits."""
    relaxed = instance.replace(max_providers=None, provider_capacity=None)
    try:
        if instance.max_delay is not None or instance.delay_limits:
            # Routes that must be found should keep the delay limits where they can.
            with contextlib.suppress(InfeasibleError):
                return price(relaxed, current, complete=True)
            relaxed = relaxed.replace(max_delay=None, delay_limits=())
        return price(relaxed, current, complete=True)
    except InfeasibleError as error:
        raise InputError(f"cannot compare with the current design, as {error}") from error


def _nearest(instance: OverlayData, observers: Iterable[Observer]) -> Design | Result:
    # Not through `solve`: plugins' observers would report a run that the user did not ask for.
    assert isinstance(instance, Problem)
    nearest = registry().algorithm("nearest")
    run = Run(instance, nearest, Budget(), seed=0, observers=[*observers])
    result = run.execute(checked(nearest.parameters, {}), None, None, False)
    return price(instance, result) if instance.lists_routes else result


def _priced(instance: OverlayData, solution: Ints) -> Design:
    carried = orders.transport_bandwidth(instance, solution)
    links = tuple(orders.links(instance, solution, carried))
    return Design(
        instance=instance,
        cost=instance.cost(solution),
        access_cost=math.fsum(link.cost for link in links if link.kind != "transport"),
        transport_cost=math.fsum(link.cost for link in links if link.kind == "transport"),
        fees=math.fsum(instance.provider_fee[np.unique(solution)]),
        assignment=instance.assignment(solution),
        links=links,
        metered=links,
        providers=tuple(orders.loads(instance, solution, carried)),
    )


def _priced_along(instance: OverlayData, u: Ints, named: Any, complete: bool) -> Design:
    routes, added = routes_for(instance, u, named), 0
    if complete and (added := len(routing.traffic(instance, u)) - len(routes)):
        routes = completed_routes(instance, u, routes)
    try:
        bill = routing.bill(instance, u, routes)
    except InfeasibleError as error:
        raise InfeasibleError(f"the design is infeasible: {error}") from error
    carried = np.zeros_like(instance.transport)
    for hop, load in bill.loads.items():
        carried[hop] = load
    bought, timed = [*orders_along(instance, u, bill)], delays.states_delays(instance)
    return Design(
        instance=instance,
        cost=bill.cost,
        access_cost=bill.access,
        transport_cost=bill.transport,
        fees=bill.fees,
        assignment=instance.assignment(u),
        links=tuple(link for order in bought for link in order.links),
        providers=tuple(orders.loads(instance, u, carried)),
        routes=routing.named_routes(instance, routes),
        routes_found=named is None and instance.chooses_routes,
        _routes_added=added,
        circuits=tuple(circuit for order in bought for circuit in order.circuits),
        metered=tuple(link for order in bought for link in order.metered),
        route_loads=tuple(delays.route_loads(instance, u, routes)),
        _delays=routing.delays(instance, u, routes) if timed else np.empty(0),
    )
