"""The report as one HTML file that needs no other, and runs no script."""

import base64
from html import escape

from son_meta.experiments.comparing import tables, verdict
from son_meta.experiments.comparing.findings import Findings

_HEAD = """<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy"
      content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<style>
body { font: 16px/1.5 system-ui, sans-serif; color: #1f2933; background: #fff;
       max-width: 56rem; margin: 2.5rem auto; padding: 0 1rem; overflow-wrap: break-word }
h1 { margin-bottom: 0 }
h2 { font-size: 1.15rem; margin: 2.2rem 0 .5rem }
img { width: 100% }
section { overflow-x: auto }
table { border-collapse: collapse; width: 100%; font-variant-numeric: tabular-nums }
th, td { padding: .35rem .7rem; text-align: right; border-bottom: 1px solid #e1e5ea }
th { border-bottom: 2px solid #9aa5b1 }
.name { text-align: left }
.aside { color: #52606d; font-size: .9rem }
.verdict { background: #eef6fd; border-left: 4px solid #0072b2; padding: .9rem 1.2rem }
</style>"""


def html_text(comparison: Findings) -> str:
    from son_meta.experiments.comparing.exports.figures import figures

    title = escape(f"Comparison on {tables.subject(comparison)}")
    parts = [
        _HEAD,
        f"<title>{title}</title>\n<h1>{title}</h1>",
        _aside(f"{tables.conditions(comparison)}; seed {comparison.plan.seed}."),
        f'<p class="verdict"><b>Verdict.</b> {escape(comparison.verdict)}</p>',
        *map(_aside, verdict.notes(comparison)),
    ]
    first, *others = map(_table, tables.report_tables(comparison))
    drawn = [_figure(*figure) for figure in figures(comparison)]
    return "\n".join([*parts, first, *drawn, *others, _table(_entries(comparison)), "</html>\n"])


def _entries(comparison: Findings) -> tables.Table:
    rows = []
    for entry in comparison.plan.entries:
        settings = {**entry.params, "neighbourhoods": entry.neighbourhoods}
        given = [f"{name}={value}" for name, value in settings.items() if value is not None]
        rows.append([entry.label, entry.algorithm, ", ".join(given)])
    return tables.Table("Entries", ["label", "algorithm", "settings"], rows, names=3)


def _aside(text: str) -> str:
    return f'<p class="aside">{escape(text)}</p>' if text else ""


def _figure(title: str, caption: str, svg: bytes) -> str:
    source = f"data:image/svg+xml;base64,{base64.b64encode(svg).decode()}"
    return f'<h2>{title}</h2>\n<img alt="{escape(caption)}" src="{source}">\n{_aside(caption)}'


def _table(table: tables.Table) -> str:
    def row(cells: list[str], tag: str) -> str:
        starts = [f'<{tag} class="name">'] * table.names + [f"<{tag}>"] * len(cells)
        return f"<tr>{''.join(f'{s}{escape(cell)}</{tag}>' for s, cell in zip(starts, cells))}</tr>"

    rows = "\n".join([row(table.header, "th"), *(row(cells, "td") for cells in table.rows)])
    heading = f"<h2>{table.title}</h2>"
    return f"{heading}\n<section><table>\n{rows}\n</table></section>\n{_aside(table.caption)}"
