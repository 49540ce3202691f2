"""Gset's graphs: the counts of nodes and edges, and then a line for each edge."""

from typing import Any

import numpy as np

from son_meta_plugins.problems.classics.formats.text import Text, table, whole
from son_meta_plugins.problems.classics.maxcut import MaxCut

MOST_NODES, MOST_EDGES = 1_000_000, 10_000_000


def accepts(source: str) -> bool:
    """A list of edges does not say what is asked of it, so only the name can."""
    return source.lower().endswith(".gset")


def read(source: str) -> MaxCut:
    text = Text.of(source)
    if len(text.words) != 2:
        raise text.error("expected the numbers of nodes and of edges, and nothing else")
    nodes, count = text.count("nodes", MOST_NODES), text.count("edges", MOST_EDGES, least=0)
    rows = text.rows(count, "edges", "node, node, weight")
    ends = rows[:, :2]
    for row, end in np.argwhere((ends < 1) | (ends > nodes) | (ends % 1 != 0)):
        raise text.error(f"nodes run from 1 to {nodes:,}, not {ends[row, end]:.15g}", 3 * row)
    text.finish(f"its {count:,} edges")
    rows = rows[ends[:, 0] != ends[:, 1]]  # A loop is never cut.
    return MaxCut(nodes, whole(rows[:, :2] - 1), whole(rows[:, 2]))


def write(problem: Any) -> str:
    edges = np.column_stack([problem.edges + 1, problem.weights])
    return f"{problem._nodes} {len(edges)}\n{table(edges)}"
