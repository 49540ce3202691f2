"""The networks of the topohub package, by names such as "sndlib/germany50"."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from son_meta.errors import InputError, suggestion
from son_meta.overlay.formats.network import graph_reader

if TYPE_CHECKING:
    import networkx as nx

GROUPS = ("sndlib", "topozoo", "backbone", "caida", "gabriel")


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
    positions = (position for _, position in graph.nodes(data="pos"))
    if any(abs(x) > 180 or abs(y) > 90 for x, y in positions):
        # These lengths were measured as if the positions were degrees, and mean nothing.
        for data in graph.edges.values():
            data.pop("dist", None)
    return graph


read = graph_reader(_graph)
