"""The values from which gaps are measured."""

import logging
import math
import os
import re
from collections.abc import Callable, Mapping, Sequence
from numbers import Real
from pathlib import Path
from typing import Any, Literal, NamedTuple

from son_meta.errors import InputError, unknown
from son_meta.experiments.comparing.plan import Case
from son_meta.experiments.comparing.record import RunRecord
from son_meta.files import StrPath
from son_meta.host.hooks import PROJECT
from son_meta.reading.spelling import folded
from son_meta.reading.tables.numbers import Numbers
from son_meta.reading.tables.schema import Schema
from son_meta.reading.tables.sheet import text_of
from son_meta.reading.tables.sources import read_one
from son_meta.reading.tables.units import Measure

TIE = 1e-9
"""Costs this close, relatively, differ only in how their sums were rounded."""

Reference = float | Mapping[str, float] | StrPath | None
Resolved = dict[str, float] | Literal["bound"]
"""By instance name, in each problem's own sense."""
TABLE_OPTIONS = ("decimal", "encoding")
"""The options of reading that apply to a table of references."""

_TABLE = Schema(
    "references",
    {
        "cost": "costs reference optimum optimalcost best bestknown bks",
        "objective": "objectives objectivevalue bestobjective bestknownobjective optimalobjective",
        "instance": "instances problem network name",
        "file": "files filename path",
        "arguments": "argument args",
    },
    required=1,
    numbers={"cost": Measure.PLAIN, "objective": Measure.PLAIN},
    stand_ins=("objective",),
    titles=("reference",),
    advice=False,
)


class Yardstick(NamedTuple):
    """How the costs on one instance become gaps and hits. Its numbers are minimised costs."""

    kind: str
    """given reference, lower bound, proven optimum, or best cost (or objective) found."""
    reference: float
    scale: float
    """A gap of 100%: the size of the reference, or of the worst cost if the reference is 0."""
    slack: float
    """A cost this close to the reference has no gap."""
    target: float
    best: float
    lower_bound: float | None
    maximise: bool

    @property
    def at_zero(self) -> bool:
        """Whether the reference is too close to 0 to take shares of."""
        return self.scale != abs(self.reference)

    def own(self, cost: float) -> float:
        """Return a cost in the problem's own sense."""
        return 0.0 - cost if self.maximise else cost

    def to_dict(self) -> dict[str, Any]:
        turned = {name: self.own(getattr(self, name)) for name in ("reference", "target", "best")}
        return self._asdict() | turned


def gap_scale(reference: float, costs: Sequence[float]) -> float:
    """Return a gap of 100%. Nothing is a share of 0, nor of what rounding has left of it."""
    largest = max(map(abs, costs))
    return (largest or 1.0) if abs(reference) <= TIE * min(1.0, largest) else abs(reference)


def yardstick(runs: Sequence[RunRecord], given: float | str | None, within: float) -> Yardstick:
    """Return the measure of one instance's runs. `within` widens the target, in percent."""
    costs = [run.cost for run in runs if run.cost is not None] or [math.nan]
    bound = max((run.lower_bound for run in runs if run.lower_bound is not None), default=None)
    best = reference = aim = min(costs)
    maximise = any(run.maximise for run in runs)
    found = f"best {'objective' if maximise else 'cost'} found"
    kind = "proven optimum" if any(run.optimal for run in runs) else found
    rounding = 0.0
    if isinstance(given, float):
        given = 0.0 - given if maximise else given
        # Published costs have two decimals, which says little about a small cost.
        kind, reference, aim, rounding = "given reference", given, given, 1e-5 * abs(given)
    elif given == "bound" and bound and kind != "proven optimum":
        kind, reference = "lower bound", bound
    scale = gap_scale(reference, costs)
    slack = TIE * scale + min(0.01, rounding)
    target = aim + slack + within / 100 * (scale if aim == reference else abs(aim) or scale)
    return Yardstick(kind, reference, scale, slack, target, best, bound, maximise)


def is_table(reference: Reference) -> bool:
    return isinstance(reference, str | os.PathLike) and reference != "bound"


def resolve(
    reference: Reference, cases: Sequence[Case], reading: Mapping[str, Any] | None = None
) -> Resolved:
    """Return "bound", or the references by instance name."""
    if reference is None:
        return {}
    if reference == "bound":
        return "bound"
    if isinstance(reference, str | os.PathLike):
        return _from_table(reference, cases, reading or {})
    if not isinstance(reference, Mapping):
        if len(cases) > 1:
            raise InputError("one reference cost cannot serve several instances; name each one's")
        reference = {cases[0].name: reference}
    names = {case.source or case.name: case.name for case in cases}
    names |= {case.name: case.name for case in cases}
    for key in reference:
        if key not in names:
            raise unknown("instance", str(key), names)
    return {names[key]: _cost(cost, f"the reference of {key}") for key, cost in reference.items()}


def _from_table(
    path: StrPath, cases: Sequence[Case], reading: Mapping[str, Any]
) -> dict[str, float]:
    notes: list[str] = []
    try:
        table = read_one(path, _TABLE, reading.get("encoding"), notes)
    except OSError as error:
        raise InputError(f"{path}: cannot read: {error.strerror}") from error
    if not table.columns.keys() & {"instance", "file"}:
        raise InputError(f"{path}: it needs the columns instance (or file) and cost (or objective)")
    cells = {name: column.cells() for name, column in table.columns.items()}
    rows = [dict(zip(cells, map(text_of, row))) for row in zip(*cells.values())]
    numbers, found = Numbers([table], reading.get("decimal"), notes), {}
    for case in cases:
        named = _naming(rows, case, str) or _naming(rows, case, folded)
        limited = [k for k in named if _limit(rows[k]) == case.max_providers]
        fitting = limited or [k for k in named if _limit(rows[k]) is None]
        preferred = ("objective", "cost") if case.maximise else ("cost", "objective")
        column = next(table[name] for name in preferred if name in cells)
        # A cost is always the number that is minimised. A "best known" is the user's own.
        sign = -1 if case.maximise and "cost" in folded(column.headings[0]) else 1
        costs = {sign * numbers.one(column, k, cells[column.name][k], {}) + 0.0 for k in fitting}
        if len(costs) > 1:
            raise InputError(f"{path}: {case.name} has several costs: {sorted(costs)}")
        if costs:
            found[case.name] = costs.pop()
    if not found:
        raise InputError(f"{path}: no row names an instance such as {cases[0].name!r}")
    for note in notes:
        if any(f"--{option}" in note for option in TABLE_OPTIONS):  # It tells of a guess.
            logging.getLogger(PROJECT).warning("Note: %s", note)
    return found


def _naming(rows: list[dict[str, str]], case: Case, spelt: Callable[[str], str]) -> list[int]:
    """Return the places of the rows that name an instance, when names are `spelt` so."""
    source = tuple(map(spelt, Path(case.source or "").absolute().parts))

    def names(row: dict[str, str]) -> bool:
        if row.get("instance"):
            return spelt(row["instance"]) in (spelt(case.name), spelt(case.source or ""))
        parts = tuple(map(spelt, Path(row.get("file", "").replace("\\", "/")).parts))
        return bool(parts) and source[-len(parts) :] == parts

    return [place for place, row in enumerate(rows) if names(row)]


def _limit(row: dict[str, str]) -> int | None:
    match = re.search(r"--max-providers[ =](\d+)", row.get("arguments", ""))
    return int(match[1]) if match else None


def _cost(value: object, what: str) -> float:
    try:
        if isinstance(value, Real | str) and math.isfinite(cost := float(value)):
            return cost
    except ValueError:
        pass
    raise InputError(f"{what} must be a finite number, not {value!r}")
