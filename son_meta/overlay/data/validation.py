"""Checks that turn an instance's raw data into clean arrays, or name what is wrong with it."""

from collections import Counter
from collections.abc import Sequence
from numbers import Integral, Real
from typing import Any

import numpy as np
from scipy import sparse

from son_meta.errors import InfeasibleError, InputError
from son_meta.native import FloatMatrix, Floats
from son_meta.overlay.data.blocks import row_blocks
from son_meta.overlay.data.links import Links, Prices
from son_meta.reading.limits import LARGEST_NUMBER

MOST_ENDSYSTEMS = 1_000_000
MOST_PROVIDERS = 5_000
MOST_PAIRS = 50_000_000
MOST_LISTED_PAIRS, MOST_LINKS = 200_000_000, 25_000_000
"""With access as a list of links and no circuits or delays, a search needs one M×N matrix only."""
_FEW_LINKS = 0.25
"""A list of links is kept as one if it has at most this share of the pairs."""

Names = tuple[str, ...]


def check_size(endsystems: int, providers: int, *, listed: bool = False) -> None:
    """Refuse an instance past the stated limits. Readers call this before they allocate."""
    pairs, most_pairs = endsystems * providers, MOST_LISTED_PAIRS if listed else MOST_PAIRS
    for count, most, what in (
        (endsystems, MOST_ENDSYSTEMS, "endsystems"),
        (providers, MOST_PROVIDERS, "providers"),
    ):
        if count > most:
            raise InputError(f"{count:,} {what} is above the limit of {most:,}")
    if pairs > most_pairs:
        way_out = (
            f"; it is {MOST_LISTED_PAIRS:,} for a list of up to {MOST_LINKS:,} access links, "
            "with no circuits, delays or isps table"
        )
        raise InputError(
            f"{pairs:,} endsystem-provider pairs is above the limit of {most_pairs:,}"
            + way_out * (pairs <= MOST_LISTED_PAIRS)
        )


def is_listed(prices: Any) -> bool:
    """Whether prices come as a list of links that is short enough for the higher limit."""
    if isinstance(prices, Links):
        return len(prices.cells) <= MOST_LINKS
    return sparse.issparse(prices) and prices.nnz <= MOST_LINKS


def prices(key: str, values: Any, axes: tuple[Names, Names]) -> Prices:
    """Return access prices: as links if they come as few of them, and else as a matrix."""
    if not (isinstance(values, Links) or sparse.issparse(values)):
        return numbers(key, values, axes, missing=True)
    shape = len(axes[0]), len(axes[1])
    if values.shape != shape:
        raise InputError(f"{key} has shape {values.shape}, but must have shape {shape}")
    links = values if isinstance(values, Links) else _links(key, values.tocoo(), axes)
    good = (links.prices >= 0) & ((links.prices <= LARGEST_NUMBER) | (links.prices == np.inf))
    for e in np.flatnonzero(~good):
        raise _bad_number(key, divmod(int(links.cells[e]), shape[1]), axes, links.prices[e])
    pairs = shape[0] * shape[1]
    return links if len(links.cells) <= _FEW_LINKS * pairs or pairs > MOST_PAIRS else links[:]


def _links(key: str, entries: sparse.coo_array, axes: tuple[Names, Names]) -> Links:
    if entries.dtype.kind not in "fiu":
        raise InputError(f"{key} holds {entries.dtype} values, but must hold prices")
    cells = entries.row.astype(np.int32) * len(axes[1]) + entries.col.astype(np.int32)
    order = np.argsort(cells, kind="stable")
    cells = cells[order]
    # SciPy would add them up, which is no price of either.
    for cell in cells[1:][cells[1:] == cells[:-1]]:
        raise InputError(f"{_place(key, divmod(int(cell), len(axes[1])), axes)} is given twice")
    return Links(entries.shape, cells, entries.data[order].astype(float, copy=False))


def names(key: str, values: Sequence[str]) -> Names:
    if not isinstance(values, list | tuple | np.ndarray) or len(values) == 0:
        raise InputError(f"{key} must be a list of at least one name")
    for place, value in enumerate(values):
        if not isinstance(value, str) or not value.strip():
            raise InputError(f"{key}[{place}] is {value!r}, but a name must be text, and not blank")
    for value, count in Counter(values).items():
        if count > 1:
            raise InputError(f"{key}: the name {str(value)!r} is repeated")
    return tuple(map(str, values))


def numbers(key: str, values: Any, axes: tuple[Names, ...], missing: bool) -> Any:
    """Return a float array with one axis for each list of names. `missing` allows None."""
    array = _floats(key, values, axes)
    _check_range(key, array, axes, missing)
    return array


def transport(values: Any, providers: Names, key: str = "transport") -> FloatMatrix:
    axes = (providers, providers)
    array = _floats(key, values, axes)
    np.fill_diagonal(array, 0.0)
    _check_range(key, array, axes, missing=True)
    return array


def demand(values: Any, endsystems: Names) -> sparse.csr_array:
    if sparse.issparse(values):
        size = len(endsystems)
        if values.shape != (size, size):
            raise InputError(f"demand has shape {values.shape}, but must be {size}×{size}")
        if values.format == "csr" and values.has_canonical_format:
            flows = sparse.csr_array(values, dtype=float, copy=True)
        else:
            flows = sparse.coo_array(values, dtype=float)
        for e in np.flatnonzero(~((flows.data >= 0) & (flows.data <= LARGEST_NUMBER))):
            place = tuple(axis[e] for axis in flows.tocoo().coords)
            raise _bad_number("demand", place, (endsystems, endsystems), flows.data[e])
        matrix = flows.tocsr()
    else:
        array = _floats("demand", values, (endsystems, endsystems), copy=None)
        _check_range("demand", array, (endsystems, endsystems), missing=False)
        matrix = _compressed(array)
    matrix.sum_duplicates()
    matrix.eliminate_zeros()
    return matrix


def _compressed(matrix: FloatMatrix) -> sparse.csr_array:
    """SciPy's own way, through coordinates, takes several times as long."""
    present = matrix != 0
    columns = np.broadcast_to(np.arange(len(matrix), dtype=np.int32), matrix.shape)[present]
    starts = np.append(0, np.count_nonzero(present, axis=1).cumsum()).astype(np.int32)
    return sparse.csr_array((matrix[present], columns, starts), matrix.shape)


def provider_limit(value: Any) -> int | None:
    if value is None:
        return None
    whole = isinstance(value, Integral) or (isinstance(value, float) and value.is_integer())
    if isinstance(value, bool) or not whole or value < 1:
        raise InputError(f"max_providers must be a whole number of at least 1, not {value!r}")
    return int(value)


def check_attachable(
    endsystems: Names, access: Prices, egress: Prices, sold: Sequence[tuple[int, int]]
) -> None:
    """`sold` lists the links that have offers."""
    both = (np.isfinite(access[rows]) & np.isfinite(egress[rows]) for rows in row_blocks(access))
    linked = np.concatenate([block.any(axis=1) for block in both])
    linked[[i for i, _ in sold]] = True
    stranded = np.flatnonzero(~linked)
    if len(stranded):
        first = stranded[0]
        both_ways = " that works both ways" if np.isfinite(access[first : first + 1]).any() else ""
        others = f" (nor have {len(stranded) - 1} more)" if len(stranded) > 1 else ""
        raise InfeasibleError(
            f"proven impossible: endsystem {endsystems[first]!r} has no access link{both_ways} "
            f"to any provider{others}",
            proven=True,
        )


def check_room(endsystems: Names, attachment: FloatMatrix, sent: Floats, received: Floats) -> None:
    for i in np.flatnonzero(np.isinf(attachment).all(axis=1)):
        raise InfeasibleError(
            f"proven impossible: endsystem {endsystems[i]!r} sends {sent[i]:g} and receives "
            f"{received[i]:g}, which is more than any of its access links can carry",
            proven=True,
        )


def _floats(key: str, values: Any, axes: tuple[Names, ...], copy: bool | None = True) -> Any:
    shape = tuple(map(len, axes))
    if isinstance(values, np.ndarray) and values.dtype.kind in "fiu":
        if values.shape != shape:
            raise InputError(f"{key} has shape {values.shape}, but must have shape {shape}")
        return np.array(values, dtype=float, order="C", copy=copy)
    if len(axes) == 1:
        return _row(key, values, axes, ())
    _check_length(key, values, shape[0], "rows")
    return np.array([_row(key, row, axes, (i,)) for i, row in enumerate(values)])


def _row(key: str, values: Any, axes: tuple[Names, ...], row: tuple[int, ...]) -> Any:
    _check_length(_place(key, row, axes), values, len(axes[-1]), "values")
    if not set(map(type, values)) <= {float, type(None)}:
        for column, value in enumerate(values):
            is_usual = type(value) in (float, int)  # Asking `Real` is slow.
            number = is_usual or (isinstance(value, Real) and not isinstance(value, bool))
            huge = type(value) is int and abs(value) > LARGEST_NUMBER
            if value is not None and (huge or not number):
                raise _bad_number(key, (*row, column), axes, value)
    return np.array([np.inf if value is None else value for value in values], dtype=float)


def _check_length(place: str, values: Any, length: int, unit: str) -> None:
    if not isinstance(values, list | tuple | np.ndarray):
        raise InputError(f"{place} must be a list of {length} {unit}")
    if len(values) != length:
        raise InputError(f"{place} has {len(values)} {unit}, but must have {length}")


def _check_range(key: str, array: Any, axes: tuple[Names, ...], missing: bool) -> None:
    for rows in row_blocks(array) if array.ndim == 2 else [slice(0, None)]:
        part = array[rows]
        good = (part >= 0) & (part <= LARGEST_NUMBER)
        if missing:
            good |= part == np.inf
        if not good.all():
            first, *others = np.argwhere(~good)[0]
            place = (rows.start + first, *others)
            raise _bad_number(key, place, axes, array[place])


def _bad_number(key: str, place: tuple[int, ...], axes: tuple[Names, ...], x: Any) -> InputError:
    if isinstance(x, bool) or not isinstance(x, int | float):
        cause = f"is {x!r:.40}, which is not a number"
    elif x != x:
        cause = "is NaN, which is not a number"
    elif x == np.inf:
        cause = "is missing or infinite, but must be a number"
    elif abs(x) > LARGEST_NUMBER:
        cause = f"is too large: costs could overflow above {LARGEST_NUMBER:g}"
    else:
        cause = f"is {x:g}, but must not be negative"
    return InputError(f"{_place(key, place, axes)} {cause}")


def _place(key: str, place: tuple[int, ...], axes: tuple[Names, ...]) -> str:
    indices = "".join(f"[{i}]" for i in place)
    labels = ", ".join(repr(axis[i]) for axis, i in zip(axes, place))
    return f"{key}{indices} ({labels})" if place else key
