"""A priced design: its cost by parts, what to order, and what it saves."""

import contextlib
import math
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from son_meta.errors import InfeasibleError, InputError
from son_meta.files import StrPath, csv_text, write_text
from son_meta.host.parameters import checked
from son_meta.host.registry import registry
from son_meta.host.run import Run
from son_meta.native import Ints
from son_meta.overlay.circuits.solutions import routes_for
from son_meta.overlay.data import OverlayData, routing
from son_meta.overlay.designs import orders
from son_meta.overlay.designs.figure import Drawable, draw_design
from son_meta.overlay.designs.orders import Link, ProviderLoad
from son_meta.overlay.formats import design_file
from son_meta.overlay.search.feasibility import find_first_design
from son_meta.search.budget import Budget
from son_meta.search.observer import Observer
from son_meta.search.problem import Problem
from son_meta.search.result import Result

if TYPE_CHECKING:
    import networkx as nx

DesignSource = Result | Mapping[str, Any] | StrPath
ROUTES_FOUND = "the design gave no routes, so a short search chose them; cheaper ones may exist"


class Reattachment(NamedTuple):
    """An endsystem whose provider differs between two designs."""

    endsystem: str
    before: str
    after: str


class Saving(NamedTuple):
    """How much less a design costs than a baseline. It is negative if the design costs more."""

    over: str
    """The baseline: "nearest" or "current"."""
    baseline_cost: float
    amount: float
    share: float | None
    """The amount as a fraction of the baseline's cost, unless that is zero."""
    moves: tuple[Reattachment, ...]

    def to_dict(self) -> dict[str, Any]:
        return self._asdict() | {"moves": [move._asdict() for move in self.moves]}


@dataclass(frozen=True, kw_only=True, eq=False)
class Design:
    """A feasible assignment with everything that follows from it. `evaluate` makes one."""

    instance: OverlayData
    cost: float
    access_cost: float
    """Access and egress links together."""
    transport_cost: float
    fees: float
    assignment: dict[str, str] = field(repr=False)
    links: tuple[Link, ...] = field(repr=False)
    """The order list. Its costs and the fees add up to `cost`."""
    providers: tuple[ProviderLoad, ...] = field(repr=False)
    """The providers in use, including those that only relay."""
    routes: list[list[str]] | None = field(default=None, repr=False)
    """Under circuits or delays, the path between each pair of providers that has traffic."""
    routes_found: bool = False
    """Whether a search chose the routes, because the design came without any."""

    @property
    def relays(self) -> tuple[str, ...]:
        """The providers that carry traffic but have no endsystem."""
        return tuple(used.provider for used in self.providers if not used.endsystems)

    def saving(
        self, current: DesignSource | None = None, *, observers: Iterable[Observer] = ()
    ) -> Saving:
        """Compare with the `current` design, or without one, with what `nearest` finds.

        The current design may break the provider limit and the capacities. `observers` watch
        the run of `nearest`.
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
        routes = {} if self.routes is None else {"routes": self.routes}
        return {
            "format": design_file.FORMAT,
            "instance": self.instance.name,
            "cost": self.cost,
            "access_cost": self.access_cost,
            "transport_cost": self.transport_cost,
            "fees": self.fees,
            "assignment": self.assignment,
            **routes,
            "providers": [used._asdict() for used in self.providers],
            "relays": self.relays,
            "links": [link._asdict() for link in self.links],
            "notes": self.instance.notes + (ROUTES_FOUND,) * self.routes_found,
        }

    def to_networkx(self) -> "nx.DiGraph":
        """Return the links as a graph whose nodes are "endsystem:NAME" and "provider:NAME"."""
        from son_meta.overlay.designs.graph import design_graph

        return design_graph(self.instance, self.providers, self.links)

    def save_figure(self, path: StrPath) -> None:
        """Save a map as .png, .svg or .pdf, or a diagram if some sites have no position."""
        draw_design(Drawable(*(getattr(self, part) for part in Drawable._fields)), path)

    def save_graphml(self, path: StrPath) -> None:
        from son_meta.overlay.designs.graph import save_graphml

        save_graphml(self.to_networkx(), path)

    def save_orders(self, path: StrPath) -> None:
        """Write the order list as CSV."""
        # The byte-order mark makes spreadsheets read names outside ASCII correctly.
        text = csv_text([Link._fields, *map(_tidied, self.links)])
        write_text(path, text if text.isascii() else f"\ufeff{text}")


def price(instance: OverlayData, design: DesignSource) -> Design:
    """Price a design in any of its forms, or raise InfeasibleError with the rule that it breaks."""
    if isinstance(design, str | os.PathLike):
        design = design_file.read(design, instance)
    assignment, routes = design, None
    if isinstance(design, Result):
        assignment, routes = design.assignment, design.routes
    elif isinstance(design, Mapping) and isinstance(design.get("assignment"), Mapping):
        assignment, routes = design["assignment"], design.get("routes")
    solution = instance._attachments(assignment)
    if instance.lists_routes:
        return _priced_along(instance, solution, routes)
    if violation := instance.violation(solution):
        raise InfeasibleError(f"the design is infeasible: {violation}")
    return _priced(instance, solution)


def price_current(instance: OverlayData, current: DesignSource) -> Design:
    """Price the design that a user has today, which need not obey tomorrow's limits."""
    relaxed = instance.replace(max_providers=None, provider_capacity=None)
    try:
        if instance.max_delay is not None or instance.delay_limits:
            # Routes that must be found should keep the delay limits where they can.
            with contextlib.suppress(InfeasibleError):
                return price(relaxed, current)
            relaxed = relaxed.replace(max_delay=None, delay_limits=())
        return price(relaxed, current)
    except InfeasibleError as error:
        raise InputError(f"cannot compare with the current design, as {error}") from error


def _nearest(instance: OverlayData, observers: Iterable[Observer]) -> Design:
    # Not through `solve`: plugins' observers would report a run that the user did not ask for.
    assert isinstance(instance, Problem)
    nearest = registry().algorithm("nearest")
    run = Run(instance, nearest, Budget(), seed=0, observers=[*observers])
    return price(instance, run.execute(checked(nearest.parameters, {}), None, None, False))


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
        providers=tuple(orders.loads(instance, solution, carried)),
    )


def _priced_along(instance: OverlayData, u: Ints, named: Any) -> Design:
    try:
        routes = routes_for(instance, u, named)
        bill = routing.bill(instance, u, routes)
    except InfeasibleError as error:
        if str(error).startswith("with these attachments"):
            raise
        raise InfeasibleError(f"the design is infeasible: {error}") from error
    carried = np.zeros_like(instance.transport)
    for hop, load in bill.loads.items():
        carried[hop] = load
    return Design(
        instance=instance,
        cost=bill.cost,
        access_cost=bill.access,
        transport_cost=bill.transport,
        fees=bill.fees,
        assignment=instance.assignment(u),
        links=tuple(orders.billed_links(instance, u, bill)),
        providers=tuple(orders.loads(instance, u, carried)),
        routes=routing.named_routes(instance, routes),
        routes_found=named is None and instance.chooses_routes,
    )


def _tidied(link: Link) -> list[object]:
    """Drop the last digits of rounding noise, as in 0.30000000000000004."""
    return [float(f"{cell:.14g}") if isinstance(cell, float) else cell for cell in link]
