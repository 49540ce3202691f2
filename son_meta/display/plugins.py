"""The list of plugins, and the verdicts of the conformance suite, in the terminal."""

import itertools
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from rich.padding import Padding
from rich.table import Table
from rich.text import Text

from son_meta.display.console import err, out, plain

if TYPE_CHECKING:
    from son_meta.testing import Verdict

Document = dict[str, Any]

_MARKS = {"passed": ("ok", "green"), "failed": ("FAILED", "bold red"), "skipped": ("--", "dim")}
_UNITS = {"delta": "a typical delta", "moves": "the number of moves"}


def print_plugins(listing: Document) -> None:
    """Print the document of `list_plugins`."""
    out.print("Algorithms", style="bold underline")
    for algorithm in listing["algorithms"]:
        _print_algorithm(algorithm)
    details: dict[str, Callable[[Document], str]] = {
        "strategies": _problem_and_summary,
        "neighbourhoods": _problem_and_summary,
        "problems": _generator,
        "readers": lambda entry: ", ".join(entry["options"]),
        "observers": lambda entry: "",
    }
    for section, detail in details.items():
        if listing[section]:
            title = "Readers, with their options" if section == "readers" else section.title()
            out.print(f"\n{title}", style="bold underline")
        for origin, entries in itertools.groupby(sorted(listing[section], key=_origin), _origin):
            out.print(plain(f"from {origin}", "dim"), soft_wrap=True)
            _print_pairs((plain(entry["name"], "cyan"), plain(detail(entry))) for entry in entries)
    if listing["failures"]:
        out.print("\nFailed to load", style="bold underline red")
    for failure in listing["failures"]:
        out.print(plain(failure), soft_wrap=True)


def _problem_and_summary(entry: Document) -> str:
    return f"{entry['problem']}: {entry['summary']}".rstrip(": ")


def _generator(problem: Document) -> str:
    if problem["generator"] is None:
        return ""
    shown = (f"{p['name']}={'|'.join(p['choices']) or p['default']}" for p in problem["generator"])
    return f"generates with {', '.join(shown) or 'no parameters'}"


def _print_algorithm(algorithm: Document) -> None:
    name, origin = plain(algorithm["name"], "bold cyan"), plain(_origin(algorithm), "dim")
    out.print(Text.assemble("\n", name, ("  from ", "dim"), origin), soft_wrap=True)
    notes = [algorithm["summary"]]
    if algorithm["problem"]:
        notes.append(f"Only for {algorithm['problem']} problems.")
    if algorithm["needs"]:
        notes.append(f"Needs {', '.join(algorithm['needs'])}.")
    if text := " ".join(notes).strip():
        out.print(Padding.indent(plain(text), 2))
    _print_pairs(map(_parameter_row, algorithm["parameters"]))


def _parameter_row(parameter: Document) -> tuple[Text, Text]:
    default = parameter["default"]
    shown = "auto" if default is None else str(default).lower() if default is bool(default) else ""
    limits = parameter["allowed"]
    suffix = "x" if parameter["unit"] else ""
    if parameter["tuning_range"]:
        low, high = parameter["tuning_range"]
        limits += f"; tuned from {low or 0:g}{suffix} to {high or 0:g}{suffix}"
        limits += " (log)" if parameter["log"] else ""
    if suffix:
        limits += f"; 1x is {_UNITS[parameter['unit']]}"
    lines = [plain(parameter["help"]), plain(limits, "dim")]
    return plain(f"{parameter['name']}={shown or default}"), Text("\n").join(filter(None, lines))


def _origin(entry: Document) -> str:
    return f"file {entry['plugin']}" if entry["origin"] == "file" else entry["origin"]


def _print_pairs(rows: Iterable[tuple[Text, Text]]) -> None:
    table = Table.grid(padding=(0, 2))
    table.add_column(min_width=18, overflow="fold")
    table.add_column(overflow="fold")
    for row in rows:
        table.add_row(*row)
    if table.row_count:
        out.print(Padding.indent(table, 2))


@contextmanager
def checking() -> Iterator[Callable[[str], None]]:
    """Yield a function that shows, on a terminal, what is being checked."""
    with err.status("Starting") as status:
        yield lambda doing: status.update(plain(f"Checking {doing}"))


def print_verdicts(verdicts: list["Verdict"]) -> None:
    for subject, group in itertools.groupby(verdicts, lambda verdict: verdict.subject):
        out.print(plain(subject, "bold"))
        for verdict in group:
            mark, style = _MARKS[verdict.status]
            if verdict.status == "passed" and verdict.message:
                mark, style = "warning", "yellow"
            note = " (not tried)" if verdict.status == "skipped" else ""
            out.print(Text.assemble((f"  {mark:8}", style), verdict.rule, (note, "dim")))
            if verdict.message:
                out.print(plain(f"{'':10}{verdict.message}"), soft_wrap=True)
    failed = sum(verdict.status == "failed" for verdict in verdicts)
    passed = sum(verdict.status == "passed" for verdict in verdicts)
    warned = sum(verdict.status == "passed" and bool(verdict.message) for verdict in verdicts)
    total = f"{passed} passed{f' ({warned} with a warning)' * bool(warned)}, {failed} failed"
    out.print(f"\n{total}", style="bold red" if failed else "bold green")
