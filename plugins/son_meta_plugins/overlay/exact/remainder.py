"""What an engine is asked, and what it answers."""

import math
import time
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple, Self

import numpy as np

from son_meta import Bools, FloatMatrix, Floats, Ints

if TYPE_CHECKING:
    from son_meta.overlay import Instance

CAPACITY_MARGIN = 1.1e-10
"""Engines get a little more room than a design may use, so that rounding excludes no design."""


class Limits(NamedTuple):
    deadline: float
    """By `time.monotonic`."""
    nodes: float

    @property
    def seconds(self) -> float:
        return max(0.0, self.deadline - time.monotonic())


class Size(NamedTuple):
    """The counts from which a model's memory is estimated before anything is built."""

    choices: int
    providers: int
    pairs: int
    pair_choices: int
    """The choices of both ends, summed over the pairs of partners."""
    table_entries: int

    @classmethod
    def of(cls, instance: "Instance", choices: Bools) -> Self:
        counts, partners = choices.sum(axis=1), (instance.demand + instance.demand.T) > 0
        ends, entries = partners @ counts, counts @ (partners @ counts) // 2
        providers = choices.any(axis=0).sum()
        return cls(*map(int, (counts.sum(), providers, partners.nnz // 2, ends.sum(), entries)))


class Answer(NamedTuple):
    design: Ints | None
    bound: float
    nodes: int


@dataclass(frozen=True)
class Remainder:
    """An instance less the choices that no design as cheap as `upper` makes."""

    attachment: FloatMatrix
    """Infinite for a choice that is ruled out."""
    route: FloatMatrix
    first: Ints
    second: Ints
    forth: Floats
    """For each pair of partners, the demand from `first` to `second`."""
    back: Floats
    sent: Floats
    fee: Floats
    capacity: Floats
    limit: int
    upper: float

    @classmethod
    def of(cls, instance: "Instance", choices: Bools, upper: float) -> Self:
        pairs = (instance.demand + 1j * instance.demand.T).tocoo()
        once = pairs.row < pairs.col
        capacity = instance.provider_capacity * (1 + CAPACITY_MARGIN)
        fits = instance.sent[:, None] <= capacity
        return cls(
            attachment=np.where(choices & fits, instance.attachment_cost, math.inf),
            route=instance.route_cost,
            first=pairs.row[once],
            second=pairs.col[once],
            forth=pairs.data.real[once],
            back=pairs.data.imag[once],
            sent=instance.sent,
            fee=instance.provider_fee,
            capacity=capacity,
            limit=instance.max_providers or len(instance.providers),
            upper=upper,
        )

    @property
    def choices(self) -> Bools:
        return np.isfinite(self.attachment)

    @property
    def options(self) -> list[Ints]:
        """The providers left to each endsystem."""
        return [np.flatnonzero(row) for row in self.choices]

    def pair_table(self, pair: int, rows: Ints, columns: Ints) -> FloatMatrix:
        """Return a pair's transport cost with its ends on each of these providers."""
        table = np.zeros((len(rows), len(columns)))
        for demand, route in ((self.forth[pair], self.route), (self.back[pair], self.route.T)):
            if demand:
                table += demand * route[rows[:, None], columns]
        return table
