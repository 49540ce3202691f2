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
    images = map(base64.b64decode, re.findall(r'base64,([^"]*)"', text))
    convergence, _, targets, ranks = (set(ElementTree.fromstring(svg).itertext()) for svg in images)
    assert set(AWKWARD) <= convergence & targets
    assert f"{AWKWARD[0]} ({COMPARISON.standings[0].rank:.2f})" in ranks


def traces(folder, maximise):
    """Runs that start at evaluation 0, start late, improve twice at once, and fail."""
    costs = {"../a": [(0, 9, 1, 8, 40, 5), (0, 9, 60, 5)], "b": [(30, 7), None]}
    if maximise:
        costs = {"../a": [(0, -1, 1, -2, 40, -5), (0, -1, 60, -5)], "b": [(30, -3), None]}
    comparison = comparison_of(costs, costs, name="x.dat/y", maximise=maximise)
    comparison.export(folder / "traces.zip")
    shutil.unpack_archive(folder / "traces.zip", folder / "traces")
    return [run.objective for run in comparison.runs if run.cost]


def test_each_trace_has_one_row_at_evaluation_1_and_lasts_to_the_end(tmp_path):
    traces(tmp_path, maximise=False)
    blocks = [path.read_text() for path in sorted(tmp_path.glob("traces/*/data_f1_*/*.dat"))]
    head = "evaluations raw_y\n"
    assert blocks == [
        f"{head}1 8.0\n40 5.0\n1000 5.0\n{head}1 9.0\n60 5.0\n1000 5.0\n",
        f"{head}1 9.09\n30 7.0\n1000 7.0\n{head}1 9.09\n",
    ]


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.parametrize("maximise", [False, True])
def test_iohinspector_reads_the_traces(tmp_path, maximise):
    iohinspector = pytest.importorskip("iohinspector")
    objectives = traces(tmp_path, maximise)
    manager = iohinspector.DataManager()
    manager.add_folder(str(tmp_path / "traces"))
    assert manager.n_runs == 8
    assert {(f.name, f.maximization) for f in manager.functions} == {
        *(("x.dat/y", maximise), ("x.dat/y1", maximise))
    }
    rows = manager.load(monotonic=False, include_meta_data=True)
    assert sorted(rows.filter(evaluations=1000)["raw_y"]) == sorted(objectives)
    rows = manager.load(include_meta_data=True)
    times = iohinspector.aggregate_running_time(rows, maximization=maximise, scale_f_log=False)
    at_best = times[(times.raw_y - 5).abs() < 1e-6].set_index("algorithm_name")
    assert at_best.ERT["../a"] == 50 and at_best.success_count["b"] == 0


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
    assert dom.count("<img ") == 4
    assert all(f">{escape(label)}</td>" in dom for label in AWKWARD)
