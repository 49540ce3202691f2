import base64
import csv
import json
import os
import re
import shutil
import subprocess
from html import escape
from xml.etree import ElementTree

import pytest

from tests.experiments.fakes import AWKWARD, comparison_of

COMPARISON = comparison_of(
    *[{label: [10 + k, 12, None] for k, label in enumerate(AWKWARD)}] * 2,
    name="</title><script>document.body.remove()</script>",
)


@pytest.fixture(scope="module")
def page(tmp_path_factory):
    path = tmp_path_factory.mktemp("report") / "report.html"
    COMPARISON.export(path)
    return path


def test_csv_has_every_run_and_no_formula(tmp_path):
    COMPARISON.export(tmp_path / "runs.csv")
    rows = list(csv.DictReader((tmp_path / "runs.csv").read_text().splitlines()))
    assert [int(row["seed"]) for row in rows] == [run.seed for run in COMPARISON.runs]
    assert {row["algorithm"] for row in rows} == {"'=1+1", *AWKWARD} - {"=1+1"}
    assert (rows[2]["cost"], rows[2]["error"]) == ("", "it broke <b>")


def test_json_keeps_names_as_they_are(tmp_path):
    COMPARISON.export(tmp_path / "runs.json")
    runs = json.loads((tmp_path / "runs.json").read_text())["runs"]
    assert {run["algorithm"] for run in runs} == set(AWKWARD)


def test_markdown_renders_names_as_text(tmp_path):
    from markdown_it import MarkdownIt

    COMPARISON.export(tmp_path / "report.md")
    rendered = MarkdownIt().enable("table").render((tmp_path / "report.md").read_text())
    assert "<script>" not in rendered
    assert all(f"<td>{escape(label)}</td>" in rendered for label in AWKWARD)


def test_html_holds_its_figures_with_names_as_text(page):
    text = page.read_text()
    assert "http" not in re.sub(r'src="data:[^"]*"|http-equiv', "", text)
    convergence, _ = map(base64.b64decode, re.findall(r'base64,([^"]*)"', text))
    assert set(AWKWARD) <= set(ElementTree.fromstring(convergence).itertext())


@pytest.mark.parametrize("costs", [[None, None], [0, 0]])
def test_html_of_degenerate_runs(tmp_path, costs):
    comparison_of({"a": costs, "b": [None, None]}).export(tmp_path / "report.html")
    assert "b, 2 failed runs" in (tmp_path / "report.html").read_text()


@pytest.mark.skipif(not shutil.which("chromium"), reason="needs Chromium")
def test_chromium_shows_names_as_text(page, tmp_path):
    flags = "headless disable-gpu disable-quic no-first-run disable-background-networking"
    flags += " disable-component-update disable-sync dump-dom"
    flags += " no-sandbox" if hasattr(os, "geteuid") and os.geteuid() == 0 else ""
    command = ["chromium", *(f"--{flag}" for flag in flags.split()), f"--user-data-dir={tmp_path}"]
    dom = subprocess.run(
        [*command, page.as_uri()], capture_output=True, timeout=120
    ).stdout.decode()
    assert "<script" not in dom
    assert dom.count("<img ") == 2
    assert all(f">{escape(label)}</td>" in dom for label in AWKWARD)
