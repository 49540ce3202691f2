"""The networks of the topohub package, by names such as "sndlib/germany50"."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from son_meta.errors import InputError, suggestion
from son_meta.overlay.formats.geography import seem_degrees
from son_meta.overlay.formats.network import graph_reader

if TYPE_CHECKING:
    import networkx as nx

GROUPS = ("sndlib", "topozoo", "backbone", "caida", "gabriel")
_PUBLISHED_DEMAND = {"sndlib/ta1": 10_127_249, "sndlib/ta2": 31_419_014, "sndlib/zib54": 12_230}
"""The totals of the SNDlib files that repeat pairs."""


def accepts(source: str) -> bool:
    if os.path.exists(source):
        return False
    group, slash, _ = source.casefold().partition("/")
    return group in GROUPS if slash else f"sndlib/{group}" in network_names()


def network_names() -> list[str]:
    """Return the name of every network that `load` knows."""
    import topohub

    data = Path(topohub.__file__).with_name("data")
    files = (file for group in GROUPS for file in sorted(data.glob(f"{group}/**/*.json")))
    return [file.relative_to(data).with_suffix("").as_posix() for file in files]


def _graph(source: str, _: Callable[[], str]) -> "nx.Graph":
    import networkx as nx
    import topohub

    known = {name.casefold(): name for name in network_names()}
    name = known.get(source.casefold())
    if name is None:
        nearest = suggestion(source if "/" in source else f"sndlib/{source}", known.values())
        raise InputError(f"{source}: no such file or named network{nearest}")
    graph = nx.node_link_graph(topohub.get(name), edges="edges")
    graph.name = name
    degrees = seem_degrees(np.array([position for _, position in graph.nodes(data="pos")]))
    graph.graph["coordinates"] = "degrees" if degrees else "plane"
    total = sum(sum(row.values()) for row in graph.graph.get("demands", {}).values())
    if total < _PUBLISHED_DEMAND.get(name, 0):
        graph.graph["demands_note"] = (
            f"Warning: the demand of {name} is incomplete: {total:,.0f} in all, where SNDlib's "
            f"file has {_PUBLISHED_DEMAND[name]:,}. That lists some pairs twice, and the topohub "
            "package keeps one of each. For the whole demand, give the file as --demand FILE."
        )
    if not degrees:
        # These lengths were measured as if the positions were degrees, and mean nothing.
        for data in graph.edges.values():
            data.pop("dist", None)
    return graph


read = graph_reader(_graph)
