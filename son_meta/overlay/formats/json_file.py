"""The JSON formats of an instance: `son-meta/1`, and `son-meta/2` with circuits and delays."""

import contextlib
import json
import math
import re
from collections.abc import Iterable, Mapping
from itertools import accumulate
from typing import Any

import numpy as np
from scipy.sparse import coo_array, csr_array

from son_meta.errors import InputError, suggestion
from son_meta.overlay.data import OverlayData, validation
from son_meta.overlay.data.offers import Offer
from son_meta.overlay.data.overlay_data import CIRCUIT_KEYS
from son_meta.reading import limits, progress
from son_meta.reading.json_matrices import lift_matrices
from son_meta.reading.opening import opening
from son_meta.reading.text import read_text

FORMAT, CIRCUITS_FORMAT = "son-meta/1", "son-meta/2"
ALWAYS_DENSE = 1_000
"""Up to this many endsystems, demand is written as a matrix however sparse it is."""

_ALL_BUT_BRACKETS = re.compile(r'(?:"(?:[^"\\]|\\.)*+"?|[^][{}"]++)++')
_STRING = r'"(?:[^"\\]++|\\.)*+"'
_MATRICES = {
    **dict.fromkeys(("access", "egress", "access_delay"), "MN"),
    **dict.fromkeys(("transport", "transport_delay"), "NN"),
    "demand": "MM",
}
_REQUIRED = ("endsystems", "providers", "access", "transport", "demand")
_OPTIONAL = (
    *("name", "egress", "provider_fee", "provider_capacity", "max_providers"),
    *("notes", "access_isp", "transport_isp", "positions", "units"),
)


def accepts(source: str) -> bool:
    return source.lower().endswith(".json") or opening(source).lstrip().startswith("{")


def read(source: str, *, encoding: str | None = None) -> OverlayData:
    """Read an instance, refusing whatever strict JSON or the format does not allow."""
    notes: list[str] = []
    text = read_text(source, encoding=encoding, notes=notes)
    validation.check_size(*(_length(text, key) for key in ("endsystems", "providers")))
    document = _with_arrays(text) or parse(text)
    del text
    _check_keys(document)
    given = {key: value for key, value in document.items() if value is not None}
    given["lists_routes"] = given.pop("format") == CIRCUITS_FORMAT
    m, n = (len(validation.names(key, given[key])) for key in ("endsystems", "providers"))
    validation.check_size(m, n)
    if not isinstance(given.get("name", ""), str):
        raise InputError("name must be text")
    if isinstance(given["demand"], dict):
        given["demand"] = _sparse_demand(given["demand"], m)
    for key, shape in (("access_isp", (m, n)), ("transport_isp", (n, n))):
        given[key] = _isps(key, given.get(key, []), shape)
    given["notes"] = _notes(given.get("notes", [])) + notes
    given["positions"] = _positions(given.get("positions", {}))
    return OverlayData(**given)


def _with_arrays(text: str) -> dict[str, Any] | None:
    """Parse an instance with its matrices as arrays; None if lists would show a fault better."""
    rest, matrices = lift_matrices(text, [*_MATRICES, "entries"])
    if not matrices:
        return None
    with contextlib.suppress(InputError, LookupError, TypeError):
        document = parse(rest)
        sizes = {"M": len(document["endsystems"]), "N": len(document["providers"])}
        for key, axes in _MATRICES.items():
            if isinstance(name := document.get(key), str):
                document[key] = matrices.pop(name)
                if document[key].shape != tuple(map(sizes.get, axes)):
                    return None
        demand = document["demand"]
        if isinstance(demand, dict) and isinstance(demand["entries"], str):
            entries = demand["entries"] = matrices.pop(demand["entries"])
            ends = entries[:, :2]
            if entries.shape[1] != 3 or np.isinf(entries).any():
                return None
            if not ((ends >= 0) & (ends < sizes["M"]) & (ends == np.floor(ends))).all():
                return None
        return None if matrices else document
    return None


def _length(text: str, key: str) -> int:
    """Return the length of a list of names, without parsing the matrices; 0 if there is none."""
    names = re.search(rf'"{key}"\s*:\s*\[((?:\s*{_STRING}\s*,?)*+)', text)
    return sum(1 for _ in re.finditer(_STRING, names[1])) if names else 0


def to_json(instance: OverlayData) -> str:
    """Return an instance as JSON text, with one row of each matrix on a line."""
    if (pairs := len(instance.endsystems) * len(instance.providers)) > validation.MOST_PAIRS:
        raise InputError(
            f"{instance.name} is too large for JSON, which lists all {pairs:,} endsystem-provider "
            f"pairs and is read up to {validation.MOST_PAIRS:,}; keep it as CSV tables"
        )
    with progress.step("Writing the instance"):
        return _document_text(instance)


def _document_text(instance: OverlayData) -> str:
    circuits = {key: _circuit_text(getattr(instance, key)) for key in instance._circuit_keys()}
    parts = {
        "format": _dump(CIRCUITS_FORMAT if circuits else FORMAT),
        "name": _dump(instance.name),
        "endsystems": _dump(instance.endsystems),
        "providers": _dump(instance.providers),
        "access": _lines(map(_with_nulls, instance.access)),
        "transport": _lines(map(_with_nulls, instance.transport)),
        "demand": _demand_text(instance.demand),
    }
    if circuits and np.isinf(instance.access).all():
        del parts["access"]
    if circuits and np.isfinite(instance.transport).sum() == len(instance.providers):
        del parts["transport"]
    parts |= circuits
    if not np.array_equal(instance.egress, instance.access):
        parts["egress"] = _lines(map(_with_nulls, instance.egress))
    if instance.provider_fee.any():
        parts["provider_fee"] = _dump(instance.provider_fee.tolist())
    if np.isfinite(instance.provider_capacity).any():
        parts["provider_capacity"] = _dump(_with_nulls(instance.provider_capacity))
    for key in ("max_providers", "notes", "positions", "units"):
        if value := getattr(instance, key):
            parts[key] = _dump(value)
    for key in ("access_isp", "transport_isp"):
        if isps := getattr(instance, key):
            parts[key] = _lines([int(i), int(j), isp] for (i, j), isp in isps.items())
    return "{\n" + ",\n".join(f' "{key}": {text}' for key, text in parts.items()) + "\n}\n"


def _circuit_text(value: Any) -> str:
    if isinstance(value, np.ndarray):
        return _lines(map(_with_nulls, value)) if value.ndim == 2 else _dump(value.tolist())
    if isinstance(value, Mapping):
        return _lines([*pair, limit] for pair, limit in value.items())
    return _lines(map(_stated, value)) if isinstance(value, tuple) else _dump(value)


def _stated(offer: Offer) -> dict[str, Any]:
    """Return the terms of an offer that differ from their defaults."""
    terms = {k: v for k, v in offer._asdict().items() if v != Offer._field_defaults.get(k)}
    return terms | ({"most": int(offer.most)} if "most" in terms else {})


def _dump(value: Any) -> str:
    return json.dumps(value, allow_nan=False, separators=(",", ":"))


def _lines(rows: Iterable[Any]) -> str:
    return "[\n  " + ",\n  ".join(map(_dump, rows)) + "\n ]"


def _with_nulls(row: Any) -> list[float | None]:
    return [None if value == math.inf else value for value in row.tolist()]


def _demand_text(demand: csr_array) -> str:
    size = demand.shape[0]
    if size <= ALWAYS_DENSE or 4 * demand.nnz >= size * size:
        return _lines([value or 0 for value in row.tolist()] for row in demand.toarray())
    flows = demand.tocoo()
    entries = zip(flows.row.tolist(), flows.col.tolist(), flows.data.tolist())
    return f'{{"entries": {_dump(list(entries))}}}'


def parse(text: str) -> Any:
    """Parse strict JSON, in which no key may be repeated."""
    if not text.strip():
        raise InputError("the file is empty")
    brackets = _ALL_BUT_BRACKETS.sub("", text)
    for depth in accumulate(1 if bracket in "[{" else -1 for bracket in brackets):
        limits.check_nesting(depth)
    try:
        return json.loads(text, object_pairs_hook=_unique, parse_float=_finite, parse_constant=str)
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise InputError(f"{place}: not valid JSON: {error.msg}") from None
    except InputError:
        raise
    except ValueError:
        raise InputError("a whole number has thousands of digits, which is too large") from None


def _finite(text: str) -> float:
    """Keep 1e999 from passing for "no link": it stays a number, and is refused as too large."""
    return min(float(text), 1e308)


def _unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    mapping: dict[str, Any] = {}
    for key, value in pairs:
        if key in mapping:
            raise InputError(f"the key {key!r} is repeated")
        mapping[key] = value
    return mapping


def _check_keys(document: Any) -> None:
    if not isinstance(document, dict) or "format" not in document:
        raise InputError(f'not an instance: it must be a JSON object with "format": "{FORMAT}"')
    stated = document["format"]
    if stated not in (FORMAT, CIRCUITS_FORMAT):
        newer = re.fullmatch(r"son-meta/([3-9]|[1-9]\d+)", str(stated))
        advice = "upgrade son-meta to read it" if newer else f"an instance has {FORMAT!r}"
        raise InputError(f"format is {stated!r:.40}; {advice}")
    known = ("format", *_REQUIRED, *_OPTIONAL, *CIRCUIT_KEYS)
    for key in document:
        if key in CIRCUIT_KEYS and stated == FORMAT:
            raise InputError(f'the key {key!r} needs "format": "{CIRCUITS_FORMAT}"')
        if key not in known:
            raise InputError(f"unknown key {key!r}{suggestion(key, known)}")
    for key in _REQUIRED:
        optional = stated == CIRCUITS_FORMAT and key in ("access", "transport")
        if document.get(key) is None and not optional:
            raise InputError(f"the key {key!r} is missing")


def _triples(key: str, entries: Any, shape: tuple[int, int], third: str) -> list[list[Any]]:
    """Check a list of [row, column, value], all but the values."""
    if not isinstance(entries, list):
        raise InputError(f"{key} must be a list of [row, column, {third}]")
    for place, entry in enumerate(entries):
        if not isinstance(entry, list) or len(entry) != 3:
            raise InputError(f"{key}[{place}] must be [row, column, {third}]")
        for index, size in zip(entry, shape):
            if type(index) not in (int, float) or not 0 <= index < size or index % 1:
                raise InputError(
                    f"{key}[{place}] has the index {index!r:.40}, but must have whole numbers "
                    f"from 0 to {size - 1}"
                )
    return entries


def _sparse_demand(demand: dict[str, Any], size: int) -> coo_array:
    if set(demand) != {"entries"}:
        raise InputError('demand must be a matrix, or {"entries": [[i, k, bandwidth], ...]}')
    entries = demand["entries"]
    if not isinstance(entries, np.ndarray):
        _check_entries(entries, size)
    rows, columns, bandwidths = np.asarray(entries, dtype=float).reshape(-1, 3).T
    return coo_array((bandwidths, (rows.astype(int), columns.astype(int))), shape=(size, size))


def _check_entries(entries: Any, size: int) -> None:
    _triples("demand.entries", entries, (size, size), "bandwidth")
    for place, (_, _, bandwidth) in enumerate(entries):
        if type(bandwidth) not in (int, float) or abs(bandwidth) > validation.LARGEST_NUMBER:
            raise InputError(
                f"demand.entries[{place}] has the bandwidth {bandwidth!r:.40}, but must have a "
                f"number, and costs could overflow above {validation.LARGEST_NUMBER:g}"
            )


def _isps(key: str, entries: Any, shape: tuple[int, int]) -> dict[tuple[int, int], str]:
    for place, (_, _, isp) in enumerate(_triples(key, entries, shape, "ISP")):
        if not isinstance(isp, str):
            raise InputError(f"{key}[{place}] must name its ISP in text")
    return {(int(row), int(column)): isp for row, column, isp in entries}


def _notes(notes: Any) -> list[str]:
    if not isinstance(notes, list) or not all(isinstance(note, str) for note in notes):
        raise InputError("notes must be a list of texts")
    return notes


def _positions(positions: Any) -> Mapping[str, tuple[float, float]]:
    if not isinstance(positions, dict):
        raise InputError("positions must map each site's name to [x, y]")
    for site, point in positions.items():
        pair = isinstance(point, list) and len(point) == 2
        if not pair or not all(
            type(x) in (int, float) and abs(x) <= validation.LARGEST_NUMBER for x in point
        ):
            raise InputError(f"positions[{site!r}] must be two numbers, [x, y]")
    return {site: (float(x), float(y)) for site, (x, y) in positions.items()}
