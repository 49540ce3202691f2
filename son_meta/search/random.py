"""The random stream of a run: the same numbers from the same seed, compiled or not."""

import ctypes

import numpy as np

from son_meta.native import Ints, compiled

_STEP = np.uint64(0x9E3779B97F4A7C15)
_FIRST = np.uint64(0xBF58476D1CE4E5B9)
_SECOND = np.uint64(0x94D049BB133111EB)


@compiled(inline=True)
class Random:
    """SplitMix64 (Steele, Lea and Flood, 2014)."""

    _state: int

    def __init__(self, seed: int) -> None:
        self._state = (int(seed) + 2**63) % 2**64 - 2**63

    def uniform(self) -> float:
        """Return a number in [0, 1)."""
        self._state, bits = _advance(self._state)
        return bits * 2.0**-53

    def below(self, count: int) -> int:
        """Return a whole number in range(count)."""
        self._state, bits = _advance(self._state)
        if count < 2**31:
            return (bits >> 21) * int(count) >> 32
        return int(bits * 2.0**-53 * count)

    @compiled
    def shuffle(self, values: Ints) -> None:
        """Put an array in random order, in place."""
        for i in range(len(values) - 1, 0, -1):
            k = self.below(i + 1)
            values[i], values[k] = values[k], values[i]


@compiled
def _advance(state: int) -> tuple[int, int]:
    """Return the next state and 53 random bits."""
    z = following = np.uint64(np.int64(state)) + _STEP
    z = (z ^ (z >> np.uint64(30))) * _FIRST
    z = (z ^ (z >> np.uint64(27))) * _SECOND
    z ^= z >> np.uint64(31)
    return int(np.int64(following)), int(np.int64(z >> np.uint64(11)))


def for_python(rng: Random, ahead: list[int]) -> None:
    """Make one stream's draws several times quicker in Python.

    They come first from the end of `ahead`, which the caller may fill from `draw_ahead`.
    """
    field = vars(Random)["_state"]
    state = ctypes.c_uint64.from_buffer(vars(rng)["_block"].memory, 8 * field.offset)
    step, first, second, mask = int(_STEP), int(_FIRST), int(_SECOND), 2**64 - 1

    def bits() -> int:
        z = state.value = (state.value + step) & mask
        z = (z ^ z >> 30) * first & mask
        z = (z ^ z >> 27) * second & mask
        return (z ^ z >> 31) >> 11

    def below(count: int) -> int:
        if count < 2**31:
            return ((ahead.pop() if ahead else bits()) >> 21) * int(count) >> 32
        return int(uniform() * count)

    def uniform() -> float:
        return (ahead.pop() if ahead else bits()) * 2.0**-53

    vars(rng).update(below=below, uniform=uniform)


@compiled(inline=True)
def draw_ahead(rng: Random, bits: Ints) -> None:
    """Make a stream's next draws, for `for_python`: the first goes last."""
    for k in range(len(bits) - 1, -1, -1):
        rng._state, bits[k] = _advance(rng._state)
