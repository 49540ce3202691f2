"""Putting users' text into a page."""

import json
from html import escape

from son_meta.wording import printable


def text(words: object) -> str:
    return escape(printable(words))


def json_in_script(document: object) -> str:
    """No "<" is left, so nothing can end the element or open a comment in it."""
    compact = json.dumps(document, separators=(",", ":"), ensure_ascii=False, allow_nan=False)
    return compact.replace("<", "\\u003c")
