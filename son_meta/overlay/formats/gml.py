"""GML networks, such as those of the Internet Topology Zoo."""

import re
from collections.abc import Callable
from typing import TYPE_CHECKING

from son_meta.errors import InputError
from son_meta.overlay.data import validation
from son_meta.overlay.formats.network import graph_reader
from son_meta.reading import limits
from son_meta.reading.opening import opening

if TYPE_CHECKING:
    import networkx as nx

_START = re.compile(r"^[ \t]*graph\s*\[", re.MULTILINE)
_BRACKETS = re.compile(r'"[^"]*"|#.*|(?P<node>\bnode(?=\s*\[))|(?P<bracket>[\[\]])')


def accepts(source: str) -> bool:
    return source.lower().endswith(".gml") or bool(_START.search(opening(source)))


def _graph(source: str, read_text: Callable[[], str]) -> "nx.Graph":
    import networkx as nx

    text = read_text()
    depth = nodes = 0
    for match in _BRACKETS.finditer(text):
        if match["bracket"]:
            depth += 1 if match["bracket"] == "[" else -1
            limits.check_nesting(depth)
        if match["node"] and depth == 1:
            validation.check_size(1, nodes := nodes + 1)
    # Files with parallel edges seldom declare them.
    text = _START.sub(r"\g<0> multigraph 1 ", text, count=1)
    try:
        return nx.parse_gml(text, label=None)
    except (nx.NetworkXError, ValueError, LookupError, TypeError, AttributeError) as error:
        raise InputError(f"not valid GML: {error}") from error


read = graph_reader(_graph)
