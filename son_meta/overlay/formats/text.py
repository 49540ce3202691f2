"""Decoding text files, in whichever encoding they were saved."""

import codecs
import os

from son_meta.errors import InputError
from son_meta.files import StrPath
from son_meta.overlay.formats.limits import read_bytes

# UTF-32's little-endian mark starts with UTF-16's, so it comes first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
    codecs.BOM_UTF8: "utf-8",
}


def read_text(path: StrPath, *, encoding: str | None = None, notes: list[str] | None = None) -> str:
    """Return a file's text, with "\\n" ending each line.

    A byte-order mark overrules `encoding`. If the encoding is a guess, `notes` is told so.
    """
    name, content = os.fspath(path), read_bytes(path)
    codec = _marked(content) or encoding or _unicode(content)
    if codec is None:
        codec = "cp1252"
        if notes is not None:
            notes.append(
                f"{name} is not Unicode and was read as {codec}; --encoding names another."
            )
    try:
        text = content.decode(codec)
    except LookupError:
        raise InputError(f"unknown encoding {codec!r}; try utf-8, cp1252 or the like") from None
    except UnicodeError as error:
        line = content.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(
            f"{name}: line {line} is not valid {codec}; save the file as UTF-8, or name its "
            "encoding with --encoding"
        ) from None
    # DOS tools end a file with Ctrl-Z.
    text = text.lstrip("\ufeff").rstrip("\x1a\0")
    if "\0" in text:
        raise InputError(f"{name} is not a text file")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def _marked(content: bytes) -> str | None:
    return next((codec for mark, codec in _MARKS.items() if content.startswith(mark)), None)


def _unicode(content: bytes) -> str | None:
    """Tell the Unicode encodings apart without a mark: wide ones pad ASCII with zeros."""
    start = content[:4096].rstrip(b"\0")
    if b"\0" in start:
        wide = "utf-32" if b"\0\0\0" in start else "utf-16"
        return f"{wide}-{'be' if start[::2].count(0) > start[1::2].count(0) else 'le'}"
    try:
        content.decode("utf-8")
    except UnicodeDecodeError:
        return None
    return "utf-8"
