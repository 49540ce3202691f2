"""The nodes, links and demands of an SNDlib file, in the native or the XML format."""

import re
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple
from xml.etree.ElementTree import Element

from son_meta.errors import InputError
from son_meta.overlay.data import validation
from son_meta.reading import xml_file
from son_meta.reading.opening import opening
from son_meta.reading.values import amount

_SECTION = re.compile(r"(META|NODES|LINKS|DEMANDS|ADMISSIBLE_PATHS)\s*\(\s*(\))?", re.IGNORECASE)
_WORD = r"([^\s()]+)"
_PAIR = rf"\(\s*{_WORD}\s+{_WORD}\s*\)"
LINK_LAYOUT = (
    "id ( source target ) capacity capacity_cost routing_cost setup_cost ( module_capacity "
    "module_cost ... )"
)
_LINK_TERMS = re.compile(r"((?:\s*[^\s()]++){4})\s*(?:\(([^()]*)\))?")
_LINES = {
    "node": (re.compile(rf"{_WORD}\s*(?:{_PAIR})?"), "name ( longitude latitude )"),
    "link": (re.compile(rf"[^\s()]+\s*{_PAIR}(.*)"), "id ( source target ) ..."),
    "demand": (
        re.compile(rf"[^\s()]+\s*{_PAIR}\s*\S+\s+{_WORD}\s+(\S+)"),
        "id ( source target ) routing_unit bandwidth max_path_length",
    ),
}


class Record(NamedTuple):
    """A node (name, x, y), a link or a demand (source, target, bandwidth, most hops).

    A link has the fields of LINK_LAYOUT from its source on. They are checked only when used.
    The kinds "unit" and "coordinates" have one field: what the file says that they are.
    """

    kind: str
    place: str
    fields: tuple[str | None, ...]

    @property
    def bandwidth(self) -> float:
        return amount(f"{self.place}: the bandwidth", self.fields[2])


def accepts(source: str) -> bool:
    native = re.search(r"^\s*(\?SNDlib|NODES\s*\()", opening(source), re.MULTILINE | re.IGNORECASE)
    return bool(native) or xml_file.root_name(source) == "network"


def records(text: str) -> Iterator[Record]:
    return _xml(text) if text.lstrip().startswith("<") else _native(text)


def _native(text: str) -> Iterator[Record]:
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
            fields = match.groups()
            if section == "link":
                fields = (*fields[:2], *_native_terms(fields[2]))
            yield Record(section, f"line {row}", fields)
        elif section == "meta" and (unit := re.fullmatch(r"unit\s*=\s*(.+)", line)):
            yield Record("unit", f"line {row}", unit.groups())
    if section in _LINES:
        raise InputError(f"the file ends in the middle of its {section}s")


def _native_terms(text: str) -> list[str]:
    """Text that is laid out otherwise stays in one piece."""
    match = _LINK_TERMS.fullmatch(text)
    return f"{match[1]} {match[2] or ''}".split() if match else [text] * bool(text)


def _xml_terms(link: Element) -> list[str | None]:
    paths = ("preInstalledModule/{*}capacity", "preInstalledModule/{*}cost", "routingCost")
    terms: list[str | None] = [link.findtext("{*}" + path, "0") for path in (*paths, "setupCost")]
    modules = link.iterfind("{*}additionalModules/{*}addModule")
    return terms + [m.findtext(tag) for m in modules for tag in ("{*}capacity", "{*}cost")]


def _xml(text: str) -> Iterator[Record]:
    root = xml_file.parse(text, partial(validation.check_size, 1))
    for unit in root.iterfind("{*}meta/{*}unit"):
        yield Record("unit", "meta", (unit.text,))
    for nodes in root.iterfind(".//{*}nodes"):
        yield Record("coordinates", "nodes", (nodes.get("coordinatesType"),))
    for kind, tags in (
        ("node", ("x", "y")),
        ("link", ("source", "target")),
        ("demand", ("source", "target", "demandValue", "maxPathLength")),
    ):
        for element in root.iterfind(f".//{{*}}{kind}s/{{*}}{kind}"):
            name = element.get("id")
            texts = [element.findtext(f".//{{*}}{tag}") for tag in tags]
            fields = [name, *texts] if kind == "node" else texts
            fields += _xml_terms(element) if kind == "link" else []
            yield Record(kind, f"{kind} {name!r}", tuple(f and f.strip() for f in fields))
