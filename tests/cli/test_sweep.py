import json

import pytest

from son_meta.cli.main import main

SWEEP = ["sweep", "sndlib/polska", "--algorithm", "sa", "--evaluations", "2000"]


@pytest.mark.parametrize(
    ("flags", "limits"),
    [(["--providers", "1-2, 5,99"], [1, 2, 5, 12]), (["--max-providers", "3"], [1, 2, 3])],
)
def test_limits(capsys, flags, limits):
    assert main([*SWEEP, *flags, "--json"]) == 0
    points = json.loads(capsys.readouterr().out)["points"]
    assert [point["max_providers"] for point in points] == limits
    assert all(len(set(p["assignment"].values())) <= p["max_providers"] for p in points)


def test_table_and_image(capsys, tmp_path):
    assert main([*SWEEP, "--providers", "1-2", "--figure", str(tmp_path / "s.png")]) == 0
    assert "provider limit" in capsys.readouterr().out
    assert (tmp_path / "s.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize("text", ["", "3-1", "two", "0"])
def test_bad_limits(text):
    assert main([*SWEEP, "--providers", text]) == 2
