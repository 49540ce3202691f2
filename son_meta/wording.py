"""Numbers, names and lists as every report and figure writes them."""

import math
import re
import shlex
import sys
from collections.abc import Iterable, Mapping, Sequence

NOTHING = "-"
WARNING = "Warning: "
"""Begins those of an instance's notes that put its data in doubt."""
_CONTROLS = re.compile("[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
"""With those that turn the text after them round, and those that XML or UTF-8 cannot hold."""


def printable(text: object) -> str:
    """Return text with its control characters, such as terminal escapes, spelt out."""
    return _CONTROLS.sub(lambda match: _escaped(ord(match[0])), str(text))


def _escaped(code: int) -> str:
    return f"\\x{code:02x}" if code < 0x100 else f"\\u{code:04x}"


def noted(note: str) -> str:
    return note if note.startswith(WARNING) else f"Note: {note}"


def command_line(words: Iterable[str]) -> str:
    """Return a command quoted for this system's shell: on Windows, for cmd and PowerShell."""
    if sys.platform != "win32":
        return shlex.join(words)
    return " ".join(map(_quoted_for_windows, words))


def _quoted_for_windows(word: str) -> str:
    # PowerShell splits a bare word at a comma, and cmd takes no single quotes.
    if re.fullmatch(r"[\w+=:./\\-]+", word):
        return word
    # Backslashes are special only before a quote, the closing one included.
    return '"' + re.sub(r'(\\+)(?="|\Z)', r"\1\1", word).replace('"', '""') + '"'


def rounded(value: float) -> str:
    """Return a number with two decimals, or with four significant digits if it is small."""
    ordinary = abs(value) < 1e15 and (abs(value) >= 1 or round(value, 2) == value)
    return f"{value:,.2f}" if ordinary else f"{value:.4g}"


def percent(gap: float) -> str:
    if not math.isfinite(gap):
        return "failed"
    return f"{gap:.0f}%" if 100 <= abs(gap) < 1e6 else f"{gap:.{3 if abs(gap) >= 1 else 2}g}%"


def quality(cost: float, lower_bound: float | None, optimal: bool, maximise: bool = False) -> str:
    if optimal:
        return "proven optimal"
    # The bound says what share is at stake only if the optimum lies on its side of zero.
    known = lower_bound is not None and (cost < 0 if maximise else lower_bound > 0)
    if not (known and lower_bound and math.isfinite(cost / lower_bound)):
        return "optimum unknown"
    # Rounding up keeps the promise true.
    share = math.ceil(10_000 * abs(cost / lower_bound - 1)) / 100
    return f"at most {share:,.2f}% {'below' if maximise else 'above'} optimal"


def fraction(share: float) -> str:
    """Return a share in whole percent. Only what is full reads 100%, and only what is empty 0%."""
    if 0 < share < 0.01:
        return "<1%"
    return f"{share if share > 1 - 1e-9 else min(share, 0.99):.0%}"


def duration(seconds: float) -> str:
    if not math.isfinite(seconds):
        return NOTHING
    if seconds < 0.9995:
        return f"{1000 * seconds:.{3 if seconds >= 0.0995 else 2}g} ms"
    return f"{seconds:.3g} s" if seconds < 999 else f"{seconds:,.0f} s"


def outlook(seconds: float, stop: str) -> str:
    """Say when a run expects to stop, given what its observers are told."""
    if stop == "time":
        return f"stops within {_span(seconds)}"
    return f"stops within about {_span(seconds)}{' unless it improves' * (stop == 'stall')}"


def _span(seconds: float) -> str:
    """Round a time up, in a unit that keeps the number short."""
    for most, unit, size in ((120, "s", 1), (120, "min", 60), (48, "h", 3600)):
        if seconds <= most * size:
            return f"{max(1, math.ceil(seconds / size))} {unit}"
    return f"{math.ceil(seconds / 86400):,} days"


def compact(value: float) -> str:
    """Return a number in few characters, such as 0.25, 40k or 1.5M."""
    for size, suffix in ((1e9, "G"), (1e6, "M"), (1e3, "k")):
        if 0.9995 * size <= abs(value) < 999.5 * size:
            return f"{value / size:.3g}{suffix}"
    return f"{value:.3g}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(names: Sequence[str], word: str = "and") -> str:
    return f" {word} ".join(filter(None, (", ".join(names[:-1]), names[-1])))


def breaches(violations: Mapping[str, float]) -> str:
    """Return, as in "breaks cover by 2, rest by 1", the constraints that are broken."""
    broken = (f"{name} by {amount:,.10g}" for name, amount in violations.items() if amount)
    return f"breaks {', '.join(broken)}"
