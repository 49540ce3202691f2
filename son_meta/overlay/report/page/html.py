"""The page, from its heading to its script."""

import base64
import hashlib
from collections.abc import Iterator
from importlib.resources import files
from typing import Any

from son_meta.overlay.report.document import Headline, Report, Section
from son_meta.overlay.report.numbers import spelt
from son_meta.overlay.report.page.drawing import legend, map_svg
from son_meta.overlay.report.page.markup import json_in_script, text
from son_meta.overlay.report.page.tables import table_html
from son_meta.wording import WARNING, printable

_SCRIPTS = ("map.js", "panel.js")
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'sha256-{}'"
"""The browser itself then refuses to fetch anything, or to run any other script."""


def page(report: Report, facts: dict[str, Any]) -> str:
    script = "\n".join(map(_asset, _SCRIPTS))
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    sites = [(printable(site.name), *site[1:5]) for site in report.scene.sites.values()]
    data = json_in_script(facts | {"sites": sites})
    letters = max(len(spelt(headline.value, headline.kind)) for headline in report.headlines)
    notes = (
        f"<li{' class=warning' * note.startswith(WARNING)}>{text(note)}</li>"
        for note in report.assumptions
    )
    parts = [
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY.format(digest)}">',
        f'<title>Network design: {text(report.title)}</title>\n<link rel="icon" href="data:,">',
        f"<style>\n{_asset('page.css')}</style>\n</head>\n<body>\n<main>",
        f'<header><p class="kicker">Network design</p><h1>{text(report.title)}</h1>',
        f"<p>{text(report.subtitle)}</p></header>",
        f'<div id="headlines" style="--letters:{letters}">',
        *map(_headline, report.headlines),
        "</div>",
        *_warning(report),
        _map(report),
        *map(_section, report.sections),
        f'<section id="assumptions"><h2>What was assumed</h2><ul>{"".join(notes)}</ul></section>',
        f"<footer>{text(report.imprint)}</footer>\n</main>",
        f'<script type="application/json" id="facts">{data}</script>',
        f"<script>{script}</script>\n</body>\n</html>\n",
    ]
    return "\n".join(parts)


def _asset(name: str) -> str:
    return files(__package__).joinpath(name).read_text("utf-8")


def _headline(headline: Headline) -> str:
    label, value, kind, unit, remark, tone = headline
    figure = spelt(value, kind)
    return (
        f'<div class="{tone}"><h2>{text(label)}</h2>'
        f'<p class="figure"><b>{text(figure)}</b> '
        f"<span>{text(unit)}</span></p><p>{text(remark)}</p></div>"
    )


def _warning(report: Report) -> Iterator[str]:
    if any(note.startswith(WARNING) for note in report.assumptions):
        link = '<a href="#assumptions">what was assumed</a>'
        yield f'<p class="warning">Some of the data is in doubt: see {link}.</p>'


def _map(report: Report) -> str:
    """The controls are hidden until the script has made them work."""
    scene = report.scene
    buttons = "".join(
        f'<button type="button" title="{name}" aria-label="{name}">{sign}</button>'
        for name, sign in (("Zoom in", "+"), ("Zoom out", "−"), ("Show all", "↺"))
    )
    return f"""<section id="network"><h2>The {"map" if scene.globe else "network"}</h2>
<div id="explorer">
<div id="canvas">{map_svg(scene, report.moved)}<div id="tip" hidden></div></div>
<aside><div id="side">
<div id="chooser" hidden>
<div id="controls"><select id="site" aria-label="Choose a site"></select>{buttons}</div>
<p class="aside">Choose a site here or on the map, to see its links and routes.</p>
</div><div id="details" aria-live="polite"></div>
{legend(scene, report.moved)}
</div></aside></div>
<p class="aside">{text(" ".join(scene.remarks))}</p></section>"""


def _section(section: Section) -> str:
    paragraphs = "".join(f"<p>{text(paragraph)}</p>" for paragraph in section.paragraphs)
    lead = f'<div class="lead"><h2>{text(section.title)}</h2>{paragraphs}</div>'
    return "\n".join(["<section>", lead, *map(table_html, section.tables), "</section>"])
