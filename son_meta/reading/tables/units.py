"""What a heading says of the numbers below it: their unit, currency and period."""

import re
from enum import Enum, auto
from functools import lru_cache
from typing import NamedTuple

from son_meta.reading.tables import delays


class Measure(Enum):
    """What the numbers of a column are."""

    PLAIN = auto()
    BANDWIDTH = auto()
    PRICE = auto()
    """Money for each unit of bandwidth."""
    FEE = auto()
    """Money, whatever the bandwidth."""
    DELAY = auto()


class Scale(NamedTuple):
    """Scales of one kind convert by their sizes."""

    kind: str
    size: float
    name: str


ONCE = Scale("once", 1, "one-off")
CURRENCY = (
    r"(?:[A-Z]{0,2}\$|[€£¥₹₩₽₺]|zł|Kč|kr\.?|USD|EUR|GBP|CHF|JPY|CNY|INR|BRL|CAD|AUD|NZD|SGD|HKD"
    r"|MXN|PLN|CZK|HUF|SEK|NOK|DKK|KRW|ZAR)"
)
_CURRENCIES = {
    "€": "EUR",
    "EURO": "EUR",
    "£": "GBP",
    "₹": "INR",
    "₩": "KRW",
    "ZŁ": "PLN",
    "KČ": "CZK",
    "US$": "USD",
    "R$": "BRL",
    "C$": "CAD",
    "CA$": "CAD",
    "A$": "AUD",
    "AU$": "AUD",
    **dict.fromkeys(("$", "DOLLAR"), "USD CAD AUD NZD SGD HKD MXN"),
    "¥": "JPY CNY",
    "KR": "SEK NOK DKK",
}


def _word(pattern: str) -> re.Pattern[str]:
    return re.compile(rf"(?<![^\W\d])(?:{pattern})(?![^\W\d])", re.IGNORECASE)


_PER = r"(?:\bper\b|\bpro\b|/) ?"
_BANDWIDTH = _word(
    r"(?P<prefix>kilo|mega|giga|tera|[kmgt]i?)?(?P<what>bits?|bytes?|b)"
    r"(?P<rate>ps|(?: ?/ ?| ?per ?| )s(?:ec(?:ond)?)?)?"
)
_SUFFIXED = re.compile(r"(.{0,40}\d)\s*([^\W\d_][^\d]{0,20})")
_BEFORE = re.compile(rf"(?P<per>{_PER})?(?:(?P<count>\d+(?:,000)*) ?)?$", re.IGNORECASE)
_MONEY = re.compile(
    rf"(?<![^\W\d])(?P<multiple>[kKM]?)(?P<sign>(?i:{CURRENCY}|euros?|dollars?))(?![^\W\d])"
    r"|(?P<bare>[€£¥$])"
)
_MULTIPLES = {
    _word(r"thousands?|'000s?|\(000s?\)|[x×] ?1,?000"): Scale("", 1e3, "thousands"),
    _word("millions?"): Scale("", 1e6, "millions"),
    _word("cents?|ct|pence|¢"): Scale("", 0.01, "cents"),
}
_PERIODS = {
    re.compile(rf"{_PER}(?:{nouns})\b|\b(?:{adjectives})\b", re.IGNORECASE): scale
    for nouns, adjectives, scale in (
        ("month|mo|mth", "monthly|mrc|a month", Scale("months", 1, "per month")),
        ("quarter", "quarterly", Scale("months", 3, "per quarter")),
        ("year|yr|annum", r"yearly|annual|annually|p\.a|a year", Scale("months", 12, "per year")),
        ("hour|hr|h", "hourly", Scale("hours", 1, "per hour")),
        ("day", "daily", Scale("hours", 24, "per day")),
        ("week", "weekly", Scale("hours", 168, "per week")),
    )
}
_ONE_OFF = _word(
    r"set[- ]?up|install(?:ation)?|one[- ]?(?:off|time)|once|up[- ]?front|initial|activation"
    r"|non[- ]?recurring|nrc|otc|capex|build|construction|purchase"
)
_FLAT = _word(
    r"fixed|flat|total|lump|port|rental|penalty|cancellation|termination|migration"
    rf"|(?:.*{_PER})(?:km|kilomet(?:er|re)|met(?:er|re)|mile|port|circuit|link|line|site|hop|user)"
)
_PER_UNIT = _word(rf".*{_PER}unit|unit ?(?:price|cost)|variable|usage")
_PRICE_WORDS = frozenset(
    re.findall(
        r"\w+",
        "price prices cost costs tariff access transport transit transfer egress bandwidth traffic "
        "data list net gross best new current quoted contract recurring in of per month monthly "
        "year yearly annual",
    )
)
_NO_AMOUNT = _word(
    r"id|code|type|class|date|cent(?:er|re)|percent|pct|growth|share|used|rank|.*(?<!\d)(?<!\d )%"
)
_EXCLUDED = re.compile(r"\b(?:excl|excluding|without|no|incl|including)\b[^,;()]*", re.IGNORECASE)
_ASIDE = re.compile(
    r"\b(?:hour|dai|week|month|quarter|year|annual)(?:ly)?(?<=ly|al)\b"
    r"(?! (?:\w+ )?(?:price|cost|fee|rent|tariff|charge|volume|traffic))"
    r"|(?<!in )(?<![(\[])\b(?:thousands?|millions?|cents?|ct|(?-i:GB))\b"
    r"(?! ?/| per)(?<!per GB)(?<!/GB)",
    re.IGNORECASE,
)
"""Words that say nothing of the numbers in a title such as "Annual plan for GB"."""


def spaced(heading: str) -> str:
    """Return a heading with the words of snake_case and camelCase apart."""
    return " ".join(re.sub(r"_|(?<=[a-z]{2})(?=[A-Z])", " ", heading[:200]).split())


def currencies(sign: str) -> set[str]:
    """Return the currencies that a sign or code can stand for."""
    key = sign.upper().rstrip(".").removesuffix("S")
    return set(_CURRENCIES.get(key, key).split())


def stated(text: str, measure: Measure, *, title: bool = False) -> list[tuple[str, Scale]]:
    """Return each scale that a text gives a measure, under the name of what it scales.

    A title speaks of other things too, so less of it counts.
    """
    text = _EXCLUDED.sub("", spaced(text))
    if title:
        text = _ASIDE.sub("", text)
    found = [("period", scale) for form, scale in _PERIODS.items() if form.search(text)]
    if not title and _ONE_OFF.search(text) and measure is not Measure.BANDWIDTH:
        found.append(("period", ONCE))
    if measure is not Measure.FEE:
        found += _bandwidths(text, measure, title)
    if measure is not Measure.BANDWIDTH:
        for money in _MONEY.finditer(text):
            found.append(("currency", Scale("", 1, money["sign"] or money["bare"])))
            if money["multiple"]:
                size = 1e6 if money["multiple"] == "M" else 1e3
                found.append(("multiple", Scale("", size, money[0])))
    if measure is not Measure.BANDWIDTH or not title:
        found += [("multiple", scale) for form, scale in _MULTIPLES.items() if form.search(text)]
    return found


def _bandwidths(text: str, measure: Measure, title: bool) -> list[tuple[str, Scale]]:
    found = []
    for scale, per, count in _units(text):
        if title and (per != (measure is Measure.PRICE) or (count and not per)):
            continue
        found.append(("bandwidth", scale))
        # Other numbers before a unit are years, percentiles and the like.
        if count and (per or count in (10, 100, 1000)):
            found.append(("count", Scale("", count, f"{count:,} {scale.name}")))
    return found


def _units(text: str) -> list[tuple[Scale, bool, int]]:
    """Return each unit of bandwidth, whether "per" precedes it, and the number before it or 0."""
    found = []
    for match in _BANDWIDTH.finditer(text):
        prefix, what, rate = (match["prefix"] or "").lower(), match["what"], match["rate"]
        before = _BEFORE.search(text[: match.start()])
        if not before or not (prefix or (rate and match[0].lower() != "b s")):
            continue
        # MB and mb are bytes, and Mb is bits. MBPS is only shouted.
        in_bytes = what.lower().startswith("by") or (what == "B" and rate != "PS")
        in_bytes |= what == "b" and not rate and match[0].islower()
        base = 1024 if prefix[1:] == "i" else 1000
        size = (base ** ("kmgt".index(prefix[0]) + 1) if prefix else 1) * (8 if in_bytes else 1)
        scale = Scale("volume" if in_bytes and not rate else "rate", size, match[0])
        found.append((scale, bool(before["per"]), int((before["count"] or "0").replace(",", ""))))
    return found


def is_per_unit(heading: str) -> bool:
    """Tell whether a heading says that it is money for each unit of bandwidth."""
    text = spaced(heading)
    return bool(_PER_UNIT.search(text)) or any(per for _, per, _ in _units(text))


def is_only_unit(heading: str, measure: Measure) -> bool:
    """Tell whether a heading such as "Gbit/s" or "EUR per Mbps" names a measure by its unit."""
    text = spaced(heading).strip("()[]")
    if measure is Measure.PRICE:
        return any(per for _, per, _ in _units(text))
    return measure is Measure.BANDWIDTH and bool(_BANDWIDTH.fullmatch(text) and _units(text))


def objection(heading: str, measure: Measure) -> str | None:
    """Return why a heading cannot be that of a measure, although its words suggest so."""
    text = _EXCLUDED.sub("", spaced(heading))
    if _NO_AMOUNT.search(text):
        return "no amount"
    if measure is Measure.PRICE:
        if _ONE_OFF.search(text):
            return "a one-off cost"
        circuit = re.search(r"\d ?[MG]\b", text) or any(n and not per for _, per, n in _units(text))
        by_length = re.search(rf"{_PER}(?:km|kilomet|mile)", text, re.IGNORECASE)
        if by_length or (not is_per_unit(text) and (circuit or _FLAT.search(text))):
            return "no price for each unit of bandwidth"
    if measure is Measure.FEE and (is_per_unit(text) or re.search(r"(?i)\brelay", text)):
        return "no flat fee for attaching"
    if measure is Measure.BANDWIDTH and (is_per_unit(text) or _MONEY.search(text)):
        return "a price"
    return None


def without_units(heading: str) -> str:
    """Return a heading's words, in lower case, but for those of units, money and periods."""
    text = _EXCLUDED.sub("", spaced(heading))
    for form in (_MONEY, *_MULTIPLES, _BANDWIDTH, delays.UNIT):
        text = form.sub(" ", text)
    for form in _PERIODS:
        text = form.sub(lambda period: "mrc" if period[0].lower() == "mrc" else " ", text)
    return " ".join(word for word in re.findall(r"[^\W_]+|%", text.lower()) if word != "in")


def split_unit(cell: str) -> tuple[str, str]:
    """Return "10" and "G" for a cell such as "10G"; the unit is empty if it has none."""
    match = _SUFFIXED.fullmatch(cell) if cell[-1:].isalpha() else None
    if match and (cell_scale(match[2]) or delays.milliseconds(match[2])):
        return match[1], match[2]
    return cell, ""


@lru_cache
def cell_scale(unit: str) -> Scale | None:
    """Return the unit of bandwidth that follows a number. Ports are called 10G or 10GbE."""
    if port := re.fullmatch(r"([MGTg])(?:b?E|igE?)?", unit):
        unit = f"{port[1].upper()}bit/s"
    return next((scale for scale, *_ in _units(unit) if scale.name == unit), None)


def is_vague(heading: str) -> bool:
    """Tell whether a heading such as "equipment cost" has words that could make it any cost."""
    rest = _BANDWIDTH.sub("", _MONEY.sub("", _EXCLUDED.sub("", spaced(heading))))
    words = re.findall(r"[^\W\d]+", rest.lower())
    return not is_per_unit(heading) and not _PRICE_WORDS.issuperset(words)


def is_one_off(heading: str) -> bool:
    return ("period", ONCE) in stated(heading, Measure.FEE)
