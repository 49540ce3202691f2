import json

import pytest

import son_meta
from son_meta import InputError
from son_meta.cli.main import main
from son_meta.experiments.comparing.entries import read_entries
from son_meta.host.parameter_file import read_params, write_params
from son_meta.overlay import generate

SA = ("sa", {"t_0": "0.14x", "r_c": 0.7, "rep_max": "0.2x"}, None)
MIX = {"reassign": 1.0, "swap": 0.25}


@pytest.fixture
def first_version(request):
    return request.config.rootpath / "tests/fixtures/params-1.toml"


def test_the_first_version_opens(first_version):
    assert read_params(first_version) == SA


@pytest.fixture
def second_version(request):
    return request.config.rootpath / "tests/fixtures/params-2.toml"


def test_the_second_version_opens_and_is_written_for_a_mix(second_version, tmp_path):
    assert read_params(second_version) == ("sa", SA[1] | {"fit": True}, MIX)
    write_params(tmp_path / "p.toml", "sa", SA[1], {}, MIX)
    assert read_params(tmp_path / "p.toml") == (*SA[:2], MIX)


def test_its_mix_is_used_unless_another_is_given(second_version, tmp_path, capsys):
    generate(6, 4).save(instance := tmp_path / "a.json")
    assert son_meta.solve(instance, params=second_version, evaluations=99).neighbourhoods == MIX
    command = ["solve", str(instance), "--params", str(second_version), "--evaluations", "99"]
    for flags, mix in ((["--param", "r_c=0.5"], MIX), (["--neighbourhoods", "swap"], {"swap": 1})):
        assert main([*command, *flags, "--json"]) == 0
        assert json.loads(capsys.readouterr().out)["neighbourhoods"] == mix
    entries = read_entries(f"{second_version},{second_version}:neighbourhoods=swap")
    assert [entry.neighbourhoods for entry in entries] == [MIX, "swap"]


@pytest.mark.parametrize("weight", ["0", "-1", "nan", "true", '"1"', "[1]"])
def test_a_bad_weight_is_named(second_version, tmp_path, weight):
    (tmp_path / "p.toml").write_text(second_version.read_text().replace("0.25", weight))
    with pytest.raises(InputError, match=r"p\.toml: the weight of neighbourhood swap must be"):
        read_params(tmp_path / "p.toml")


def test_what_is_written_is_read(tmp_path):
    write_params(tmp_path / "p.toml", "sa", SA[1] | {"t_f": None}, {"instances": ['"\n\udcff']})
    assert read_params(tmp_path / "p.toml") == SA


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("newline", ["\r\n", "\r"])
def test_it_survives_editors(first_version, tmp_path, encoding, newline):
    text = "# Zürich\n" + first_version.read_text()
    (tmp_path / "p.toml").write_text(text, encoding=encoding, newline=newline)
    assert read_params(tmp_path / "p.toml") == SA


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("params/1", "params/3", "format is 'son-meta-params/3', but this version reads"),
        ("[params]", "[neighbourhoods]\nswap = 1\n[params]", "needs format = .*params/2"),
        ("format =", "# format =", "begins with format ="),
        ("[params]", "[parms]", "did you mean 'params'"),
        ("r_c = 0.7", "r_c = 7", "r_c must be a number, above 0 and below 1"),
        ("r_c = 0.7", "r_c = 0,7", "not valid TOML.* line"),
    ],
)
def test_a_fault_is_named(first_version, tmp_path, old, new, message):
    (tmp_path / "p.toml").write_text(first_version.read_text().replace(old, new, 1))
    with pytest.raises(InputError, match=f"p.toml: .*{message}"):
        read_params(tmp_path / "p.toml")
