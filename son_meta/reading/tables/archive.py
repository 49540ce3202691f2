"""The zipped XML parts of a workbook, read within the limits.

openpyxl's reader is several times slower on large sheets, and shows a formula that was never
calculated as an empty cell. So the parts are streamed here.
"""

import os
import posixpath
import re
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from xml.etree.ElementTree import Element, ParseError, TreeBuilder, XMLParser
from xml.parsers import expat

from son_meta.errors import InputError
from son_meta.reading import limits

_DAMAGE = (
    *(zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, expat.ExpatError, ParseError),
    *(LookupError, ValueError, TypeError),
)
_METHODS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
_CHUNK = 4096
"""So few elements live at once that the garbage collector seldom runs."""


def local(name: str) -> str:
    """Return a tag or attribute without its namespace, which differs in strict workbooks."""
    return name.rpartition("}")[2]


class Archive:
    def __init__(self, path: str) -> None:
        self.path = path
        with self.blaming_damage(), zipfile.ZipFile(path) as archive:
            members = archive.infolist()
        limits.check(path, len(members), limits.MOST_ARCHIVE_MEMBERS, "parts")
        # The standard library unpacks other methods in one piece, whatever size they state.
        if any(member.compress_type not in _METHODS for member in members):
            raise InputError(f"{path} is compressed in a way that no workbook is")
        most = limits.most_unpacked(os.path.getsize(path))
        limits.check(path, sum(member.file_size for member in members), most, "unpacked bytes")

    @contextmanager
    def blaming_damage(self) -> Iterator[None]:
        """Report whatever a malformed part makes its reader raise."""
        try:
            yield
        except InputError:
            raise
        except _DAMAGE as error:
            raise InputError(
                f"{self.path} is damaged, has a password, or is no .xlsx workbook ({error!s:.80})"
            ) from None

    def elements(self, part: str, depth: int = 1) -> Iterator[Element]:
        """Yield each element that lies `depth` below a part's root, and then let go of it."""
        builder = TreeBuilder()
        # The parser's events cost more than the parsing, so the tree is read as it grows.
        top, parser, pending = builder.start("", {}), XMLParser(target=builder), 0
        with zipfile.ZipFile(self.path) as archive, archive.open(part) as file:
            for chunk in self._without_entities(iter(partial(file.read, _CHUNK), b"")):
                parser.feed(chunk)
                limits.check_nesting(_open_depth(top))
                finished = _take_finished(top, depth + 1, growing=True)
                pending = 0 if finished else pending + len(chunk)
                limits.check(self.path, pending, limits.MOST_ELEMENT_BYTES, "bytes in one element")
                yield from finished
        parser.close()
        yield from _take_finished(top, depth + 1, growing=False)

    def matches(self, part: str, pattern: re.Pattern[bytes]) -> set[tuple[bytes, ...]]:
        """Return the groups of a short pattern wherever a part has it, far faster than parsing."""
        found, text = set(), b""
        with zipfile.ZipFile(self.path) as archive, archive.open(part) as file:
            while chunk := file.read(256 * _CHUNK):
                # UTF-16 pads ASCII with zeros.
                text = text[-_CHUNK:] + chunk.replace(b"\0", b"")
                found.update(pattern.findall(text))
        return found

    def related(self, part: str, kind: str) -> dict[str, str]:
        """Return, by id, the parts of one kind that `part` refers to. The root is ""."""
        folder, name = posixpath.split(part)
        index = posixpath.join(folder, "_rels", f"{name}.rels")
        return {
            link["Id"]: posixpath.normpath(posixpath.join(folder, link["Target"])).lstrip("/")
            for link in (element.attrib for element in self.elements(index))
            if link["Type"].endswith(f"/{kind}")
        }

    def _without_entities(self, chunks: Iterator[bytes]) -> Iterable[bytes]:
        """Entities can be declared only before the first element, so only that much is vetted."""

        def refuse(*_: object) -> None:
            raise InputError(f"{self.path} declares XML entities, which no workbook needs")

        begun: list[str] = []
        vetting = expat.ParserCreate()
        vetting.StartDoctypeDeclHandler = refuse
        vetting.StartElementHandler = lambda tag, _: begun.append(tag)
        for chunk in chunks:
            if not begun:
                vetting.Parse(chunk)
            yield chunk


def _open_depth(element: Element) -> int:
    depth = 0
    while len(element):
        element, depth = element[-1], depth + 1
    return depth


def _take_finished(parent: Element, depth: int, growing: bool) -> list[Element]:
    """Remove and return the elements `depth` below. Only a last child can still be growing."""
    done = slice(None, -1 if growing else None)
    finished = parent[done]
    del parent[done]
    if depth == 1:
        return finished
    below = [element for child in finished for element in _take_finished(child, depth - 1, False)]
    return below + (_take_finished(parent[0], depth - 1, True) if len(parent) else [])
