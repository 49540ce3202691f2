"""The currency and period that a user names, beside those that a file states."""

from son_meta.errors import InputError
from son_meta.overlay.data import OverlayData
from son_meta.overlay.data.units import checked_units
from son_meta.reading.tables.units import Measure, currencies, stated


def label(data: OverlayData, currency: str | None, period: str | None) -> None:
    """Add them to data that was just read. They convert nothing, so they may not contradict it."""
    given = checked_units({"currency": currency, "period": period})
    if period is not None:
        known = dict(stated(f"per {period}", Measure.FEE)).get("period")
        given["period"] = (known.name if known else period).removeprefix("per ")
    for key, unit in given.items():
        own = data.units.get(key, unit)
        if not (currencies(own) & currencies(unit) if key == "currency" else own == unit):
            raise InputError(
                f"its {key} is {own!r}, and --{key} {unit} would not convert the amounts; "
                "leave it out"
            )
    # In place, as a copy of a large instance would be checked all over again.
    vars(data)["units"] = {**data.units, **given}
