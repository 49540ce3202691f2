"""A design as a NetworkX graph, and as GraphML."""

import io
import re
from collections.abc import Iterable
from typing import Any

import networkx as nx

from son_meta.files import StrPath, write_text
from son_meta.overlay.data import OverlayData
from son_meta.overlay.designs.orders import Link, ProviderLoad

_ENDS = {
    "access": ("endsystem", "provider"),
    "egress": ("provider", "endsystem"),
    "transport": ("provider", "provider"),
}
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def design_graph(
    instance: OverlayData, providers: Iterable[ProviderLoad], links: Iterable[Link]
) -> nx.DiGraph:
    """Nodes carry their kind in their key, since one site can be an endsystem and a provider."""
    graph = nx.DiGraph(name=instance.name)

    def add_site(kind: str, name: str, **data: Any) -> None:
        position = dict(zip("xy", map(float, instance.positions.get(name, ()))))
        graph.add_node(f"{kind}:{name}", kind=kind, label=name, **position, **_known(data))

    for used in providers:
        add_site("provider", used.provider, **_numbers(used))
        for site in used.endsystems:
            add_site("endsystem", site, provider=used.provider)
    for link in links:
        data, (start, end) = _known(link._asdict()), _ENDS[link.kind]
        graph.add_edge(f"{start}:{data.pop('source')}", f"{end}:{data.pop('target')}", **data)
    return graph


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
