"""SNDlib networks, in the native and the XML format."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from son_meta.errors import InputError, suggestion
from son_meta.overlay.data import validation
from son_meta.overlay.formats import sndlib_records
from son_meta.overlay.formats.network import graph_reader
from son_meta.overlay.formats.sndlib_modules import RECORDS
from son_meta.reading.values import number
from son_meta.wording import counted

if TYPE_CHECKING:
    import networkx as nx

accepts = sndlib_records.accepts

_COORDINATES = {"pixel": "plane", "geographical": "degrees"}


def _graph(source: str, read_text: Callable[[], str]) -> "nx.Graph":
    import networkx as nx

    graph = nx.Graph(demands={})
    demands, repeated = graph.graph["demands"], set()
    graph.graph[RECORDS] = kept = []
    for record in sndlib_records.records(read_text()):
        kind, place, fields = record
        if kind == "coordinates":
            graph.graph["coordinates"] = _COORDINATES.get(str(fields[0]).lower())
        elif kind == "node":
            name, x, y = fields
            if not name or name in graph:
                raise InputError(f"{place}: the node's name {name!r} is blank or repeated")
            graph.add_node(name)
            validation.check_size(1, len(graph))
            if x is not None or y is not None:
                graph.nodes[name]["pos"] = [number(f"{place}: a coordinate", v) for v in (x, y)]
        elif kind in ("link", "demand"):
            kept.append(record)
            ends = fields[:2]
            for end in ends:
                if end not in graph:
                    raise InputError(f"{place}: unknown node {end!r}{suggestion(str(end), graph)}")
            if kind == "link":
                graph.add_edge(*ends)
            else:
                repeated.update([ends] if ends in demands else [])
                demands[ends] = demands.get(ends, 0) + record.bandwidth
    if repeated:
        note = f"The bandwidths of {counted(len(repeated), 'repeated pair')} were added up."
        graph.graph["demands_note"] = note
    return graph


read = graph_reader(_graph)
