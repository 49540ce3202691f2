"""The report as Markdown."""

import re
from collections.abc import Iterable

from son_meta.experiments.comparing import tables, verdict
from son_meta.experiments.comparing.findings import Findings


def markdown_text(comparison: Findings) -> str:
    blocks = [
        f"# Comparison on {_text(tables.subject(comparison))}",
        f"{tables.conditions(comparison)}; seed {comparison.plan.seed}.",
        f"**Verdict.** {_text(comparison.verdict)}",
        "\n".join(f"- {_text(note)}" for note in verdict.notes(comparison)),
    ]
    for table in tables.report_tables(comparison):
        rule = ["---"] * table.names + ["---:"] * (len(table.header) - table.names)
        lines = [_row(table.header), _row(rule), *map(_row, table.rows)]
        blocks += [f"## {table.title}", "\n".join(lines), table.caption]
    return "\n\n".join(filter(None, blocks)) + "\n"


def _row(cells: Iterable[str]) -> str:
    return f"| {' | '.join(map(_text, cells))} |"


def _text(text: str) -> str:
    text = re.sub(r"[\\`*_\[\]|~#$]", r"\\\g<0>", re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", text))
    return text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
