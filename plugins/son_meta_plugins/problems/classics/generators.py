"""Random instances, each of which has a feasible solution."""

import math
from typing import Annotated, Literal

import numpy as np

from son_meta import InputError, IntMatrix, Param
from son_meta_plugins.problems.classics.cvrp import Cvrp
from son_meta_plugins.problems.classics.flowshop import FlowShop
from son_meta_plugins.problems.classics.formats import gset, orlibrary, taillard
from son_meta_plugins.problems.classics.formats.distances import between
from son_meta_plugins.problems.classics.formats.keywords import MOST_NODES
from son_meta_plugins.problems.classics.gap import Gap
from son_meta_plugins.problems.classics.maxcut import MaxCut
from son_meta_plugins.problems.classics.tsp import Tsp

SIDE = 10_000
"""Of the square in which places lie."""
MOST_ASYMMETRIC = 5000
"""The matrix of more cities would make too large a file to read."""


def tsp(
    seed: int,
    size: Annotated[int, Param("cities", low=1, high=MOST_NODES)] = 300,
    layout: Literal["uniform", "clustered", "asymmetric"] = "uniform",
) -> Tsp:
    """Cities in a square. Where it is asymmetric, each way is up to half as long again."""
    if layout == "asymmetric" and size > MOST_ASYMMETRIC:
        raise InputError(f"an asymmetric instance has at most {MOST_ASYMMETRIC:,} cities")
    rng = np.random.default_rng(seed)
    points = _places(rng, size, clustered=size if layout == "clustered" else 0)
    if layout == "asymmetric":
        return Tsp(between(points) * rng.integers(100, 151, (size, size)) // 100)
    problem = Tsp(between(points))
    vars(problem)["_points"] = points
    return problem


def cvrp(
    seed: int,
    size: Annotated[int, Param("customers", low=1, high=MOST_NODES - 1)] = 100,
    stops: Annotated[float, Param("average customers that fill a vehicle", low=1, high=1e4)] = 8.0,
) -> Cvrp:
    """Half of the customers are in clusters, and demands run from 1 to 100."""
    rng = np.random.default_rng(seed)
    points, demand = _places(rng, size + 1, clustered=size // 2), rng.integers(1, 101, size)
    limit = max(int(demand.max()), math.ceil(stops * demand.mean()))
    problem = Cvrp(range(2, size + 2), between(points), demand, limit)
    vars(problem)["_points"] = points
    return problem


def maxcut(
    seed: int,
    size: Annotated[int, Param("nodes", low=1, high=gset.MOST_NODES)] = 1000,
    degree: Annotated[float, Param("average edges at a node", low=0, high=1e6)] = 10.0,
    signed: Annotated[bool, Param("weights are 1 or -1, and not all 1")] = True,
) -> MaxCut:
    """Edges between random pairs of nodes."""
    rng, pairs = np.random.default_rng(seed), size * (size - 1) // 2
    count = min(pairs, round(size * degree / 2))
    if count > gset.MOST_EDGES:
        raise InputError(f"{count:,} edges is above the limit of {gset.MOST_EDGES:,}")
    chosen = np.sort(rng.choice(pairs, count, replace=False))
    before = np.cumsum(np.arange(size)) - np.arange(size)  # The pairs among earlier nodes.
    later = np.searchsorted(before, chosen, "right") - 1
    weights = rng.choice([-1, 1] if signed else [1], count)
    problem = MaxCut(size, np.column_stack([chosen - before[later], later]), weights)
    vars(problem)["_nodes"] = size
    return problem


def flowshop(
    seed: int,
    size: Annotated[int, Param("jobs", low=1, high=taillard.MOST_JOBS)] = 50,
    machines: Annotated[int, Param("machines", low=1, high=taillard.MOST_MACHINES)] = 20,
) -> FlowShop:
    """Times from 1 to 99, as in Taillard's."""
    return FlowShop(np.random.default_rng(seed).integers(1, 100, (size, machines)))


def gap(
    seed: int,
    size: Annotated[int, Param("jobs", low=1, high=orlibrary.MOST_JOBS)] = 100,
    agents: Annotated[int, Param("agents", low=1, high=orlibrary.MOST_AGENTS)] = 10,
) -> Gap:
    """Chu and Beasley's type D: the less a job uses, the more it costs; capacities are tight."""
    if size * agents > orlibrary.MOST_PAIRS:
        raise InputError(f"jobs times agents is above the limit of {orlibrary.MOST_PAIRS:,}")
    rng = np.random.default_rng(seed)
    use = rng.integers(1, 101, (size, agents))
    price = 111 - use + rng.integers(-10, 11, use.shape)
    # There is always room to give each job to the agent at which it uses least.
    frugal = np.bincount(use.argmin(axis=1), use.min(axis=1), agents).astype(np.int64)
    return Gap(price, use, np.maximum(4 * use.sum(axis=0) // (5 * agents), frugal))


def _places(rng: np.random.Generator, count: int, clustered: int) -> IntMatrix:
    """Return whole coordinates, the first so many of which lie round a few centres."""
    points = rng.integers(0, SIDE, (count, 2))
    centres = rng.integers(0, SIDE, (max(1, round(math.sqrt(clustered) / 2)), 2))
    spread = SIDE / 10 / math.sqrt(len(centres))
    points[:clustered] = rng.normal(rng.choice(centres, clustered), spread).round()
    return points
