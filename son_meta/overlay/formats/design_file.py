"""A design in a file: a saved result or design, a bare assignment, or a table."""

import os
from collections.abc import Mapping, Sequence
from typing import Any

from son_meta.errors import InputError
from son_meta.files import StrPath
from son_meta.overlay.data import OverlayData
from son_meta.overlay.data.routing import indexed_routes, named_routes, traffic
from son_meta.overlay.formats import json_file
from son_meta.overlay.formats.tables.schemas import ACCESS
from son_meta.reading.spelling import folded
from son_meta.reading.tables.names import read_names, site_indices
from son_meta.reading.tables.naming import Given, Naming
from son_meta.reading.tables.numbers import Numbers
from son_meta.reading.tables.schema import Schema
from son_meta.reading.tables.sources import has_sheet, read_one
from son_meta.reading.tables.table import Column
from son_meta.reading.tables.units import Measure
from son_meta.reading.text import read_text
from son_meta.search import result
from son_meta.wording import printable

FORMAT = "son-meta-design/1"

TABLE = Schema("design", {name: ACCESS.columns[name] for name in ("endsystem", "provider")}, 2)
ROUTES = Schema(
    "design routes",
    dict.fromkeys(("from", "to", "step", "provider"), ""),
    required=4,
    numbers={"step": Measure.PLAIN},
    advice=False,
)
"""The sheet beside the design in a report's workbook. A row is one provider along a route."""


def read(
    path: StrPath,
    instance: OverlayData,
    *,
    encoding: str | None = None,
    columns: Given = None,
    sheets: Given = None,
    outdated: bool = False,
    gaps: bool = False,
) -> dict[str, Any]:
    """Return the assignment in a file, checked to give each endsystem a known provider.

    If the file has routes and the instance lists them, return {"assignment": ..., "routes": ...}.
    An `outdated` design may lack endsystems and name sites that the instance does not have.
    A workbook's routes are dropped if they leave out some traffic, unless the caller fills `gaps`.
    """
    name = os.fspath(path)
    try:
        if json_file.accepts(name):
            assignment, routes = _from_json(json_file.parse(read_text(name, encoding=encoding)))
        else:
            naming = Naming([TABLE], columns, sheets)
            assignment, routes = _from_table(name, instance, encoding, naming, outdated), None
            if instance.chooses_routes and has_sheet(name, ROUTES):
                routes = _routes_in_sheet(name, instance, assignment, gaps)
        if outdated:
            check_related(assignment, instance)
            return {"assignment": assignment, "routes": routes}
        attachments = instance._attachments(assignment)
        if routes is None or not instance.lists_routes:
            return instance.assignment(attachments)
        routes = named_routes(instance, indexed_routes(instance, attachments, routes))
        return {"assignment": instance.assignment(attachments), "routes": routes}
    except OSError as error:
        raise InputError(f"{name}: cannot read: {error.strerror}") from error
    except InputError as error:
        raise InputError(error if name in str(error) else f"{name}: {error}") from error


def check_related(assignment: Any, instance: OverlayData) -> None:
    """Refuse an outdated design that is malformed, or is plainly of some other network."""
    if not isinstance(assignment, Mapping) or not all(
        isinstance(name, str) for pair in assignment.items() for name in pair
    ):
        raise InputError("the assignment must map each endsystem's name to a provider's")
    if assignment.keys().isdisjoint(instance.endsystems):
        raise InputError(f"the current design attaches no endsystem of {instance.name}")


def _from_json(document: Any) -> tuple[Any, Any]:
    if not isinstance(document, dict) or all(isinstance(v, str) for v in document.values()):
        return document, None
    stated = document.get("format", FORMAT)
    if stated not in (FORMAT, result.FORMAT):
        raise InputError(
            f"format is {stated!r:.40}, but this version reads a design from {FORMAT!r} or "
            f"{result.FORMAT!r}"
        )
    return document.get("assignment", document), document.get("routes")


def _from_table(
    path: str, instance: OverlayData, encoding: str | None, naming: Naming, outdated: bool
) -> dict[str, str]:
    table = read_one(path, naming.schemas[TABLE.name], encoding, notes=[])
    naming.check_used([table])
    sites = _names(table["endsystem"], instance.endsystems, outdated)
    providers = _names(table["provider"], instance.providers, outdated)
    assignment: dict[str, str] = {}
    for entry, (site, provider) in enumerate(zip(sites, providers)):
        if assignment.setdefault(site, provider) != provider:
            cause = f"{site!r} is attached to {assignment[site]!r} in an earlier row"
            raise table["provider"].error(entry, cause)
    return assignment


def _routes_in_sheet(
    path: str, instance: OverlayData, assignment: dict[str, str], gaps: bool
) -> list[list[str]] | None:
    """Return none if the design or the instance has changed, so that they no longer serve."""
    table = read_one(path, ROUTES, None, notes=[])
    steps = Numbers([table], None, notes=[]).read(table["step"], {})
    names = (_names(table[key], instance.providers, True) for key in ("from", "to", "provider"))
    paths: dict[tuple[str, str], list[str]] = {}
    for _, start, end, provider in sorted(zip(steps, *names)):
        paths.setdefault((start, end), []).append(provider)
    try:
        attachments = instance._attachments(assignment)
        routes = indexed_routes(instance, attachments, [*paths.values()])
    except InputError:
        return None
    whole = routes.keys() == traffic(instance, attachments).keys()
    return named_routes(instance, routes) if whole or gaps else None


def _names(column: Column, known: Sequence[str], others: bool) -> list[str]:
    """Return a column's names as the instance spells them. A report spells out controls."""
    spelt = {printable(name): name for name in known}
    if others:
        keys = set(map(folded, spelt))
        written = read_names([column], notes=[])[0].first
        spelt |= {name: name for name in written if folded(name) not in keys}
    names = [*spelt.values()]
    return [names[place] for place in site_indices(column, spelt)]
