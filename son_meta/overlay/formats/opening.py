"""A quick look at the start of a file, for formats that no suffix tells apart."""

import codecs
import os

_BYTES = 4096


def opening(source: str) -> str:
    """Return the first few thousand characters, or nothing if `source` is not a file."""
    if not os.path.isfile(source):
        return ""
    with open(source, "rb") as file:
        start = file.read(_BYTES)
    if start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return start.decode("utf-16", "replace")
    # Without a byte-order mark, wide encodings pad ASCII with zeros.
    return start.replace(b"\0", b"").decode("utf-8-sig", "replace")
