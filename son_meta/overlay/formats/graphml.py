"""GraphML networks, such as those of the Internet Topology Zoo."""

import warnings
from collections import Counter
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING
from xml.etree.ElementTree import tostring

from son_meta.errors import InputError
from son_meta.overlay.data import validation
from son_meta.overlay.formats.network import graph_reader
from son_meta.reading import xml_file

if TYPE_CHECKING:
    import networkx as nx

_NAMESPACE = "http://graphml.graphdrawing.org/xmlns"


def accepts(source: str) -> bool:
    return source.lower().endswith(".graphml") or xml_file.root_name(source) == "graphml"


def _graph(source: str, read_text: Callable[[], str]) -> "nx.Graph":
    import networkx as nx

    root = xml_file.parse(read_text(), partial(validation.check_size, 1))
    if root.tag == "graphml":
        root.set("xmlns", _NAMESPACE)
    if len(root.findall("{*}graph")) > 1:
        raise InputError("it holds several graphs; save the network in a file of its own")
    declared = Counter(node.get("id") for node in root.iterfind(".//{*}node"))
    for name in (name for name, count in declared.items() if count > 1):
        raise InputError(f"the node id {name!r} is repeated")
    for edge in root.iterfind(".//{*}edge"):
        # NetworkX would add the node, and merge parallel edges that share an id.
        edge.attrib.pop("id", None)
        for end in (edge.get("source"), edge.get("target")):
            if end not in declared:
                raise InputError(f"an edge names the unknown node {end!r}")
    try:
        with warnings.catch_warnings(action="ignore"):
            graph = nx.parse_graphml(tostring(root, encoding="unicode"), force_multigraph=True)
    except (nx.NetworkXError, ValueError, LookupError, TypeError, AttributeError) as error:
        raise InputError(f"not valid GraphML: {error}") from error
    for kind, items in (("node", graph.nodes), ("edge", graph.edges)):
        defaults = graph.graph.get(f"{kind}_default")
        for data in items.values() if defaults else ():
            data.update(defaults | data)
    return graph


read = graph_reader(_graph)
