"""The zipped XML parts of a workbook, read within the limits.

openpyxl's reader is several times slower on large sheets, and shows a formula that was never
calculated as an empty cell. So the parts are streamed through expat.
"""

import os
import posixpath
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from xml.parsers import expat

from son_meta.errors import InputError
from son_meta.overlay.formats import limits

Attributes = dict[str, str]
OnElement = Callable[[str, Attributes, str, list[str]], None]

_DAMAGE = (
    *(zipfile.BadZipFile, zlib.error, expat.ExpatError, EOFError, RuntimeError),
    *(LookupError, ValueError, TypeError),
)
_METHODS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
_CHUNK = 1 << 22


class Archive:
    def __init__(self, path: str) -> None:
        self.path = path
        with self._opened() as archive:
            members = archive.infolist()
        limits.check(path, len(members), limits.MOST_ARCHIVE_MEMBERS, "parts")
        # The standard library unpacks other methods in one piece, whatever size they state.
        if any(member.compress_type not in _METHODS for member in members):
            raise InputError(f"{path} is compressed in a way that no workbook is")
        most = limits.most_unpacked(os.path.getsize(path))
        limits.check(path, sum(member.file_size for member in members), most, "unpacked bytes")

    def parse(self, part: str, on_element: OnElement) -> None:
        """Report each element as it ends: its tag, attributes, text and the tags around it."""
        tags: list[str] = []
        attributes: list[Attributes] = []
        text: list[str] = []

        def start(tag: str, given: Attributes) -> None:
            tags.append(tag.rpartition(":")[2] if ":" in tag else tag)
            attributes.append(given)
            text.clear()
            if len(tags) > limits.MOST_NESTING:
                limits.check_nesting(len(tags))

        def end(_: str) -> None:
            on_element(tags.pop(), attributes.pop(), "".join(text), tags)
            text.clear()

        def refuse_doctype(*_: object) -> None:
            raise InputError(f"{self.path} declares XML entities, which no workbook needs")

        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartDoctypeDeclHandler = refuse_doctype
        parser.StartElementHandler = start
        parser.CharacterDataHandler = text.append
        parser.EndElementHandler = end
        with self._opened() as archive, archive.open(part) as file:
            while chunk := file.read(_CHUNK):
                parser.Parse(chunk)
            parser.Parse(b"", True)

    def find(self, part: str, parent: str, *keys: str) -> list[list[str]]:
        """Return the named attributes of each element directly inside `parent`."""
        found = []

        def collect(_: str, attributes: Attributes, __: str, around: list[str]) -> None:
            if around[-1:] == [parent]:
                local = {key.rpartition(":")[2]: value for key, value in attributes.items()}
                found.append([local.get(key, "") for key in keys])

        self.parse(part, collect)
        return found

    def related(self, part: str, kind: str) -> dict[str, str]:
        """Return, by id, the parts of one kind that `part` refers to. The root is ""."""
        folder, name = posixpath.split(part)
        index = posixpath.join(folder, "_rels", f"{name}.rels")
        return {
            key: posixpath.normpath(posixpath.join(folder, target)).lstrip("/")
            for key, stated, target in self.find(index, "Relationships", "Id", "Type", "Target")
            if stated.endswith(f"/{kind}")
        }

    @contextmanager
    def _opened(self) -> Iterator[zipfile.ZipFile]:
        try:
            with zipfile.ZipFile(self.path) as archive:
                yield archive
        except InputError:
            raise
        except _DAMAGE as error:
            raise InputError(
                f"{self.path} is damaged, has a password, or is no .xlsx workbook ({error})"
            ) from None
