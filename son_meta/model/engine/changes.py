"""The items' values, and the changes to them that a move would make."""

import numpy as np

from son_meta.native import Floats, Ints, compiled


@compiled(inline=True)
class Changes:
    free: int
    """The value of an item that is not placed: one above all others."""
    values: Ints
    trial: Ints
    """The values after the move."""
    items: Ints
    """Those that it changes."""
    count: int
    amounts: Floats
    """What it adds to the objective, and to each constraint's violation."""

    def __init__(self, size: int, choices: int, channels: int) -> None:
        self.free, self.amounts = choices, np.zeros(channels)
        self.values, self.trial, self.items = np.zeros((3, size), np.int64)

    def reset(self) -> None:
        for k in range(self.count):
            self.trial[self.items[k]] = self.values[self.items[k]]
        self.count = 0

    def stage(self, item: int, value: int) -> None:
        """Add a change, at most one for each item."""
        if value != self.values[item]:
            self.trial[item], self.items[self.count] = value, item
            self.count += 1

    def commit(self) -> None:
        for k in range(self.count):
            self.values[self.items[k]] = self.trial[self.items[k]]
        self.count = 0
