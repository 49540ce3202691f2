"""Who gets a name that two plugins use.

The built-in names of release 1 are reserved. Any other built-in name gives way to a user's, so that
adding one breaks no plugin. Never add to these tables.
"""

from son_meta.host.hooks import Algorithm, NeighbourhoodType, ProblemType, Reader

Record = Algorithm | NeighbourhoodType | ProblemType | Reader
Key = tuple[type, str, str | None]

_PLUGINS = "annealing auto exact genetic greedy nearest overlay qap tabu"
_RECORDS: dict[tuple[type, str | None], str] = {
    (Algorithm, None): "auto exact ga greedy nearest sa tabu",
    (ProblemType, None): "overlay qap",
    (Reader, None): "ap cab gml graphml json qaplib sndlib tables topohub",
    (NeighbourhoodType, "qap"): "swap",
    (NeighbourhoodType, "overlay"): (
        "close expand gather merge nearby open reassign relocate repack swap trade"
    ),
}


def key(record: Record) -> Key:
    """Return what no two records in force share."""
    kind = next(kind for kind in Record.__args__ if isinstance(record, kind))
    return kind, record.name, record.problem if isinstance(record, NeighbourhoodType) else None


def is_reserved(kind: type, name: str, problem: str | None = None) -> bool:
    return name in _RECORDS.get((kind, problem), "").split()


def built_in_name(entry_point: str) -> str:
    """Return the name of a built-in plugin: unless it is reserved, one that no user's has."""
    return entry_point if entry_point in _PLUGINS.split() else f"son-meta:{entry_point}"
