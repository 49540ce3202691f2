from xml.etree import ElementTree

import pytest

from son_meta.display.design import print_report
from son_meta.display.result import quality
from son_meta.overlay import evaluate, generate
from son_meta.overlay.samples import samples

ODD = ["[bold]x[/]", "$\\nope$", "\x1b[2J"]


def cheapest_access(instance):
    return evaluate(instance, instance.assignment(instance.access.argmin(axis=1)))


@pytest.mark.parametrize(
    ("bound", "optimal", "words"),
    [
        (100.0, True, "proven optimal"),
        (80.0, False, "at most 25.00% above optimal"),
        (99.9999, False, "at most 0.01% above optimal"),
        (0.0, False, "optimum unknown"),
        (None, False, "optimum unknown"),
    ],
)
def test_quality_never_promises_too_much(bound, optimal, words):
    assert quality(100.0, bound, optimal) == words


def test_a_large_design_stays_short_unless_all_is_asked_for(capsys):
    design = cheapest_access(generate(200, 30, partners=2))
    print_report(design.instance, None, design, None, everything=False)
    short = capsys.readouterr().out
    assert len(short.splitlines()) < 80 and "--all" in short
    print_report(design.instance, None, design, None, everything=True)
    assert set(design.assignment) <= set(capsys.readouterr().out.replace(",", " ").split())


@pytest.mark.parametrize("positions", [{}, dict(zip(ODD, [(0, 0), (1, 5), (9, 2)]))])
def test_names_stay_text(capsys, tmp_path, positions):
    plain = generate(3, 3)
    design = cheapest_access(plain.replace(endsystems=ODD, providers=ODD, positions=positions))
    print_report(design.instance, None, design, None, everything=False)
    text = capsys.readouterr().out
    assert ODD[0] in text and "\x1b" not in text
    design.save_figure(tmp_path / "d.svg")
    assert ODD[1] in ElementTree.parse(tmp_path / "d.svg").getroot().itertext()


@pytest.mark.parametrize("name", ["one endsystem", "one provider", "zero demand"])
def test_degenerate_designs_are_shown(capsys, tmp_path, name):
    design = cheapest_access(next(sample for sample in samples() if sample.name == name))
    print_report(design.instance, None, design, design.saving(design.assignment), everything=False)
    assert "same as the current design" in capsys.readouterr().out
    design.save_figure(tmp_path / "d.SVG")
    assert "E1" in (tmp_path / "d.SVG").read_text()
