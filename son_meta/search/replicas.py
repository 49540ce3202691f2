"""Several working solutions in one run, each with a saved solution to go back to."""

import math

import numpy as np

from son_meta.native import Callback, Floats, Ints, call_back, compiled
from son_meta.search.catalogue import Catalogue
from son_meta.search.ledger import Ledger, copy_into


@compiled(inline=True)
class Books:
    """What the ledger knew of a working solution when the search last left it."""

    cost: float
    peak: float
    steps: int
    amounts: Floats
    saved: Ints
    saved_cost: float
    """NaN until a solution is saved."""

    def __init__(self, ledger: Ledger) -> None:
        self.cost, self.peak, self.saved_cost = ledger.cost, ledger.peak, math.nan
        self.amounts, self.saved = ledger.penalties.amounts.copy(), np.empty_like(ledger.best)


@compiled
class Replicas:
    """Each working solution has an evaluator and neighbourhoods of its own, made on first use."""

    ledger: Ledger
    books: tuple[Books, ...]
    count: int
    python: int

    def __init__(self, ledger: Ledger) -> None:
        self.ledger, self.books, self.count = ledger, (Books(ledger),), 1

    def switch(self, slot: int) -> None:
        ledger = self.ledger
        ledger.leave()
        left = self.books[ledger.slot]
        left.cost, left.peak, left.steps = ledger.cost, ledger.peak, ledger.steps
        copy_into_floats(left.amounts, ledger.penalties.amounts)
        while self.count <= slot:
            call_back(self.python, 0)
            ledger.spend(len(ledger.best))
        books, ledger.slot = self.books[slot], slot
        ledger.peak, ledger.steps = books.peak, books.steps
        copy_into_floats(ledger.penalties.amounts, books.amounts)
        self._arrive(books.cost)

    def save(self) -> None:
        ledger, books = self.ledger, self.books[self.ledger.slot]
        copy_into(books.saved, ledger.evaluator.solution)
        books.saved_cost, ledger.steps = ledger.cost, 0

    def restore(self) -> None:
        ledger, books = self.ledger, self.books[self.ledger.slot]
        if math.isnan(books.saved_cost):
            raise RuntimeError("there is nothing to restore until `save` is called")
        ledger.leave()
        if max(ledger.cost, books.saved_cost) < math.inf:
            ledger.evaluator.revert_to(books.saved)
        else:
            ledger.evaluator.load(books.saved)
        ledger.spend(max(1, min(ledger.steps, len(books.saved))))
        ledger.steps = 0
        self._arrive(books.saved_cost)

    @compiled(inline=True)
    def _arrive(self, cost: float) -> None:
        ledger = self.ledger
        repriced = ledger.constrained and cost < math.inf
        ledger.arrive(ledger.penalties.priced(ledger.penalties.amounts) if repriced else cost)


@compiled(inline=True)
def copy_into_floats(target: Floats, source: Floats) -> None:
    for k in range(len(target)):
        target[k] = source[k]


def replica_maker(replicas: Replicas, catalogue: Catalogue) -> Callback:
    """Give `replicas` the callback that adds to them. The caller must keep it alive."""

    def add(_: int) -> None:
        ledger = replicas.ledger
        evaluator = catalogue.problem._replica_of(ledger.evaluator)
        evaluator.load(ledger.evaluator.solution)
        catalogue.add(evaluator)
        ledger.evaluators = (*ledger.evaluators, evaluator)
        replicas.books = (*replicas.books, Books(ledger))
        replicas.count += 1

    callback = Callback(add)
    replicas.python = callback.address
    return callback
