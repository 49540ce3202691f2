from son_meta import load
from son_meta.cli.main import main
from son_meta.overlay import generate


def test_the_file_and_standard_output_hold_the_python_instance(tmp_path, capsys):
    flags = ["generate", "-M", "6", "-N", "4", "--c2", "--partners", "2", "--access-share", "0.5"]
    assert main([*flags, "--out", str(tmp_path / "a.json")]) == main(flags) == 0
    assert capsys.readouterr().out == (tmp_path / "a.json").read_text()
    expected = generate(6, 4, c2=True, partners=2, access_share=0.5)
    assert load(tmp_path / "a.json").digest() == expected.digest()
