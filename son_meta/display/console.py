"""The two consoles, and the one way in which users' text reaches them."""

import re

from rich.console import Console
from rich.text import Text

out = Console(highlight=False, markup=False, emoji=False)
err = Console(highlight=False, markup=False, emoji=False, stderr=True)

_CONTROLS = re.compile("[\x00-\x1f\x7f-\x9f]")


def printable(text: object) -> str:
    """Return text with its control characters, such as terminal escapes, spelt out."""
    return _CONTROLS.sub(lambda match: f"\\x{ord(match[0]):02x}", str(text))


def plain(text: object, style: str = "") -> Text:
    """Return users' text in a form that no part of rich reads as markup."""
    return Text(printable(text), style=style)
