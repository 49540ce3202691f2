import json
import runpy

import pytest

import son_meta
from son_meta.cli.main import main
from son_meta.display.console import out
from son_meta.host.registry import registry
from son_meta.testing.subjects import Subject, subjects_named
from tests.installing import install

pytestmark = pytest.mark.usefixtures("fresh_registry")

ODD = '''
from typing import Annotated
from son_meta import Algorithm, Param, hookimpl

def odd(search, heat: Annotated[float, Param("[red]hot", low=0, high=1e999, tune=(1, 9))] = 2):
    """Claims \\x1b[2J too much."""
    search.report_bound(search.cost)

@hookimpl
def son_meta_algorithms():
    return [Algorithm("odd", odd)]
'''


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "odd.py").write_text(ODD)
    (tmp_path / "bad.py").write_text("import no_such_library")


def document(capsys, *arguments, status=0):
    capsys.readouterr()
    assert main([*arguments, "--json"]) == status
    return json.loads(capsys.readouterr().out)


def test_a_new_plugin_installs_and_is_listed_checked_and_solving(tmp_path, capsys):
    assert main(["plugins", "new", "My-idea", "--dir", "ideas/idea"]) == 0
    assert "pip install -e ./ideas/idea" in capsys.readouterr().out
    install(tmp_path / "ideas/idea", tmp_path / "site")
    registry.cache_clear()

    listed = {entry["name"]: entry for entry in document(capsys, "plugins", "list")["algorithms"]}
    assert listed["My-idea"]["origin"] == "son-meta-my-idea 0.1.0"
    verdicts = document(capsys, "plugins", "check", "My-idea")["verdicts"]
    assert [verdict["status"] for verdict in verdicts] == ["passed"] * 7
    result = document(capsys, "solve", "sndlib/abilene", "--algorithm", "My-idea")
    assert result["cost"] < result["trace"][0][2]
    tests = runpy.run_path("ideas/idea/test_son_meta_my_idea.py")
    tests["test_it_improves_on_its_start"]()
    tests["test_it_conforms"]()


@pytest.mark.parametrize(
    "name", ["", "9lives", "a b", "../up", "end-", 'q"', "naïve", "x" * 61, "sa", "qap", "plugins"]
)
def test_a_bad_or_taken_name_is_refused(name, tmp_path):
    assert main(["plugins", "new", name, "--dir", "fresh"]) == 2
    assert not (tmp_path / "fresh").exists()


def test_only_a_new_or_empty_folder_is_written(tmp_path):
    (tmp_path / "idea").mkdir()
    source = son_meta.new_plugin("idea")
    source.write_text("my work")
    for folder in ("idea", ".", "odd.py", "odd.py/inside"):
        assert main(["plugins", "new", "idea", "--dir", folder]) == 2
    assert source.read_text() == "my work"


def test_the_list_has_origins_defaults_ranges_and_failures(capsys):
    listing = document(capsys, "plugins", "list", "--plugin", "odd.py", "--plugin", "bad.py")
    odd = next(entry for entry in listing["algorithms"] if entry["name"] == "odd")
    assert odd["origin"] == "file"
    expected = {"name": "heat", "default": 2, "low": 0, "high": None, "tuning_range": [1, 9]}
    assert expected.items() <= odd["parameters"][0].items()
    assert ("swap", "qap") in {(e["name"], e["problem"]) for e in listing["neighbourhoods"]}
    assert {"overlay", "qap"} <= {entry["name"] for entry in listing["problems"]}
    assert "qaplib" in {entry["name"] for entry in listing["readers"]}
    assert "no_such_library" in listing["failures"][0]


def test_the_list_fits_80_columns_and_keeps_text_as_text(capsys, monkeypatch):
    monkeypatch.setattr(out, "_width", 80)
    assert main(["plugins", "list", "--plugin", "odd.py"]) == 0
    text = capsys.readouterr().out
    assert max(len(line) for line in text.splitlines() if "odd.py" not in line) <= 80
    assert "\x1b" not in text
    for words in ("heat=2.0", "[red]hot", "tuned from 1 to 9", "local_search=true", "t_0=auto"):
        assert words in text


def test_check_takes_a_file_and_exits_with_1_naming_the_rule(capsys):
    assert main(["plugins", "check", "odd.py"]) == 1
    assert "FAILED  true bound" in capsys.readouterr().out


def test_check_fails_a_plugin_that_does_not_load(capsys):
    assert main(["plugins", "check", "missing"]) == 2
    assert main(["plugins", "check", "bad.py"]) == 1
    assert main(["plugins", "check", "mine", "--plugin", "bad.py"]) == 1
    assert "no_such_library" in capsys.readouterr().err


def test_what_a_plugin_prints_stays_out_of_the_json(capsys, tmp_path):
    chatty = ODD.replace("search.report_bound(search.cost)", "print('searching')")
    (tmp_path / "chatty.py").write_text(f"{chatty}\nprint('loading')")
    command = ["solve", "sndlib/polska", "--plugin", "chatty.py", "--algorithm", "odd"]
    assert main([*command, "--json"]) == 0
    printed = capsys.readouterr()
    assert json.loads(printed.out)["algorithm"] == "odd"
    assert "loading\n" in printed.err
    assert "searching\n" in printed.err
    assert main(command) == 0
    assert "searching\n" in capsys.readouterr().out


def test_a_new_problem_passes_its_own_tests(capsys):
    assert main(["plugins", "new", "my-sack", "--problem"]) == 0
    assert "example.my-sack" in capsys.readouterr().out
    son_meta.register("my-sack/son_meta_my_sack.py")
    tests = runpy.run_path("my-sack/test_son_meta_my_sack.py")
    assert len([test() for name, test in tests.items() if name.startswith("test_")]) == 3


def test_a_file_with_a_model_needs_only_samples(tmp_path, capsys):
    source = (
        son_meta.new_plugin("sack", problem=True).read_text().partition("@son_meta.hookimpl")[0]
    )
    (tmp_path / "bare.py").write_text(source.replace("def samples", "def other"))
    assert main(["plugins", "check", "bare.py"]) == 1
    assert "add a function `samples`" in capsys.readouterr().err

    (tmp_path / "sack.py").write_text(source)
    son_meta.register("sack.py")
    assert Subject("problem", "sack", "sack") in subjects_named("sack.py")
