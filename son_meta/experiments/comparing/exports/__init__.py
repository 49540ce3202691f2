"""A comparison as a file, in the format that the file's name asks for."""

import math
from collections.abc import Callable
from pathlib import Path

from son_meta.errors import InputError
from son_meta.experiments.comparing.exports.html import html_text
from son_meta.experiments.comparing.exports.ioh import write_traces
from son_meta.experiments.comparing.exports.markdown import markdown_text
from son_meta.experiments.comparing.findings import Findings
from son_meta.files import StrPath, csv_text, json_text, write_text

COLUMNS = (
    *("instance", "algorithm", "repeat", "seed", "cost", "gap", "hit", "lower_bound", "optimal"),
    *("evaluations", "seconds", "stop", "error", "objective", "violation"),
)


def _csv_text(comparison: Findings) -> str:
    runs = comparison.to_dict()["runs"]
    for row, run in zip(runs, comparison.runs):
        row["violation"] = run.violation if run.violation < math.inf else None
    return csv_text([COLUMNS, *([run[column] for column in COLUMNS] for run in runs)])


_WRITERS: dict[str, Callable[[Findings], str]] = {
    ".csv": _csv_text,
    ".json": lambda comparison: json_text(comparison.to_dict()),
    ".md": markdown_text,
    ".html": html_text,
}
SUFFIXES = (*_WRITERS, ".zip")


def check_name(path: StrPath) -> None:
    if Path(path).suffix.lower() not in SUFFIXES:
        raise InputError(f"{path}: an export's name must end in {', '.join(SUFFIXES)}")


def write(comparison: Findings, path: StrPath) -> None:
    check_name(path)
    if writer := _WRITERS.get(Path(path).suffix.lower()):
        write_text(path, writer(comparison))
    else:
        write_traces(comparison, path)
