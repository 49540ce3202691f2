import pytest

from son_meta import InputError
from son_meta.reading.text import read_text

WESTERN = "site\nZürich, São Paulo – Île-d’Orléans, GIEßEN 5 € m²\n"


@pytest.fixture
def saved(tmp_path):
    def save(content):
        (tmp_path / "a.csv").write_bytes(content)
        return tmp_path / "a.csv"

    return save


@pytest.mark.parametrize("mark", ["", "\ufeff"])
@pytest.mark.parametrize("codec", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"])
def test_unicode_needs_no_option_and_ignores_one(saved, codec, mark):
    notes, content = [], (mark + WESTERN.replace("\n", "\r\n")).encode(codec)
    assert read_text(saved(content), notes=notes) == WESTERN and notes == []
    assert read_text(saved(content), encoding="cp1251") == WESTERN


def test_western_text_is_assumed_with_a_note(saved):
    notes = []
    assert read_text(saved(WESTERN.encode("cp1252")), notes=notes) == WESTERN
    assert "cp1252" in notes[0]


@pytest.mark.parametrize(
    ("name", "codec"),
    [
        *[("Wrocław", "cp1250"), ("Москва", "cp1251"), ("Zürich", "mac_roman")],
        *[("Zürich", "cp850"), ("東京", "cp932"), ("北京", "gbk"), ("서울", "cp949")],
    ],
)
def test_other_code_pages_are_offered_and_not_guessed(saved, name, codec):
    path = saved(f"site\n{name}\n".encode(codec))
    with pytest.raises(InputError, match=rf"line 2 .*--encoding.*{codec} \('{name}'\)"):
        read_text(path)
    assert read_text(path, encoding=codec) == f"site\n{name}\n"


@pytest.mark.parametrize(
    ("content", "options", "cause"),
    [
        ("Köln\n".encode() + "Zürich".encode("cp1252"), {}, "line 2 is not valid utf-8"),
        (b"one site\nand another\0 one", {}, "line 2 holds a zero byte"),
        (b"a", {"encoding": "klingon"}, "unknown encoding"),
        (b"a", {"encoding": "zip"}, "unknown encoding"),
    ],
)
def test_refusals(saved, content, options, cause):
    with pytest.raises(InputError, match=cause):
        read_text(saved(content), **options)
