"""Offers of circuits, and the checks on them and on delay limits."""

import math
from collections.abc import Mapping, Sequence
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from son_meta.errors import InputError, suggestion
from son_meta.overlay.data.validation import Names
from son_meta.reading.limits import LARGEST_NUMBER

MOST_CIRCUITS = 1_000_000_000


class Offer(NamedTuple):
    """Two-way circuits for sale on one link."""

    link: tuple[int, int]
    """The indices of an endsystem and a provider, or of two providers in either order."""
    fee: float = 0.0
    """For each circuit bought."""
    size: float = math.inf
    """What one circuit carries in each direction."""
    price: float = 0.0
    """For each unit that it carries, in either direction."""
    most: float = math.inf
    """How many can be bought."""
    isp: str | None = None


def checked_offers(
    key: str, given: Any, ends: tuple[Names, Names], demand: float
) -> tuple[Offer, ...]:
    """Return offers, given as such or as mappings in which None stands for the default."""
    if not isinstance(given, list | tuple):
        raise InputError(f"{key} must be a list of offers")
    offers = tuple(_offer(f"{key}[{place}]", offer, ends) for place, offer in enumerate(given))
    for place, offer in enumerate(offers):
        if offer.most > MOST_CIRCUITS and demand > MOST_CIRCUITS * offer.size:
            raise InputError(
                f"{key}[{place}] has the size {offer.size:g}, so the demand of {demand:g} would "
                f"fill over {MOST_CIRCUITS:,} circuits; give both in the same unit"
            )
    return offers


def checked_limits(given: Any, endsystems: Names) -> dict[tuple[int, int], float]:
    """Return delay limits, given by pair of endsystems or as rows of [from, to, limit]."""
    if isinstance(given, Mapping):
        given = [(*pair, x) if isinstance(pair, tuple) else pair for pair, x in given.items()]
    if not isinstance(given, list | tuple):
        raise InputError("delay_limits must be a list of [from, to, limit]")
    limits: dict[tuple[int, int], float] = {}
    for place, row in enumerate(given):
        key = f"delay_limits[{place}]"
        if not isinstance(row, list | tuple) or len(row) != 3:
            raise InputError(f"{key} must be [from, to, limit]")
        i, k = _indices(key, row[:2], (endsystems, endsystems))
        limit = amount(f"the limit in {key}", row[2])
        if limits.setdefault((i, k), limit) != limit:
            raise InputError(
                f"{key} gives the demand from {endsystems[i]!r} to {endsystems[k]!r} a second limit"
            )
    return limits


def amount(what: str, value: Any, unlimited: bool = False) -> float:
    """Return a number that is not negative, and is finite unless it may be `unlimited`."""
    if type(value) not in (int, float) and (isinstance(value, bool) or not isinstance(value, Real)):
        raise InputError(f"{what} is {value!r:.40}, which is not a number")
    if not (0 <= value <= LARGEST_NUMBER or (unlimited and value == math.inf)):
        raise InputError(f"{what} is {value!s:.40}, but must be from 0 to {LARGEST_NUMBER:g}")
    return float(value)


def _offer(key: str, given: Any, ends: tuple[Names, Names]) -> Offer:
    if isinstance(given, Mapping):
        for name in given:
            if name not in Offer._fields:
                hint = suggestion(str(name), Offer._fields)
                raise InputError(f"{key} has the unknown key {name!r}{hint}")
        if given.get("link") is None:
            raise InputError(f"{key} has no link")
        given = Offer(**{name: value for name, value in given.items() if value is not None})
    if not isinstance(given, Offer):
        raise InputError(f"{key} must be an offer, with a link and any of fee, size, price, most")
    link = _indices(f"the link of {key}", given.link, ends)
    key += f" ({ends[0][link[0]]!r}, {ends[1][link[1]]!r})"
    if ends[0] is ends[1] and link[0] == link[1]:
        raise InputError(f"{key} links a provider to itself")
    size = amount(f"the size of {key}", given.size, unlimited=True)
    most = amount(f"`most` of {key}", math.inf if given.most is None else given.most, True)
    if size < 1 / LARGEST_NUMBER:
        raise InputError(f"the size of {key} must be above 0; leave it out for no limit")
    if most < math.inf and not most.is_integer():
        raise InputError(f"`most` of {key} is {most:g}, but must be a whole number")
    if not isinstance(given.isp, str | None):
        raise InputError(f"{key} must name its ISP in text")
    fee, price = amount(f"the fee of {key}", given.fee), amount(f"the price of {key}", given.price)
    return Offer(link, fee, size, price, most, given.isp)


def _indices(key: str, pair: Any, ends: Sequence[Names]) -> tuple[int, int]:
    if not isinstance(pair, list | tuple | np.ndarray) or len(pair) != 2:
        raise InputError(f"{key} must be two indices")
    for index, names in zip(pair, ends):
        number = type(index) in (int, float) or isinstance(index, np.integer)
        if not number or not 0 <= index < len(names) or index % 1:
            raise InputError(
                f"{key} has the index {index!r:.40}, but must have a whole number from 0 to "
                f"{len(names) - 1}"
            )
    return int(pair[0]), int(pair[1])
