"""Pluggable metaheuristics at the speed of C, and a solver for overlay network design."""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from son_meta.errors import InfeasibleError, InputError, PluginError, SonMetaError
    from son_meta.experiments.compare import Comparison, Entry, compare
    from son_meta.experiments.reproduce import reproduce
    from son_meta.experiments.tune import tune
    from son_meta.host.hooks import Algorithm, NeighbourhoodType, ProblemType, Reader, hookimpl
    from son_meta.host.listing import list_plugins
    from son_meta.host.loading import load
    from son_meta.host.parameters import Param
    from son_meta.host.registry import register
    from son_meta.host.running import solve
    from son_meta.host.scaffold import new_plugin
    from son_meta.native import Bools, FloatMatrix, Floats, IntMatrix, Ints, compiled
    from son_meta.search.evaluator import Evaluator, Move, Neighbourhood
    from son_meta.search.observer import Observer, Progress
    from son_meta.search.problem import Problem
    from son_meta.search.random import Random
    from son_meta.search.result import Interrupted, Result
    from son_meta.search.search import Search
    from son_meta.search.simple import SimpleProblem

# Names load on first use, so that `son-meta --help` and plugins import only what they need.
_HOMES = {
    "errors": ("InfeasibleError", "InputError", "PluginError", "SonMetaError"),
    "experiments.compare": ("Comparison", "Entry", "compare"),
    "experiments.reproduce": ("reproduce",),
    "experiments.tune": ("tune",),
    "host.hooks": ("Algorithm", "NeighbourhoodType", "ProblemType", "Reader", "hookimpl"),
    "host.listing": ("list_plugins",),
    "host.loading": ("load",),
    "host.parameters": ("Param",),
    "host.registry": ("register",),
    "host.running": ("solve",),
    "host.scaffold": ("new_plugin",),
    "native": ("Bools", "FloatMatrix", "Floats", "IntMatrix", "Ints", "compiled"),
    "search.evaluator": ("Evaluator", "Move", "Neighbourhood"),
    "search.observer": ("Observer", "Progress"),
    "search.problem": ("Problem",),
    "search.random": ("Random",),
    "search.result": ("Interrupted", "Result"),
    "search.search": ("Search",),
    "search.simple": ("SimpleProblem",),
}

__all__ = [
    "Algorithm",
    "Bools",
    "Comparison",
    "Entry",
    "Evaluator",
    "FloatMatrix",
    "Floats",
    "InfeasibleError",
    "InputError",
    "IntMatrix",
    "Interrupted",
    "Ints",
    "Move",
    "Neighbourhood",
    "NeighbourhoodType",
    "Observer",
    "Param",
    "PluginError",
    "Problem",
    "ProblemType",
    "Progress",
    "Random",
    "Reader",
    "Result",
    "Search",
    "SimpleProblem",
    "SonMetaError",
    "compare",
    "compiled",
    "hookimpl",
    "list_plugins",
    "load",
    "new_plugin",
    "register",
    "reproduce",
    "solve",
    "tune",
]


def __getattr__(name: str) -> Any:
    for home, names in _HOMES.items():
        if name in names:
            return getattr(importlib.import_module(f"{__name__}.{home}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
