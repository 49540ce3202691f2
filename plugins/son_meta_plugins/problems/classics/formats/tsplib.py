"""TSPLIB's travelling salesman problems and tours."""

import math
from typing import Any

from son_meta import InputError, Order
from son_meta_plugins.problems.classics.formats import keywords
from son_meta_plugins.problems.classics.formats.text import Text, table
from son_meta_plugins.problems.classics.tsp import Tsp


def accepts(source: str) -> bool:
    if stated := keywords.stated_type(source):
        return stated in ("TSP", "ATSP", "SOP", "HCP", "TOUR")
    return source.lower().endswith((".tsp", ".atsp"))


def read(source: str) -> Tsp:
    nodes = keywords.Nodes(source)
    problem = Tsp(nodes.distance())
    problem.shape = Order(nodes.numbers, cycle=True)
    return problem


def write(problem: Any) -> str:
    size = len(problem.distance)
    if hasattr(problem, "_points"):
        return f"{keywords.head(problem.name, 'TSP', size)}{keywords.plane(problem._points)}EOF\n"
    return (
        f"{keywords.head(problem.name, 'ATSP', size)}EDGE_WEIGHT_TYPE : EXPLICIT\n"
        f"EDGE_WEIGHT_FORMAT : FULL_MATRIX\nEDGE_WEIGHT_SECTION\n{table(problem.distance)}EOF\n"
    )


def read_tour(problem: Any, content: str) -> list[float]:
    """Return the nodes of a TOUR_SECTION."""
    text = Text(content)
    while (key := "" if text.at_number else keywords.keyword(text)) != "TOUR_SECTION":
        if not key:
            raise InputError("it is neither JSON nor a TSPLIB tour, which has a TOUR_SECTION")
        if not text.fresh:
            text.skip()
    tour: list[float] = []
    while text.at_number and (node := float(text.take(1, "nodes", -1, math.inf)[0])) != -1:
        tour.append(int(node) if node.is_integer() else node)
    if text.at_number and text.words != ["-1"]:
        raise text.error("a second tour begins; keep one in each file")
    return tour
