"""CVRPLIB's routing problems and solutions."""

import re
from typing import Any

import numpy as np

from son_meta import InputError
from son_meta_plugins.problems.classics.cvrp import Cvrp
from son_meta_plugins.problems.classics.formats import keywords
from son_meta_plugins.problems.classics.formats.text import Text, whole

_ROUTE = re.compile(r"route ?#? ?\d* ?:(.*)", re.IGNORECASE)


class _Stops(keywords.Nodes):
    types = ("CVRP", "ACVRP")

    def read(self, key: str) -> None:
        if key == "CAPACITY":
            self.capacity = whole(self.text.take(1, "capacities", low=0)).item()
        elif key == "DEMAND_SECTION":
            self.demand = whole(self.per_node(key, "demand")[:, 0])
            for node in np.flatnonzero(self.demand < 0):
                raise self.error(f"in {key}, node {self.numbers[node]} has a negative demand")
        elif key == "DEPOT_SECTION":
            depots = []
            while self.text.at_number and (depot := self.text.take(1, "depots")[0]) != -1:
                depots.append(depot)
            if len(depots) != 1:
                raise self.error(f"{key} lists {len(depots)} nodes, but the model has one depot")
            self.depot, self.depot_line = depots[0], self.line
        else:
            super().read(key)


def accepts(source: str) -> bool:
    if stated := keywords.stated_type(source):
        return "VRP" in stated
    return source.lower().endswith(".vrp")


def read(source: str) -> Cvrp:
    stops = _Stops(source)
    for key in ("CAPACITY", "DEMAND_SECTION", "DEPOT_SECTION"):
        stops.require(key)
    numbers, place = stops.numbers, f"line {stops.depot_line}: the depot, {stops.depot:.15g},"
    if stops.depot not in numbers:
        raise InputError(f"{place} is not one of the nodes")
    depot = numbers.index(stops.depot)
    if stops.demand[depot]:
        raise InputError(f"{place} has a demand of {stops.demand[depot]}, but must have none")
    if len(numbers) == 1:
        raise InputError(f"{place} is the only node, so there is no customer")
    rows = [*range(depot), *range(depot + 1, len(numbers)), depot]
    customers = [numbers[row] for row in rows[:-1]]
    distance = stops.distance()[np.ix_(rows, rows)]
    problem = Cvrp(customers, distance, stops.demand[rows[:-1]], stops.capacity)
    vars(problem)["_customers"] = customers
    return problem


def write(problem: Any) -> str:
    """The depot, which the model has last, is node 1."""
    return (
        f"{keywords.head(problem.name, 'CVRP', len(problem.distance))}CAPACITY : {problem.limit}\n"
        f"{keywords.plane(np.roll(problem._points, 1, axis=0))}"
        f"DEMAND_SECTION\n{keywords.numbered(np.append(0, problem.demand))}"
        "DEPOT_SECTION\n1\n-1\nEOF\n"
    )


def read_routes(problem: Any, content: str) -> list[list[int]]:
    """Return the routes of a `.sol` file, which counts the customers from 1, without the depot."""
    text, routes = Text(content), {}
    while text.words:
        line = text.line
        if match := _ROUTE.fullmatch(text.skip()):
            routes[line] = match[1].split()
    if not routes:
        raise InputError(
            "it is neither JSON nor a CVRPLIB solution, with lines like 'Route #1: 4 2'"
        )
    customers = getattr(problem, "_customers", None) or range(2, len(problem.demand) + 2)
    # Where the depot is not the first node, some tools count all the nodes from 0 instead.
    nodes = {str(node - 1): node for node in customers}
    if nodes.keys() != {word for route in routes.values() for word in route}:
        nodes = {str(count): node for count, node in enumerate(customers, 1)}
    for line, route in routes.items():
        for word in route:
            if word not in nodes:
                raise InputError(
                    f"line {line}: customers run from 1 to {len(nodes)}, not {word:.40}"
                )
    return [[nodes[word] for word in route] for route in routes.values()]
