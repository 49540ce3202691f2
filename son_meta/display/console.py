"""The two consoles, and the one way in which users' text reaches them."""

from rich.console import Console
from rich.text import Text

from son_meta.wording import printable

out = Console(highlight=False, markup=False, emoji=False)
err = Console(highlight=False, markup=False, emoji=False, stderr=True)


def plain(text: object, style: str = "") -> Text:
    """Return users' text in a form that no part of rich reads as markup."""
    return Text(printable(text), style=style)
