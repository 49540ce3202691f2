import json

import pytest

from son_meta.cli.main import main
from son_meta.overlay import generate
from tests.truth import plain_cost

INSTANCE = generate(2, 3)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    INSTANCE.save("a.json")
    (tmp_path / "new.csv").write_text("endsystem,provider\nE1,P1\nE2,P3\n")
    (tmp_path / "old.json").write_text('{"E1": "P1", "E2": "P2"}')


def test_a_design_is_priced_against_the_current_one(capsys):
    assert main(["evaluate", "a.json", "new.csv", "--current", "old.json", "--json"]) == 0
    document = json.loads(capsys.readouterr().out)
    assert document["cost"] == pytest.approx(plain_cost(INSTANCE, [0, 2]))
    assert document["saving"]["baseline_cost"] == pytest.approx(plain_cost(INSTANCE, [0, 1]))
    assert document["saving"]["moves"] == [{"endsystem": "E2", "before": "P2", "after": "P3"}]


def test_its_output_is_a_design_again(capsys):
    assert main(["evaluate", "a.json", "new.csv", "--out", "d.json"]) == 0
    first = capsys.readouterr().out
    assert main(["evaluate", "a.json", "d.json"]) == 0
    assert capsys.readouterr().out == first


def test_an_infeasible_design_exits_with_3(capsys):
    assert main(["evaluate", "a.json", "new.csv", "--max-providers", "1"]) == 3
    assert "max_providers is 1" in capsys.readouterr().err
