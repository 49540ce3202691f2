import pytest

import son_meta
from son_meta.cli.main import main


@pytest.mark.parametrize("name", ["new/plan", "plan.xlsx"])
def test_the_template_solves_as_it_is(tmp_path, name):
    assert main(["template", str(tmp_path / name)]) == 0
    instance = son_meta.load(tmp_path / name)
    assert instance.notes == () and instance.access_isp and instance.provider_fee.all()
    result = son_meta.solve(instance, algorithm="tabu", evaluations=1000)
    # The office's access, the factory's circuit, the shop's access, transport and both fees.
    assert result.cost == 370 * 1 + 400 + 20 * 2 + 370 * 0.5 + 50 + 80


@pytest.mark.parametrize(
    ("own", "target"), [("providers.csv", "."), ("a.xlsx", "a.xlsx"), ("a", "a"), ("a", "b.csv")]
)
def test_nothing_is_written_over_or_beside_a_users_file(tmp_path, capsys, own, target):
    (tmp_path / own).write_text("mine")
    assert main(["template", str(tmp_path / target)]) == 2
    assert str(tmp_path) in capsys.readouterr().err
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [(own, "mine")]
