"""A quick look at the start of a file, for formats that no suffix tells apart."""

import os

_BYTES = 4096


def opening(source: str) -> str:
    """Return the first few thousand characters, or nothing if `source` is not a file."""
    if not os.path.isfile(source):
        return ""
    with open(source, "rb") as file:
        start = file.read(_BYTES)
    # Only ASCII matters here. Wide encodings pad it with zeros, after a byte-order mark.
    return start.replace(b"\0", b"").lstrip(b"\xfe\xff").decode("utf-8-sig", "replace")
