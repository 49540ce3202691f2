"""Neighbourhoods mixed by weight."""

import inspect
import math

import numpy as np

from son_meta.native import Bools, Floats, IntMatrix, Ints, compiled
from son_meta.search.evaluator import Neighbourhood
from son_meta.search.ledger import Ledger
from son_meta.search.random import Random

MixedMove = tuple[int, int, int]
"""A neighbourhood's place in the mix, then the row and column of one of its moves."""

LARGEST_TABLE = 4_000_000
"""A grid of more moves is sampled, not scanned."""
LONE_SAMPLES = 100
"""The samples that make up a scan when no member has a table."""
UNLISTED = 2**50
"""A grid of more cells stands for moves that cannot be listed, so its size means nothing."""
TABLE_CELLS_A_DELTA = 100
"""Beside tables, members are sampled for one evaluation in this many cells, or at least once."""
SCAN_TIME = 0.05
"""A scan that prices moves one by one ends after this share of the time limit."""


@compiled(inline=True)
class Mix:
    """Several neighbourhoods as one. It remembers what has been priced since the last change."""

    members: tuple[Neighbourhood, ...]
    """Those of each working solution in turn."""
    base: int
    """Where those of the current working solution begin."""
    first: int
    last: int
    """The members that are sampled and scanned: all, or one."""
    heaviest: int
    thresholds: Floats
    """Cumulative shares of the samples."""
    tabulated: Bools
    """Whether a scan holds all of a member's moves, or only a sample."""
    own_scan: Bools
    """Whether a member fills its table by itself."""
    resume: Ints
    """The cell at which time cut a member's last scan short."""
    starts: Ints
    """Where each member's moves begin in `deltas`."""
    drawn: IntMatrix
    """The rows and columns of each member's latest sample, interleaved."""
    deltas: Floats
    moves: int
    exhaustive: bool
    last_member: int
    last_row: int
    last_column: int
    last_delta: float
    scanned: bool

    def __init__(self, members: tuple[Neighbourhood, ...], weights: list[float]) -> None:
        self.members, members = members, members[: len(weights)]
        self.thresholds = np.cumsum(weights) / sum(weights)
        grids = [(member.rows * member.columns, member.effort) for member in members]
        self.tabulated = np.array([e == 1 and cells <= LARGEST_TABLE for cells, e in grids])
        scans = [getattr(member.scan, "__func__", None) for member in members]
        self.own_scan = np.array(
            [inspect.unwrap(s or len) is not Neighbourhood.scan for s in scans]
        )
        self.resume = np.zeros(len(members), np.int64)
        tables = np.array([cells for cells, _ in grids]) * self.tabulated
        spare = tables.sum() // TABLE_CELLS_A_DELTA
        samples = [min(n, 1 + spare // e if any(tables) else LONE_SAMPLES) for n, e in grids]
        self.starts = np.cumsum([0, *np.where(self.tabulated, tables, samples)])
        self.drawn = np.zeros((len(members), 2 * max(samples)), np.int64)
        self.deltas, self.heaviest = np.empty(self.starts[-1]), int(np.argmax(weights))
        self.focus(-1)

    def member(self, k: int) -> Neighbourhood:
        return self.members[self.base + k]

    def select(self, slot: int) -> None:
        """Turn to the members of another working solution."""
        self.base = slot * len(self.thresholds)
        self.forget()

    def focus(self, k: int) -> None:
        """Sample and scan one member alone, or all if k is -1."""
        self.first, self.last = (0, len(self.thresholds) - 1) if k < 0 else (k, k)
        most_used = self.member(self.heaviest if k < 0 else k)
        cells = max(1, most_used.rows * most_used.columns)
        self.moves, self.exhaustive = LONE_SAMPLES if cells > UNLISTED else cells, True
        for k in range(self.first, self.last + 1):
            self.exhaustive &= self.tabulated[k]
        self.forget()

    def scanned_deltas(self) -> Floats:
        return self.deltas[self.starts[self.first] : self.starts[self.last + 1]]

    def forget(self) -> None:
        self.last_member, self.scanned = -1, False

    def sample(self, rng: Random) -> MixedMove:
        member, last = self.first, self.last
        if last > member:
            share = rng.uniform()
            while member < last and share >= self.thresholds[member]:
                member += 1
        row, column = self.member(member).sample(rng)
        return member, row, column

    def effort(self, move: MixedMove) -> int:
        if not 0 <= move[0] < len(self.thresholds):
            raise IndexError("a move must come from `sample` or `move`, under the current mix")
        return self.member(move[0]).effort

    def unpaid_effort(self, move: MixedMove) -> int:
        effort = self.effort(move)
        in_scan = self.first <= move[0] <= self.last and self.tabulated[move[0]]
        return 0 if self.scanned and in_scan else effort

    def delta(self, move: MixedMove) -> float:
        member, row, column = move
        neighbourhood, delta = self.member(member), math.inf
        if 0 <= row < neighbourhood.rows and 0 <= column < neighbourhood.columns:
            delta = neighbourhood.delta((row, column))
        self.last_member, self.last_row, self.last_column = move
        self.last_delta = delta
        return delta

    def is_priced(self, move: MixedMove) -> bool:
        member, row, column = move
        return member == self.last_member and row == self.last_row and column == self.last_column

    def apply(self, move: MixedMove) -> None:
        self.member(move[0]).apply((move[1], move[2]))
        self.forget()

    def placements(self, move: MixedMove) -> tuple[int, int, int, int]:
        return self.member(move[0]).placements((move[1], move[2]))

    @compiled
    def scan(self, ledger: Ledger, rng: Random) -> int:
        """Fill `deltas`, hide those that the budget cannot pay for, and return the charge."""
        charge, allowance = 0, ledger.limit - ledger.evaluations
        for k in range(self.first, self.last + 1):
            member, part = self.member(k), self.deltas[self.starts[k] : self.starts[k + 1]]
            if not self.tabulated[k]:
                charge += self._draw(k, allowance - charge, ledger, rng)
            elif not self.own_scan[k]:
                charge += self._enumerate(k, allowance - charge, ledger)
            elif _prepared(member, ledger):
                member.scan(part.reshape(member.rows, member.columns))
                charge += _keep(part, allowance - charge)
            else:
                part.fill(math.inf)
        self.scanned = True
        return charge

    @compiled
    def _draw(self, k: int, allowance: int, ledger: Ledger, rng: Random) -> int:
        member, part = self.member(k), self.deltas[self.starts[k] : self.starts[k + 1]]
        charge, until = 0, ledger.time_used + SCAN_TIME
        for j in range(len(part)):
            part[j] = math.inf
            if charge + member.effort <= allowance and ledger.time_used < min(until, 1.0):
                self.drawn[k, 2 * j], self.drawn[k, 2 * j + 1] = move = member.sample(rng)
                part[j] = member.delta(move)
                charge += member.effort
                ledger.in_budget()
        return charge

    @compiled
    def _enumerate(self, k: int, allowance: int, ledger: Ledger) -> int:
        member, part = self.member(k), self.deltas[self.starts[k] : self.starts[k + 1]]
        charge, until, cell = 0, min(ledger.time_used + SCAN_TIME, 1.0), self.resume[k]
        row, column = divmod(cell, max(1, member.columns))
        for _ in range(len(part)):
            part[cell] = math.inf
            priced = charge < allowance and ledger.time_used < until
            if priced:
                part[cell] = member.delta((row, column))
                charge += part[cell] < math.inf
                ledger.in_budget()
            cell, column = cell + 1, column + 1
            if column == member.columns:
                row, column = row + 1, 0
            if cell == len(part):
                cell = row = 0
            if priced:
                self.resume[k] = cell
        return charge

    def move(self, index: int) -> MixedMove:
        member, index = self.first, index + self.starts[self.first]
        if not self.starts[member] <= index < self.starts[self.last + 1]:
            raise IndexError("the index is outside the scan")
        while index >= self.starts[member + 1]:
            member += 1
        cell, columns = int(index - self.starts[member]), self.member(member).columns
        if not self.tabulated[member]:
            return member, self.drawn[member, 2 * cell], self.drawn[member, 2 * cell + 1]
        return member, cell // columns, cell % columns


@compiled(inline=True)
def _prepared(member: Neighbourhood, ledger: Ledger) -> bool:
    """Let a member get ready for its scan, unless the budget ends first."""
    while member.prepare_scan():
        ledger.look()
        if not ledger.in_budget():
            return False
    return True


@compiled
def _keep(deltas: Floats, most: int) -> int:
    """Make all but the first `most` finite deltas infinite; return how many are left."""
    finite = 0
    for k in range(len(deltas)):
        finite += deltas[k] < math.inf
    k = len(deltas)
    while finite > most:
        k -= 1
        finite -= deltas[k] < math.inf
        deltas[k] = math.inf
    return finite
