"""The HTML of a notebook cell. It has next to no style, so that it suits any theme."""

import html
from collections.abc import Iterable, Mapping, Sequence

from son_meta.wording import NOTHING, printable, rounded

MOST_ROWS = 12
_LEFT = ' style="text-align: left"'


def cell(title: str, *parts: str) -> str:
    return ignored("\n".join(filter(None, [f"<p><b>{text(title)}</b></p>", *parts])))


def ignored(body: str) -> str:
    """Keep MathJax from typesetting whatever lies between two dollar signs."""
    return f'<div class="tex2jax_ignore mathjax_ignore">{body}</div>'


def text(value: object) -> str:
    return html.escape(printable(written(value)))


def written(value: object) -> str:
    """Return a value as a table shows it."""
    if value is None:
        return NOTHING
    if isinstance(value, float):
        return rounded(value)
    return f"{value:,}" if type(value) is int else str(value)


def paragraph(words: str) -> str:
    return f"<p>{text(words)}</p>"


def aside(words: str) -> str:
    return f'<p style="opacity: 0.7; font-size: 90%">{text(words)}</p>' if words else ""


def folded(summary: str, *parts: str) -> str:
    """Return parts that show on a click."""
    return f"<details><summary>{text(summary)}</summary>\n{''.join(parts)}</details>"


def facts(values: Mapping[str, object]) -> str:
    """Return a table of names and values, without those that are None or empty."""
    rows = (
        f"<tr><th{_LEFT}>{text(name)}</th><td{_LEFT}>{text(value)}</td></tr>"
        for name, value in values.items()
        if value is not None and value != ""
    )
    return f'<table style="margin-left: 0"><tbody>{"".join(rows)}</tbody></table>'


def table(
    title: str,
    header: Sequence[str],
    rows: Sequence[Iterable[object]],
    caption: str = "",
    names: int = 1,
    *,
    whole: str | None = None,
) -> str:
    """Return a table whose first `names` columns are set to the left.

    A long one is cut short if it is told, by `whole`, what gives all the rows.
    """

    def row(cells: Iterable[object], tag: str) -> str:
        parts = (f"<{tag}{_LEFT * (k < names)}>{text(c)}</{tag}>" for k, c in enumerate(cells))
        return f"<tr>{''.join(parts)}</tr>"

    if not rows:
        return ""
    if whole and len(rows) > MOST_ROWS:
        caption = f"{caption} And {len(rows) - MOST_ROWS:,} more; {whole} has them all.".strip()
        rows = rows[:MOST_ROWS]
    head = f'<caption style="caption-side: top; text-align: left"><b>{text(title)}</b></caption>'
    body = "\n".join(row(cells, "td") for cells in rows)
    return (
        f'<table style="margin-left: 0">{head}<thead>{row(header, "th")}</thead>\n'
        f"<tbody>{body}</tbody></table>{aside(caption)}"
    )
