"""A matplotlib figure that a notebook shows with no help from pyplot."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator

from son_meta.images import plain_text

_STYLE: Any = {"axes.spines.top": False, "axes.spines.right": False, "grid.alpha": 0.25}


class Picture(Figure):
    def savefig(self, *target: Any, **options: Any) -> None:
        options.setdefault("bbox_inches", "tight")
        with plain_text():  # Ticks get their labels only now.
            super().savefig(*target, **options)

    def _repr_png_(self) -> bytes:
        image = io.BytesIO()
        self.savefig(image, format="png")
        return image.getvalue()


@contextmanager
def drawing(size: tuple[float, float]) -> Iterator[Figure]:
    with plain_text(), rc_context(_STYLE | {"axes.grid": True}):
        yield Picture(size, layout="constrained")


def logarithmic_x(axes: Axes) -> None:
    """Call it after drawing. matplotlib's own labels are mathematics, which is switched off."""
    axes.set_xscale("log")
    axes.xaxis.set_major_formatter("{x:,.9g}")
    axes.xaxis.set_minor_formatter("")
    low, high = axes.get_xlim()
    if high < 100 * low:
        axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
