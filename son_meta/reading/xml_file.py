"""Parsing XML without entity expansion or unbounded nesting."""

import io
import re
from collections.abc import Callable
from xml.etree.ElementTree import Element, ParseError

from son_meta.errors import InputError
from son_meta.reading import limits
from son_meta.reading.opening import opening

_ROOT = re.compile(
    r"\s*(?:<(?:!--.*?--|[?!][^>]*)>\s*(?:\]>\s*)?)*+<(?:[\w.-]+:)?([\w.-]+)", re.DOTALL
)


def root_name(source: str) -> str | None:
    """Return the name of the first element, if the file starts as XML."""
    match = _ROOT.match(opening(source))
    return match[1] if match else None


def declared_encoding(source: str) -> str | None:
    match = re.match(r"""\s*<\?xml[^>]*encoding\s*=\s*["']([\w.-]+)""", opening(source))
    return match[1] if match else None


def parse(text: str, check_nodes: Callable[[int], None]) -> Element:
    """`check_nodes` is told the count of <node> elements as it grows, so that it can refuse."""
    from defusedxml import DefusedXmlException, ElementTree

    # A declaration must come first, but the text is decoded and it has nothing more to say.
    body = re.sub(r"\A(\s*)<\?xml\s[^>]*>", r"\1", text)
    depth = nodes = 0
    try:
        events = ElementTree.iterparse(io.StringIO(body), ("start", "end"))
        for event, element in events:
            depth += 1 if event == "start" else -1
            limits.check_nesting(depth)
            if event == "start" and element.tag.rpartition("}")[2] == "node":
                check_nodes(nodes := nodes + 1)
    except DefusedXmlException as error:
        raise InputError("it declares XML entities, which are not allowed") from error
    except ParseError as error:
        raise InputError(f"not valid XML: {error}") from error
    return events.root
