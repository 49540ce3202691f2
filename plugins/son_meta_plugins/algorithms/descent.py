"""Local search, which other plugins build on."""

import math

from son_meta import Search, compiled

ROUNDING = 1e-10
"""The share of a cost by which sums of deltas may drift."""
MATERIAL = 1e-3
"""A gain that counts however large the cost is, as long as a float can show it."""
PROMISING = 0.2
"""A move is tried if it gains this share of what the best one does."""
KICK_DRAWS = 5


@compiled(inline=True)
def noise(cost: float, share: float = ROUNDING) -> float:
    """Return the largest gain on a cost that is taken for rounding."""
    return min(share * abs(cost), max(MATERIAL, 4e-16 * abs(cost)))


@compiled
def descend(search: Search) -> None:
    """Make improving moves until a scan shows none, or several do if scans are only samples.

    One scan serves many moves: each promising one is priced again, as earlier ones change it.
    Taking only those near the best keeps most of the merit of steepest descent.
    """
    idle, patience = 0, 0 if search.exhaustive else 3 + search.size // 8
    while idle <= patience and search.running():
        deltas, before, least = search.scan(), search.cost, 0.0
        for delta in deltas:
            least = min(least, delta)
        ceiling = -noise(before, ROUNDING / 10)
        for index in range(len(deltas)):
            if deltas[index] < min(ceiling, PROMISING * least) and search.running():
                move = search.move(index)
                if search.delta(move) < ceiling:
                    search.apply(move)
        idle = 0 if search.cost < before else idle + 1


@compiled
def kick(search: Search, moves: int) -> None:
    """Make some random moves, whatever they cost. Infeasible ones are drawn again a few times."""
    for _ in range(KICK_DRAWS * moves):
        if moves > 0 and search.running():
            move = search.sample()
            if search.delta(move) < math.inf:
                search.apply(move)
                moves -= 1
