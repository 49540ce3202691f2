import pytest

from son_meta import InputError
from son_meta.host.parameter_file import read_params, write_params

SA = ("sa", {"t_0": "0.14x", "r_c": 0.7, "rep_max": "0.2x"})


@pytest.fixture
def first_version(request):
    return request.config.rootpath / "tests/fixtures/params-1.toml"


def test_the_first_version_opens(first_version):
    assert read_params(first_version) == SA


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
        ("params/1", "params/2", "format is 'son-meta-params/2', but this version reads"),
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
