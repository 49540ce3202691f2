"""Finding a list's header, below any title, and the column that each heading stands for."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from son_meta.errors import InputError, suggestion
from son_meta.reading.spelling import slips
from son_meta.reading.tables.schema import Fit, Schema
from son_meta.reading.tables.sheet import Row, Sheet, listing, text_of
from son_meta.reading.tables.units import Measure, is_one_off, is_per_unit, is_vague, stated
from son_meta.wording import WARNING

_MOST_HEADINGS = 100
_NO_SLIPS = ("site", "side", "feed", "free", "must")
_SIZE = re.compile("capacity|size|speed|bandwidth", re.IGNORECASE)


@dataclass(frozen=True)
class Header:
    row: Row
    matches: dict[str, dict[int, Fit]]
    """For each column of the schema that it has, the positions of the headings that fit it."""
    missing: list[str]
    score: int


def best_header(head: list[Row], schema: Schema) -> Header | None:
    """Return the row that names the columns of a list best."""
    headers = (_header(row, schema) for row in head)
    return max(headers, key=lambda header: (not header.missing, header.score), default=None)


def _header(row: Row, schema: Schema) -> Header:
    found: dict[str, dict[int, Fit]] = {}
    for position, cell in enumerate(row[1][:_MOST_HEADINGS]):
        text = text_of(cell)
        if (schema.given_headings or any(map(str.isalpha, text))) and (match := schema.match(text)):
            found.setdefault(match[1], {})[position] = match[0]
    if not _is_about_circuits(found, schema):
        found = {name: fits for name, fits in found.items() if max(fits.values()) > Fit.LOOSE}
    needed = schema.needed[:-1] if found.keys() & schema.stand_ins else schema.needed
    missing = [column for column in needed if column not in found]
    return Header(row, found, missing, sum(3 + max(fits.values()) for fits in found.values()))


def _is_about_circuits(found: dict[str, dict[int, Fit]], schema: Schema) -> bool:
    """It is if a fee or a size is sure, or if both are likely and nothing else could be meant."""
    fits = [max(found[name].values()) for name in ("fee", "size") if name in found]
    return any(fits) or (len(fits) == 2 and schema.needed[-1] not in found)


def positions(sheet: Sheet, header: Header, schema: Schema, notes: list[str]) -> dict[str, int]:
    """Return where each column is. `notes` learns of loose fits and of the other columns."""
    number, headings = header.row[0], list(map(text_of, header.row[1]))
    chosen = {}
    for column, fits in header.matches.items():
        measure = schema.numbers.get(column)
        first, *others = _likeliest(fits, headings, measure)
        if others:
            raise InputError(
                f"{sheet.cell(number, others[0])}: both {headings[first]!r} and "
                f"{headings[others[0]]!r} could be the column {column!r}; {_advice(schema, column)}"
            )
        chosen[column] = first
        if fits[first] <= Fit.MENTION:
            each = " for each unit of bandwidth" if measure is Measure.PRICE else ""
            notes.append(f"{sheet.place}: {headings[first]!r} is read as {column}{each}.")
    unused = {text: place for place, text in enumerate(headings) if place not in chosen.values()}
    _check_unused(sheet, header, schema, chosen, unused, notes)
    if unused:
        notes.append(f"{sheet.place}: columns not used: {listing(unused)}.")
    return chosen


def _check_unused(
    sheet: Sheet,
    header: Header,
    schema: Schema,
    chosen: dict[str, int],
    unused: dict[str, int],
    notes: list[str],
) -> None:
    """Refuse to pass over a heading that may be the one meant."""
    number, headings = header.row[0], list(map(text_of, header.row[1]))
    absent = [name for name in schema.columns if name not in (*chosen, *schema.given_headings)]
    terms = [name for name in absent if name in schema.terms and name not in schema.needed]
    absent = [name for name in absent if name not in terms]
    _warn_of_terms(sheet, schema, terms, unused, notes)
    for heading, column in slips(unused, absent).items():
        place = sheet.cell(number, unused[heading])
        raise InputError(f"{place}: unknown column {heading!r} (did you mean {column!r}?)")
    for heading, position in unused.items():
        fit, column = schema.sounds_like(heading) or (Fit.MENTION, "")
        if column in absent and (fit is Fit.EXACT or is_per_unit(heading)):
            raise InputError(
                f"{sheet.cell(number, position)}: {heading!r} is {schema.objection(heading)}; "
                f"leave it out with --column {schema.name}.{column}=, or {_advice(schema, column)}"
            )
    for column, position in chosen.items():
        if schema.numbers.get(column) is Measure.PRICE:
            heading, fit = headings[position], header.matches[column][position]
            if fit is Fit.MENTION and is_vague(heading) and any(unused):
                raise InputError(
                    f"{sheet.cell(number, position)}: {heading!r} may not be a price for each unit "
                    f"of bandwidth, beside {listing(unused)}; {_advice(schema, column)}"
                )
            if not chosen.keys() & {"fee", "size"}:
                _warn_if_flat(sheet, heading, unused, notes)


def _warn_of_terms(
    sheet: Sheet, schema: Schema, absent: list[str], unused: Iterable[str], notes: list[str]
) -> None:
    """Ordinary words such as "host" and "relay" are a keystroke from these, so none is refused."""
    bare = {re.split(r" *[(\[]", text)[0].lower(): text for text in unused}
    alike = {k: c for k, c in slips(bare, absent).items() if k[0] == c[0] and k not in _NO_SLIPS}
    for words, column in (alike | {name: name for name in absent if name in bare}).items():
        notes.append(
            f"{WARNING}{sheet.place}: {bare[words]!r} is not read as {column}; if it is that, "
            f"{_advice(schema, column)}."
        )


def _warn_if_flat(sheet: Sheet, heading: str, others: Iterable[str], notes: list[str]) -> None:
    recurs = "period" in dict(stated(heading, Measure.PRICE))
    size = next(filter(_SIZE.match, others), None)
    if size and recurs and not is_per_unit(heading):
        notes.append(
            f"{WARNING}{sheet.place}: beside {size!r}, {heading!r} may be the price of a whole "
            "circuit, but it is charged for each unit of bandwidth."
        )


def _likeliest(fits: dict[int, Fit], headings: list[str], measure: Measure | None) -> list[int]:
    if measure is Measure.FEE and Fit.GIVEN not in fits.values():
        fits = {
            place: fit for place, fit in fits.items() if not is_one_off(headings[place])
        } or fits
    fit = max(fits.values())
    best = [place for place in fits if fits[place] is fit]
    per_unit = [place for place in fits if is_per_unit(headings[place])]
    if measure is not Measure.PRICE or fit is Fit.GIVEN or not per_unit:
        return best
    # Beside a price per unit, a plain "price" may be either the same thing or a flat one.
    return [place for place in best if place in per_unit] or [*best, *per_unit]


def no_header(sheet: Sheet, header: Header, schema: Schema) -> str:
    """Return the message for a table that lacks columns."""
    number, cells = header.row
    headings = [text_of(cell) for cell in cells[:_MOST_HEADINGS] if cell != ""]
    column = header.missing[0]
    wanted = schema.given_headings.get(column) or column
    lacking = " or ".join(repr(schema.given_headings.get(name) or name) for name in header.missing)
    reasons = (f" ({text!r} is {why})" for text in headings if (why := schema.objection(text)))
    matrix = ", or a matrix with row and column labels" if schema.matrix else ""
    return (
        f"{sheet.place}: row {number} has {listing(headings)}, but no column {lacking}"
        f"{next(reasons, '') or suggestion(wanted, headings)}; the {schema.name} table needs a "
        f"header with {', '.join(schema.needed)}{matrix}; {_advice(schema, column)}"
    )


def _advice(schema: Schema, column: str) -> str:
    if not schema.advice:
        return f"head one of its columns {column!r}"
    return f"name the heading to use with --column {schema.name}.{column.replace(' ', '_')}=HEADING"
