"""Saving a matplotlib drawing, in which users' text stays text."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Union

from son_meta.errors import InputError
from son_meta.files import StrPath, replacing

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

SUFFIXES = (".png", ".svg", ".pdf")
_PLAIN_FACES = ("sanscjk", "yahei", "msyh", "pingfang", "hiragino", "yugoth", "gothic", "sans")
"""Parts of file names, for the fonts to try first."""

Canvas = Union[StrPath, "Figure"]
"""A file to save a drawing in, or an empty figure to draw it on."""


def check_image(path: StrPath) -> None:
    if Path(path).suffix.lower() not in SUFFIXES:
        raise InputError(f"{path}: an image's name must end in {', '.join(SUFFIXES)}")


@contextmanager
def plain_text() -> Iterator[None]:
    from matplotlib import rc_context

    with rc_context({"text.parse_math": False, "svg.fonttype": "none"}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


@contextmanager
def image(path: Canvas, size: tuple[float, float]) -> Iterator["Axes"]:
    from matplotlib.figure import Figure

    with plain_text():
        if isinstance(path, Figure):
            path.set_size_inches(size)
            yield path.subplots()
            _add_fonts(path)
            return
        check_image(path)
        canvas = Figure(figsize=size)
        yield canvas.subplots()
        _add_fonts(canvas)
        with replacing(path) as scratch:
            canvas.savefig(scratch, format=Path(path).suffix[1:], dpi=150, bbox_inches="tight")


def _add_fonts(canvas: "Figure") -> None:
    """Give text the installed fonts that have what the usual one lacks, such as Chinese."""
    from matplotlib import font_manager as fonts
    from matplotlib.text import Text

    texts = [text for text in canvas.findobj(Text) if not text.get_text().isascii()]
    missing = {ord(character) for text in texts for character in text.get_text()} - {ord("\n")}
    missing -= fonts.get_font(fonts.findfont(fonts.FontProperties())).get_charmap().keys()
    families = []
    # Matplotlib's own list of fonts is from the day that it was first run.
    for file in sorted(fonts.findSystemFonts() if missing else (), key=_preference):
        with suppress(OSError, RuntimeError, ValueError):  # Bitmap fonts do not load.
            font = fonts.get_font(file)
            if found := missing & font.get_charmap().keys():
                fonts.fontManager.addfont(file)
                families.append(font.family_name)
                missing -= found
        if not missing:
            break
    for text in texts:
        text.set_fontfamily([*text.get_fontfamily(), *families])


def _preference(file: str) -> tuple[int, bool, str]:
    name = Path(file).stem.lower()
    rank = next((k for k, part in enumerate(_PLAIN_FACES) if part in name), len(_PLAIN_FACES))
    return rank, "regular" not in name, name
