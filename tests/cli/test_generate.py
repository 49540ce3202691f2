import pytest

import son_meta
from son_meta import load
from son_meta.cli.main import main
from son_meta.overlay import generate


def test_the_file_and_standard_output_hold_the_python_instance(tmp_path, capsys):
    flags = ["generate", "-M", "6", "-N", "4", "--c2", "--partners", "2", "--access-share", "0.5"]
    assert main([*flags, "--out", str(tmp_path / "a.json")]) == main(flags) == 0
    assert capsys.readouterr().out == (tmp_path / "a.json").read_text()
    expected = generate(6, 4, c2=True, partners=2, access_share=0.5)
    assert load(tmp_path / "a.json").digest() == expected.digest()


def test_another_problem_is_written_in_its_own_format(tmp_path, capsys):
    flags = ["generate", "--problem", "gap", "--size", "7", "--param", "agents=2", "--seed", "3"]
    assert main([*flags, "--out", str(tmp_path / "a.txt")]) == main(flags) == 0
    printed = capsys.readouterr()
    assert printed.out == (tmp_path / "a.txt").read_text()
    assert printed.out.startswith("2 7\n") and "--format gap" in printed.err
    expected = son_meta.generate("gap", 7, seed=3, params={"agents": 2})
    assert load(tmp_path / "a.txt", format="gap").digest() == expected.digest()


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--problem tps", "did you mean 'tsp'"),
        ("--problem tsp --size 0", "size must be a whole number, at least 1"),
        ("--problem tsp --size 99999999", "at most 10000"),
        ("--problem tsp -M 5", "--endsystems is only for overlays"),
        ("--problem gap --param agent=2", "did you mean 'agents'"),
        ("--problem maxcut --size 900000 --param degree=900", "edges is above the limit"),
    ],
)
def test_bad_flags_are_refused(flags, message, capsys):
    assert main(["generate", *flags.split()]) == 2
    assert message in capsys.readouterr().err
