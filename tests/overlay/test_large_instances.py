"""The quick ways to read and prepare an instance give exactly what the plain ways give."""

import io
import json
import time

import numpy as np
import pytest
import scipy
from hypothesis import given, settings
from hypothesis import strategies as st
from rich.console import Console
from scipy.sparse import csgraph

import son_meta
from son_meta.display import waiting
from son_meta.overlay import generate
from son_meta.overlay.data import paths
from son_meta.overlay.formats import json_file
from son_meta.overlay.search.arrays import _ranked
from son_meta.reading import json_matrices, progress


@pytest.mark.parametrize("many", [1, 1000])
@pytest.mark.parametrize("share", [0.02, 0.1, 0.24, 0.6])
@pytest.mark.parametrize("prices", [(0.1, 0.2, 0.3, 0.7), (1, 2), (0, 1, 2)])
def test_paths_are_scipys_to_the_last_digit_and_tie(monkeypatch, many, share, prices):
    monkeypatch.setattr(paths, "MANY_PROVIDERS", many)
    rng = np.random.default_rng(0)
    links = np.where(rng.random((70, 70)) < share, rng.choice(prices, (70, 70)), np.inf)
    np.fill_diagonal(links, 0)
    graph = csgraph.csgraph_from_dense(links, null_value=np.inf)
    cost, hops = csgraph.shortest_path(graph, return_predecessors=True)
    ours = paths.shortest_paths(links)
    np.testing.assert_array_equal(ours[0], cost)
    if np.lib.NumpyVersion(scipy.__version__) >= "1.17.0":  # Older ones may break ties otherwise.
        np.testing.assert_array_equal(ours[1], hops)


def test_options_are_ranked_stably():
    values = [0.0, -0.0, 1.0, np.nextafter(1, 2), 2.5, 1e200, np.inf]
    costs = np.random.default_rng(0).choice(values, (200, 8))
    np.testing.assert_array_equal(_ranked(costs), np.argsort(costs, axis=1, kind="stable"))


DOCUMENT = {
    "format": "son-meta/1",
    "endsystems": ["a", "b"],
    "providers": ["p", "q"],
    "access": [[1, 2.5], [None, 3e2]],
    "transport": [[0, 1], [1, 0]],
    "demand": {"entries": [[0, 1, 2], [1, 0, 0.5]]},
    "notes": ['"access": [[1]]'],
}
SNIPPETS = [*'[],"{}-.e 07', "", "null", "true", "NaN", "1e999", "9" * 400, "[1,2],", "[]", "\x0c"]


@settings(max_examples=400, derandomize=True, deadline=None)
@given(st.integers(60, 220), st.integers(0, 4), st.sampled_from(SNIPPETS), st.sampled_from([1, 99]))
def test_damaged_json_is_read_or_refused_as_without_arrays(place, cut, snippet, block):
    text = json.dumps(DOCUMENT)
    assert json_file._with_arrays(text)
    text = text[:place] + snippet + text[place + cut :]

    def outcome():
        try:
            return json_file.to_json(json_file.read("given"))
        except son_meta.SonMetaError as error:
            return str(error)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(json_matrices, "BLOCK", block)
        patch.setattr(json_file, "read_text", lambda *_, **__: text)
        quick = outcome()
        patch.setattr(json_file, "_with_arrays", lambda _: None)
        assert quick == outcome()


@pytest.mark.parametrize("terminal", [True, False])
def test_a_long_step_is_shown_only_on_a_terminal(monkeypatch, terminal):
    monkeypatch.setattr(waiting, "QUIET_SECONDS", 0)
    screen = io.StringIO()
    console = Console(file=screen, force_terminal=terminal, _environ={"TERM": "xterm"})
    with progress.watched_by(waiting.Waiting(console)), progress.step("Reading [b]net"):
        for _ in range(3000 if terminal else 5):
            if "Reading [b]net" not in screen.getvalue():
                time.sleep(0.01)
    assert "Reading [b]net" in screen.getvalue() if terminal else not screen.getvalue()


def test_python_calls_are_silent(tmp_path, capfd):
    generate(5, 4).save(tmp_path / "net.json")
    son_meta.overlay.describe(tmp_path / "net.json")
    assert capfd.readouterr() == ("", "")
