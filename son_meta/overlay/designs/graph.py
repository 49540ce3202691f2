"""A design as a NetworkX graph, and as GraphML."""

import io
import json
import re
from typing import Any

import networkx as nx

from son_meta.files import StrPath, write_text
from son_meta.overlay.designs.circuits import Circuit, by_link, fullness, in_words, room
from son_meta.overlay.designs.delays import finite
from son_meta.overlay.designs.drawable import Drawable
from son_meta.overlay.designs.orders import ProviderLoad

_ENDS = {
    "access": ("endsystem", "provider"),
    "egress": ("provider", "endsystem"),
    "transport": ("provider", "provider"),
}
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def design_graph(design: Drawable) -> nx.DiGraph:
    """Nodes carry their kind in their key, since one site can be an endsystem and a provider."""
    instance = design.instance
    graph = nx.DiGraph(name=instance.name)

    def add_site(kind: str, name: str, **data: Any) -> None:
        position = dict(zip("xy", map(float, instance.positions.get(name, ()))))
        graph.add_node(f"{kind}:{name}", kind=kind, label=name, **position, **_known(data))

    for used in design.providers:
        add_site("provider", used.provider, **_numbers(used))
        for site in used.endsystems:
            add_site("endsystem", site, provider=used.provider)
    for link in design.links:
        data, (start, end) = _known(link._asdict()), _ENDS[link.kind]
        graph.add_edge(f"{start}:{data.pop('source')}", f"{end}:{data.pop('target')}", **data)
    if design.routes is not None:
        graph.graph["routes"] = json.dumps(design.routes, ensure_ascii=False)
        _add_circuits(graph, design)
        _add_delays(graph, design)
    return graph


def _add_circuits(graph: nx.DiGraph, design: Drawable) -> None:
    """Both directions of a link name the same two-way circuits."""
    for (kind, source, target), circuits in by_link(design.circuits).items():
        data = {
            "circuits": " + ".join(map(_with_isp, circuits)),
            "count": sum(circuit.count for circuit in circuits),
            "capacity": room(circuits),
            "full": fullness(circuits),
        }
        ends = f"{_ENDS[kind][0]}:{source}", f"provider:{target}"
        for edge in (ends, ends[::-1]):
            if edge in graph.edges:
                graph.edges[edge].update(_known(data))


def _with_isp(circuit: Circuit) -> str:
    return in_words(circuit) + (f" ({circuit.isp})" if circuit.isp else "")


def _add_delays(graph: nx.DiGraph, design: Drawable) -> None:
    """Give each link its delay, and each endsystem that of the worst demand that it sends."""
    instance = design.instance
    index = {f"endsystem:{name}": i for i, name in enumerate(instance.endsystems)}
    index |= {f"provider:{name}": p for p, name in enumerate(instance.providers)}
    for start, end, data in graph.edges(data=True):
        times = instance.transport_delay if data["kind"] == "transport" else instance.access_delay
        cell = (
            (index[end], index[start]) if data["kind"] == "egress" else (index[start], index[end])
        )
        data.update({} if times is None else _known({"delay": finite(times[cell])}))
    for site, demand in {d.source: d for d in reversed(design.worst_delays(None))}.items():
        data = {"worst_delay": demand.delay, "delay_limit": demand.limit}
        graph.nodes[f"endsystem:{site}"].update(_known(data))


def save_graphml(graph: nx.DiGraph, path: StrPath) -> None:
    buffer = io.BytesIO()
    nx.write_graphml_xml(graph, buffer)
    write_text(path, _NOT_IN_XML.sub(lambda bad: ascii(bad[0])[1:-1], buffer.getvalue().decode()))


def _numbers(used: ProviderLoad) -> dict[str, Any]:
    data = used._asdict() | {"endsystems": len(used.endsystems)}
    del data["provider"]
    return data


def _known(data: dict[str, Any]) -> dict[str, Any]:
    """GraphML has no null."""
    return {key: value for key, value in data.items() if value is not None}
