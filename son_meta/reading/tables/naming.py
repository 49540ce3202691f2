"""The names that a user gives to columns and sheets, so as not to edit a file."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

from son_meta.errors import InputError, unknown
from son_meta.reading.tables.schema import Schema
from son_meta.reading.tables.table import Table

Given = Mapping[str, str] | str | None
"""A mapping, or text such as "from=Origin,to=Destination"."""


class Naming:
    """`columns` maps "table.column", or a bare "column" of any table, to its heading.

    `sheets` maps a table to its sheet or file.
    """

    def __init__(self, schemas: Iterable[Schema], columns: Given, sheets: Given) -> None:
        self._columns, self._sheets = _mapping("columns", columns), _mapping("sheets", sheets)
        self._columns = {key.replace("_", " "): own for key, own in self._columns.items()}
        self.schemas = {schema.name: self._named(schema) for schema in schemas}
        for table in self._sheets.keys() - self.schemas.keys():
            raise unknown("table", table, self.schemas)
        known = [f"{name}.{c}" for name, schema in self.schemas.items() for c in schema.columns]
        for key in self._columns.keys() - {*known, *(key.partition(".")[2] for key in known)}:
            raise unknown("column", key, known)

    def check_used(self, tables: Iterable[Table]) -> None:
        """Refuse a heading that was given, but not found."""
        used = {
            key
            for table in tables
            for name, column in table.columns.items()
            if table.schema.is_given(name, column.headings[0])
            for key in (name, f"{table.schema.name}.{name}")
        }
        for key, heading in self._columns.items():
            if heading and key not in used:
                raise InputError(f"no table has the heading {heading!r} that was given for {key}")

    def _named(self, schema: Schema) -> Schema:
        headings = {
            column: self._columns[key]
            for column in schema.columns
            for key in (column, f"{schema.name}.{column}")
            if key in self._columns
        }
        return replace(schema, given_title=self._sheets.get(schema.name), given_headings=headings)


def _mapping(option: str, given: Given) -> dict[str, str]:
    if isinstance(given, str) and all("=" in item for item in given.split(",")):
        given = dict(item.split("=", 1) for item in given.split(","))
    if given is not None and not isinstance(given, Mapping):
        raise InputError(f"{option} must be pairs of NAME=YOURS, not {given!r:.60}")
    return {str(key).strip().lower(): str(own).strip() for key, own in (given or {}).items()}
