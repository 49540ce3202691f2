"""Saving a matplotlib drawing, in which users' text stays text."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Union

from son_meta.errors import InputError
from son_meta.files import StrPath, replacing

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

SUFFIXES = (".png", ".svg", ".pdf")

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
            return
        check_image(path)
        canvas = Figure(figsize=size)
        yield canvas.subplots()
        with replacing(path) as scratch:
            canvas.savefig(scratch, format=Path(path).suffix[1:], dpi=150, bbox_inches="tight")
