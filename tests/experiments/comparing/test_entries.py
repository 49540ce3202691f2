import pytest

from son_meta import Entry, InputError
from son_meta.experiments.comparing.entries import numbered, read_entries
from son_meta.host.parameter_file import write_params


def test_labels_parameters_files_and_neighbourhoods(tmp_path):
    path = tmp_path / "r=1.toml"
    write_params(path, "sa", {"r_c": 0.5, "rep_max": 7}, {})
    text = f"sa,sa,=1+1=sa:r_c=0.9,t={path.with_name('t.toml')}:rep_max=9"
    path.with_name("t.toml").write_bytes(path.read_bytes())
    entries = read_entries([*text.split(","), path, "ga:neighbourhoods=reassign=8+swap"])
    assert [entry.label for entry in entries[:5]] == ["sa", "sa#2", "=1+1", "t", str(path)]
    assert [entry.params["r_c"] for entry in entries[2:5]] == [0.9, 0.5, 0.5]
    assert [entry.params["rep_max"] for entry in entries[3:5]] == [9, 7]
    assert entries[5].neighbourhoods == "reassign=8,swap"
    assert read_entries(Entry("sa", params={"r_c": 0.9}))[0].label == "sa:r_c=0.9"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("sa,", "cannot read the entry"),
        ("sa:r_c", "cannot read the entry"),
        ("sa:r_c=0.9,t_0=2", "cannot read the entry 't_0=2'"),
        ("tabo", "did you mean 'tabu'"),
        ("sa:r_c=7", "r_c must be"),
        ("missing.toml", "cannot read"),
        ("\x1b[31m=sa", "cannot be printed"),
    ],
)
def test_a_bad_entry_is_explained(text, words):
    with pytest.raises(InputError, match=words):
        read_entries(text)


def test_numbering_never_repeats_a_name():
    assert numbered(["a", "a#2", "a", "a#3"]) == ["a", "a#2", "a#3", "a#3#2"]
