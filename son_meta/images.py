"""Saving a matplotlib drawing, in which users' text stays text."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from son_meta.errors import InputError
from son_meta.files import StrPath, replacing

if TYPE_CHECKING:
    from matplotlib.axes import Axes

SUFFIXES = (".png", ".svg", ".pdf")


def check_image(path: StrPath) -> None:
    if Path(path).suffix.lower() not in SUFFIXES:
        raise InputError(f"{path}: an image's name must end in {', '.join(SUFFIXES)}")


@contextmanager
def image(path: StrPath, size: tuple[float, float]) -> Iterator["Axes"]:
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    check_image(path)
    with rc_context({"text.parse_math": False, "svg.fonttype": "none"}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        canvas = Figure(figsize=size)
        yield canvas.subplots()
        with replacing(path) as scratch:
            canvas.savefig(scratch, format=Path(path).suffix[1:], dpi=150, bbox_inches="tight")
