"""SNDlib networks, in the native and the XML format. Capacities and module costs are not used."""

import re
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, NamedTuple

from son_meta.errors import InputError, suggestion
from son_meta.overlay.formats.network import graph_reader
from son_meta.reading import xml_file
from son_meta.reading.opening import opening
from son_meta.reading.values import amount, number

if TYPE_CHECKING:
    import networkx as nx

_SECTION = re.compile(r"(META|NODES|LINKS|DEMANDS|ADMISSIBLE_PATHS)\s*\(\s*(\))?", re.IGNORECASE)
_WORD = r"([^\s()]+)"
_PAIR = rf"\(\s*{_WORD}\s+{_WORD}\s*\)"
_LINES = {
    "node": (re.compile(rf"{_WORD}\s*(?:{_PAIR})?"), "name ( longitude latitude )"),
    "link": (re.compile(rf"[^\s()]+\s*{_PAIR}.*"), "id ( source target ) ..."),
    "demand": (
        re.compile(rf"[^\s()]+\s*{_PAIR}\s*\S+\s+{_WORD}\s+\S+"),
        "id ( source target ) routing_unit bandwidth max_path_length",
    ),
}


class _Record(NamedTuple):
    """A node (name, x, y), a link (source, target) or a demand (source, target, bandwidth)."""

    kind: str
    place: str
    fields: tuple[str | None, ...]


def accepts(source: str) -> bool:
    native = re.search(r"^\s*(\?SNDlib|NODES\s*\()", opening(source), re.MULTILINE | re.IGNORECASE)
    return bool(native) or xml_file.root_name(source) == "network"


def _graph(source: str, read_text: Callable[[], str]) -> "nx.Graph":
    import networkx as nx

    text = read_text()
    graph = nx.Graph(demands={})
    for kind, place, fields in _xml(text) if text.lstrip().startswith("<") else _native(text):
        if kind == "node":
            name, x, y = fields
            if not name or name in graph:
                raise InputError(f"{place}: the node's name {name!r} is blank or repeated")
            graph.add_node(name)
            if x is not None or y is not None:
                graph.nodes[name]["pos"] = [number(f"{place}: a coordinate", v) for v in (x, y)]
            continue
        ends = fields[:2]
        for end in ends:
            if end not in graph:
                raise InputError(f"{place}: unknown node {end!r}{suggestion(str(end), graph)}")
        if kind == "link":
            graph.add_edge(*ends)
        else:
            demands = graph.graph["demands"]
            demands[ends] = demands.get(ends, 0) + amount(f"{place}: the bandwidth", fields[2])
    return graph


def _native(text: str) -> Iterator[_Record]:
    section = None
    for row, whole in enumerate(text.splitlines(), 1):
        line = whole.partition("#")[0].strip()
        if not line or line.startswith("?"):
            continue
        if header := _SECTION.fullmatch(line):
            section = None if header[2] else header[1].lower().removesuffix("s")
        elif section is None:
            raise InputError(f"line {row} is outside any section, such as NODES ( ... )")
        elif section in _LINES and line == ")":
            section = None
        elif section in _LINES:
            pattern, layout = _LINES[section]
            match = pattern.fullmatch(line)
            if not match:
                raise InputError(f"line {row}: a {section} must be written as: {layout}")
            yield _Record(section, f"line {row}", match.groups())
    if section in _LINES:
        raise InputError(f"the file ends in the middle of its {section}s")


def _xml(text: str) -> Iterator[_Record]:
    root = xml_file.parse(text)
    for kind, tags in (
        ("node", ("x", "y")),
        ("link", ("source", "target")),
        ("demand", ("source", "target", "demandValue")),
    ):
        for element in root.iterfind(f".//{{*}}{kind}s/{{*}}{kind}"):
            name = element.get("id")
            texts = [element.findtext(f".//{{*}}{tag}") for tag in tags]
            fields = [name, *texts] if kind == "node" else texts
            yield _Record(kind, f"{kind} {name!r}", tuple(f and f.strip() for f in fields))


read = graph_reader(_graph)
