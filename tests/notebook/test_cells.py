import io
import sys
from dataclasses import replace
from xml.etree import ElementTree

import pytest

import son_meta
from son_meta import InputError, overlay
from tests.dial import Dial, InlineExecutor, run_inline
from tests.experiments.fakes import comparison_of

NASTY = r"<b>R&D $\oops{$"


def text_of(shown):
    """Return what a reader sees. Anything left unescaped makes the markup malformed."""
    return " ".join(ElementTree.fromstring(shown._repr_html_()).itertext())


def assert_draws(figure):
    assert figure._repr_png_().startswith(b"\x89PNG")
    for axes in figure.axes:
        assert not any("mathdefault" in label.get_text() for label in axes.get_xticklabels())


@pytest.fixture(scope="module")
def solved():
    instance = overlay.generate(14, 3)
    instance = instance.replace(name=NASTY, providers=[NASTY + name for name in "abc"])
    return instance, son_meta.solve(instance, "sa", evaluations=500)


def test_a_result_shows_its_objective_and_claims_no_more_than_it_knows(solved):
    _, result = solved
    assert f"sa on {NASTY}" in text_of(result) and f"{result.cost:,.2f}" in text_of(result)
    assert result.to_frame()["cost"].tolist() == [point.cost for point in result.trace]
    assert_draws(result.plot())
    most = replace(result, maximise=True, cost=-8.0, lower_bound=-10.0, optimal=False)
    assert "8.00 quality at most 20.00% below optimal upper bound 10.00" in text_of(most)
    unfit = replace(result, violations={NASTY: 2.0}, trace=(), lower_bound=None)
    assert f"not feasible: it breaks {NASTY} by 2" in text_of(unfit)
    assert unfit.to_frame().shape == (0, 4)
    assert_draws(unfit.plot())


def test_the_links_of_a_design_add_up_to_its_cost(solved):
    design = overlay.evaluate(*solved)
    assert design.to_frame()["cost"].sum() == pytest.approx(design.cost)
    assert design.to_frame("circuits").empty and "count" in design.to_frame("circuits")
    assert f"And {len(design.links) - 12} more" in text_of(design) and NASTY in text_of(design)
    assert_draws(design.plot())
    with pytest.raises(InputError, match="links"):
        design.to_frame("lnks")


def test_a_comparison_keeps_failed_runs_as_missing_numbers():
    comparison = comparison_of({NASTY: [10, 11, 12], "b": [20, None, {"rule": 1}]})
    runs = comparison.to_frame()
    assert runs["gap"].fillna(-1).tolist() == pytest.approx([0, 10, 20, 100, -1, -1])
    standings = comparison.to_frame("standings").set_index("algorithm")
    assert standings["infeasible"].to_dict() == {NASTY: 0, "b": 1}
    assert comparison.verdict in text_of(comparison)
    for kind in ("convergence", "gaps", "targets", "ranks"):
        assert_draws(comparison.plot(kind))


@pytest.mark.parametrize(
    ("algorithm", "options", "plots"),
    [("turn", {"pareto": True}, [None, "parameters"]), ("choose", {}, [None, "parameters"])],
)
def test_a_tuning_has_a_row_for_each_trial(algorithm, options, plots, fresh_registry, monkeypatch):
    run_inline(monkeypatch)
    tuning = son_meta.tune(Dial(NASTY), algorithm, trials=4, runs=1, evaluations=200, **options)
    trials = tuning.to_frame()
    assert trials["gap"].tolist() == [trial.gap for trial in tuning.trials]
    for name, value in tuning.trials[-1].setting.params.items():
        assert trials[f"params.{name}"].iloc[-1] == value
    assert NASTY in text_of(tuning) and tuning.verdict in text_of(tuning)
    for kind in plots:
        assert_draws(tuning.plot(kind))


def test_only_data_frames_need_pandas(solved, monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    assert text_of(solved[1])
    with pytest.raises(InputError, match=r'pip install "\.\[notebook\]"'):
        solved[1].to_frame()


@pytest.mark.parametrize("terminal", [False, True])
def test_progress_shows_only_when_asked_for(terminal, solved, monkeypatch, capsys):
    opener = "son_meta.experiments.comparing.compare.open_executor"
    monkeypatch.setattr(opener, lambda **_: InlineExecutor([]))
    calls = {
        f"500 evaluations, best {solved[1].cost:,.2f}": son_meta.solve,
        "10/10 runs": son_meta.compare,
    }
    for last, call in calls.items():
        stream = io.StringIO()
        stream.isatty = lambda: terminal
        monkeypatch.setattr(sys, "stderr", stream)
        call(solved[0], "sa", evaluations=500)
        assert not stream.getvalue()
        call(solved[0], "sa", evaluations=500, progress=True)
        shown = stream.getvalue()
        assert last in shown.splitlines()[-1] and shown.endswith("\n")
        assert ("\r[################] " in shown) == terminal
    assert not capsys.readouterr().out
