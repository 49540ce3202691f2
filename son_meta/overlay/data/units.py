"""What an instance's numbers are in. Units only label outputs: no cost depends on them."""

from collections.abc import Mapping
from typing import Any

from son_meta.errors import InputError, unknown

_CHOICES = {
    "currency": None,
    "multiple": ("thousands", "millions", "cents"),
    "period": None,
    "bandwidth": None,
    "positions": ("degrees", "plane"),
}
_LONGEST = 24


def checked_units(given: Any) -> dict[str, str]:
    """Return the units that are stated."""
    if not isinstance(given, Mapping):
        raise InputError('units must be a mapping, such as {"currency": "EUR", "period": "month"}')
    units = {key: unit for key, unit in given.items() if unit is not None}
    for key, unit in units.items():
        if key not in _CHOICES:
            raise unknown("key of units", str(key), _CHOICES)
        if not isinstance(unit, str) or not unit.strip() or len(unit) > _LONGEST:
            raise InputError(f"the {key} is {unit!r:.40}, but must be 1 to {_LONGEST} characters")
        if (choices := _CHOICES[key]) and unit not in choices:
            raise unknown(f"unit of {key}", unit, choices)
    return units


def money_unit(units: Mapping[str, str]) -> str:
    """Return words such as "EUR" or "thousand EUR", or none."""
    currency, multiple = units.get("currency", ""), units.get("multiple", "")
    words = (currency, multiple) if multiple == "cents" else (multiple[:-1], currency)
    return " ".join(filter(None, words))


def cost_unit(units: Mapping[str, str]) -> str:
    """Return words such as "EUR per month", or none."""
    period = units.get("period", "")
    period = period if period in ("", "one-off") else f"per {period}"
    return f"{money_unit(units)} {period}".strip()
