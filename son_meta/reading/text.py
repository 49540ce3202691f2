"""Decoding text files, in whichever encoding they were saved."""

import codecs
import os
import re
from itertools import islice, pairwise

from son_meta.errors import InputError
from son_meta.files import StrPath
from son_meta.reading.limits import read_bytes

# UTF-32's little-endian mark starts with UTF-16's, so it comes first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
    codecs.BOM_UTF8: "utf-8",
}
_WESTERN = "cp1252"
_PAGES = (_WESTERN, "cp1250", "cp1251", "mac_roman", "cp850", "cp932", "gbk", "cp949")
_FOREIGN_WORD = re.compile(rb"[A-Za-z]{0,30}[\x80-\xff][A-Za-z\x80-\xff]{0,30}")
_PUNCTUATION = re.compile(r"[\xa0‘’“”–—…·×]|^[€£¥§©«¿¡]|[€£¥®™°²³º»]$")
_UNLIKE_WESTERN = re.compile(r"[^\x00-\x7f]{4}|^[^\x00-\x7f]{3}$|[ƒˆŸ]")


def read_text(path: StrPath, *, encoding: str | None = None, notes: list[str] | None = None) -> str:
    """Return a file's text, with "\\n" ending each line.

    `encoding` is for files that are not Unicode. Without it, one that reads as Western European
    text is taken for that, and `notes` is told so.
    """
    name, content = os.fspath(path), read_bytes(path)
    if encoding is not None:
        _check_encoding(encoding)
    codec = _marked(content) or _unicode(content) or encoding or _guess(name, content, notes)
    try:
        text = content.decode(codec)
    except UnicodeError as error:
        raise InputError(
            f"{name}: line {_line(content, getattr(error, 'start', 0))} is not valid {codec}; "
            "save the file as UTF-8, or name its encoding with --encoding"
        ) from None
    # DOS tools end a file with Ctrl-Z.
    text = text.lstrip("\ufeff").rstrip("\x1a\0")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(f"{name}: line {line} holds a zero byte, which text does not")
    return text


def _check_encoding(encoding: str) -> None:
    try:
        b"text".decode(encoding, "ignore")
    except (LookupError, ValueError):
        raise InputError(f"unknown encoding {encoding!r}; try utf-8, cp1252 or the like") from None


def _line(content: bytes, offset: int) -> int:
    return len((content[:offset] + b".").splitlines())


def _marked(content: bytes) -> str | None:
    return next((codec for mark, codec in _MARKS.items() if content.startswith(mark)), None)


def _unicode(content: bytes) -> str | None:
    """Tell the Unicode encodings apart without a mark: wide ones pad ASCII with zeros."""
    start = content[:4096].rstrip(b"\0")
    if 8 * start.count(0) > len(start):
        wide = "utf-32" if b"\0\0\0" in start else "utf-16"
        return f"{wide}-{'be' if start[::2].count(0) > start[1::2].count(0) else 'le'}"
    if content.isascii():
        return "utf-8"
    try:
        content.decode("utf-8")
    except UnicodeDecodeError:
        return None
    return "utf-8"


def _guess(name: str, content: bytes, notes: list[str] | None) -> str:
    """A few names are too little to tell code pages apart, so only the commonest is assumed."""
    if b"\0" in content.rstrip(b"\0"):
        raise InputError(f"{name} is not a text file")
    words = [match[0] for match in islice(_FOREIGN_WORD.finditer(content), 1000)]
    odd = next((word for word in words if not _is_western(word)), None)
    if odd is not None:
        if all(_unicode(word) or _is_western(word) for word in words):
            # It is UTF-8 but for stray bytes, and decoding will point at the first.
            return "utf-8"
        raise _which_page(name, content, content.index(odd))
    if notes is not None:
        notes.append(f"{name} is not Unicode and was read as {_WESTERN}; --encoding names another.")
    return _WESTERN


def _which_page(name: str, content: bytes, offset: int) -> InputError:
    word = re.split(rb"[^@-~\x80-\xff]", content[offset : offset + 40])[0]
    readings = {page: word.decode(page, "replace")[:10] for page in _PAGES}
    options = [f"{page} ({text!r})" for page, text in readings.items() if text.isalpha()]
    return InputError(
        f"{name}: line {_line(content, offset)} is not UTF-8; save the file as UTF-8, or name its "
        f"encoding with --encoding, such as {', '.join(options) or _WESTERN}"
    )


def _is_western(word: bytes) -> bool:
    parts = filter(None, _PUNCTUATION.split(word.decode(_WESTERN, "replace")))
    return not _unicode(word) and all(map(_is_word, parts))


def _is_word(text: str) -> bool:
    inner_capital = any(a.islower() and b.isupper() and not b.isascii() for a, b in pairwise(text))
    return text.isalpha() and not inner_capital and not _UNLIKE_WESTERN.search(text)
