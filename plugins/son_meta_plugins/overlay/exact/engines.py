"""The integer engines, and the choice between them."""

import importlib.util
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from son_meta import Bools, InputError
from son_meta.overlay import Instance
from son_meta_plugins.overlay.exact import highs, toulbar2
from son_meta_plugins.overlay.exact.remainder import Answer, Limits, Remainder, Size


class Engine(NamedTuple):
    name: str
    solve: Callable[[Remainder, Limits], Answer]
    memory: Callable[[Size], float]

    def bytes_needed(self, instance: Instance, choices: Bools) -> float:
        return self.memory(Size.of(instance, choices))


ENGINES = {
    "highs": Engine("HiGHS", highs.solve, highs.bytes_needed),
    "toulbar2": Engine("toulbar2", toulbar2.solve, toulbar2.bytes_needed),
}


def choose_engine(name: str, instance: Instance) -> Engine:
    """Left to choose, take toulbar2 if it is installed, but HiGHS under capacities."""
    # It is not imported here, because it takes over signals and may end the process.
    installed = importlib.util.find_spec("pytoulbar2") is not None
    if name == "toulbar2" and not installed:
        raise InputError(
            'pytoulbar2 is not installed; in the son-meta checkout run: pip install ".[exact]" '
            "(on Linux or an ARM Mac; elsewhere use engine=highs)"
        )
    if name == "auto":
        name = "toulbar2" if installed and np.isinf(instance.provider_capacity).all() else "highs"
    return ENGINES[name]
