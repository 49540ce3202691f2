"""When two spellings are one name, and when one looks like a slip for another."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable

_INVISIBLE = dict.fromkeys(map(ord, "\u00ad\u200b\u200e\u200f\u2060\ufeff"))
_TYPOGRAPHY = str.maketrans("‘’“”‐‑–—", "''\"\"----")
_GUARDED = re.compile(r"""="(.*)"|'([-=+@].*)""")
_LETTER = r"[^\W\d_]"
_SERIAL = re.compile(rf"\d+|(?<!{_LETTER}){_LETTER}(?!{_LETTER})|[A-Z]$")
_SHORTEST_SLIP = 4


def tidy(text: str) -> str:
    """Return a name as it is shown, without stray spaces or a spreadsheet's formula guard."""
    if text.isascii() and "=" not in text and "'" not in text:
        return " ".join(text.split())
    name = " ".join(unicodedata.normalize("NFC", text).translate(_INVISIBLE).split())
    guarded = _GUARDED.fullmatch(name)
    return (guarded[1] or guarded[2] or "") if guarded else name


def folded(text: str) -> str:
    """Return what all spellings of one name share."""
    if text.isascii() and "=" not in text and "'" not in text:
        return " ".join(text.lower().split())
    return unicodedata.normalize("NFKC", tidy(text)).translate(_TYPOGRAPHY).casefold()


def slips(names: Iterable[str], known: Iterable[str]) -> dict[str, str]:
    """Map each name that is one keystroke, or only accents and punctuation, from a known one."""
    # Names one keystroke apart meet when each loses a letter, which spares comparing all pairs.
    index = defaultdict(list)
    for name in names:
        for shortened in _shortenings(name):
            index[shortened].append(name)
    found: dict[str, str] = {}
    for other in known if index else ():
        for shortened in _shortenings(other):
            for name in index.get(shortened, ()):
                if name != other and name not in found and _is_slip(name, other):
                    found[name] = other
    return found


def _letters(name: str) -> str:
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", name).casefold()))


def _shortenings(name: str) -> set[str]:
    letters = _letters(name)[:64]
    kept = (i for i, letter in enumerate(letters) if not letter.isdigit())
    return {letters, *(letters[:i] + letters[i + 1 :] for i in kept)}


def _is_slip(name: str, other: str) -> bool:
    a, b = _letters(name), _letters(other)
    if a == b:
        return bool(a) and re.findall(r"\d+", name) == re.findall(r"\d+", other)
    # "Depot A" and "Depot B", or "LAX" and "LAS", are different places.
    series = _letters(_SERIAL.sub("", name)) == _letters(_SERIAL.sub("", other))
    if series or max(len(a), len(b)) < _SHORTEST_SLIP:
        return False
    while a and b and a[0] == b[0]:
        a, b = a[1:], b[1:]
    while a and b and a[-1] == b[-1]:
        a, b = a[:-1], b[:-1]
    return max(len(a), len(b)) == 1 or (len(a) == 2 and a == b[::-1])
