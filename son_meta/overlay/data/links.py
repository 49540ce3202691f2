"""Access prices where each endsystem reaches few providers, kept without their M×N matrix."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from son_meta.native import FloatMatrix, Floats


@dataclass(frozen=True, eq=False)
class Links:
    """Reads as a matrix that is infinite where it has no link: by a slice of rows, or by cells."""

    shape: tuple[int, int]
    cells: NDArray[np.int32]
    """Each link's place in the flattened matrix, in ascending order."""
    prices: Floats

    def __len__(self) -> int:
        return self.shape[0]

    def __getitem__(self, index: slice | tuple[Any, Any]) -> Any:
        width = self.shape[1]
        if isinstance(index, slice):
            first, last, _ = index.indices(len(self))
            own = slice(*self._places([first * width, last * width]))
            block = np.full((last - first) * width, np.inf)
            block[self.cells[own] - first * width] = self.prices[own]
            return block.reshape(-1, width)
        cells = np.asarray(index[0], np.int64) * width + index[1]
        if not len(self.cells):
            return np.full(cells.shape, np.inf)
        places = np.minimum(self._places(cells), len(self.cells) - 1)
        return np.where(self.cells[places] == cells, self.prices[places], np.inf)

    def _places(self, cells: Any) -> Any:
        # For any wider type, NumPy would first convert all the cells.
        return self.cells.searchsorted(np.asarray(cells, np.int32))


Prices = FloatMatrix | Links


def stated(prices: Prices) -> Floats:
    """Return the prices row by row, with or without the infinite ones."""
    return prices.prices if isinstance(prices, Links) else prices.ravel()


def pinned(prices: Prices, homes: NDArray[np.int64]) -> Prices:
    """Return the prices with only that link left in each row whose home is not -1."""
    if isinstance(prices, Links):
        rows, columns = np.divmod(prices.cells, prices.shape[1])
        kept = (homes[rows] < 0) | (homes[rows] == columns)
        return Links(prices.shape, prices.cells[kept], prices.prices[kept])
    kept = (homes[:, None] < 0) | (homes[:, None] == np.arange(prices.shape[1]))
    return np.where(kept, prices, np.inf)


class Matrix:
    """A field that may hold `Links`. They become a matrix, for good, once someone asks for it."""

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, instance: object, owner: type) -> Any:
        if instance is None:
            return self
        state = vars(instance)
        if isinstance(links := state[self._name], Links):
            state.update(
                dict.fromkeys([key for key in list(state) if state[key] is links], links[:])
            )
        return state[self._name]

    def __set__(self, instance: object, value: Prices) -> None:
        vars(instance)[self._name] = value
