"""What a heading or a cell says of a delay: its unit, and whether it is there and back."""

import re

from son_meta.errors import InputError

_UNITS = {
    "ms": 1.0,
    **dict.fromkeys(("msec", "msecs", "millisecond", "milliseconds"), 1.0),
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), 1e3),
    **dict.fromkeys(("us", "μs", "usec", "μsec", "microsecond", "microseconds"), 1e-3),
    **dict.fromkeys(("ns", "nanosecond", "nanoseconds"), 1e-6),
}
# The s of Mbit/s is no unit of delay, and nor is the US.
UNIT = re.compile(
    rf"(?<![^\W\d])(?<![/'’])(?<!/ )(?<!per )(?!(?-i:US))(?:{'|'.join(_UNITS)})(?![^\W\d])",
    re.IGNORECASE,
)
_IN_TITLE = re.compile(rf"(?:\bin |[(\[]|, )({UNIT.pattern})(?! \w)", re.IGNORECASE)
"""A title such as "Second draft" states no unit."""
_ROUND_TRIP = re.compile(r"\b(?:rtts?|rtd|pings?|round[- ]?trips?|two[- ]way)\b", re.IGNORECASE)
_ONE_WAY = re.compile(r"\bone[- ]?way\b", re.IGNORECASE)


def milliseconds(unit: str) -> float | None:
    """Return the length of a unit of delay; None for any other text."""
    return _UNITS.get(unit.casefold())


def stated_delay(place: str, headings: list[str], titles: list[str]) -> tuple[str, bool]:
    """Return the unit of a column, and whether it has round trips. Headings come before titles."""
    units = [unit for text in headings for unit in UNIT.findall(text)]
    units = units or [unit for text in titles for unit in _IN_TITLE.findall(text)][:1]
    if len(set(map(milliseconds, units))) > 1:
        raise InputError(f"{place}: its delays are stated in both {' and '.join(sorted({*units}))}")
    said = (
        text for text in [*headings, *titles] if _ONE_WAY.search(text) or _ROUND_TRIP.search(text)
    )
    first = next(said, None)
    return units[0] if units else "ms", first is not None and not _ONE_WAY.search(first)
