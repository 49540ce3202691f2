"""Local search, which other plugins build on."""

from son_meta import Search, compiled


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
        noise = -1e-11 * abs(before)
        for index in range(len(deltas)):
            if deltas[index] < min(noise, 0.2 * least) and search.running():
                move = search.move(index)
                if search.delta(move) < noise:
                    search.apply(move)
        idle = 0 if search.cost < before else idle + 1
