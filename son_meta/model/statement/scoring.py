"""A model's amounts by the plain formula: its own methods, run as Python."""

import copy
import itertools
import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from son_meta.model.statement.parts import Part
from son_meta.model.statement.shapes import Order, Sequences, Shape

DEPOT = -1


def amounts(parts: list[Part], shape: Shape, decoded: Any) -> list[float]:
    """Return the objective as a cost, and then the violation of each constraint."""
    totals: list[list[float]] = [[] for _ in range(1 + max(part.channel for part in parts))]
    for part in parts:
        totals[part.channel].append(total(part, shape, decoded))
    return [math.fsum(channel) + 0.0 for channel in totals]


def total(part: Part, shape: Shape, decoded: Any) -> float:
    return math.fsum(itertools.starmap(part.amount, _calls(part, shape, decoded)))


def _calls(part: Part, shape: Shape, decoded: Any) -> Iterator[tuple[Any, ...]]:
    """Yield the arguments of each call of a part's method."""
    values = shape._values_of(decoded)
    rows = [decoded] if isinstance(shape, Order) else decoded
    if part.per == "solution":
        yield (copy.deepcopy(decoded),)
    elif part.per == "item":
        yield from enumerate(values.tolist())
    elif part.per == "term":
        for term, (start, end) in enumerate(itertools.pairwise(part.starts.tolist())):
            yield term, values[part.scopes[start:end]]
    elif part.per == "list":
        yield from ((number, row.copy()) for number, row in enumerate(rows) if len(row))
    elif part.per == "step":
        assert isinstance(shape, Sequences)
        for row in (row.tolist() for row in rows):
            path = [DEPOT, *row, DEPOT] if shape._depot else row + row[:1] * shape._cycle
            yield from (step for step in itertools.pairwise(path) if step[0] != step[1])
    elif part.per == "total":
        count = len(rows) if isinstance(shape, Sequences) else len(shape._values)
        sums, items = np.zeros((count, len(part.weights)), np.int64), np.arange(len(values))
        for column, weights in enumerate(part.weights):
            chosen = weights if weights.ndim == 1 else weights[items, values]
            np.add.at(sums[:, column], values, chosen)
        yield from enumerate(map(part.totals, sums))
