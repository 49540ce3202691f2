"""The public name of the quadratic assignment problem, which programs and pickles use."""

from son_meta_plugins.problems.qap import Qap

__all__ = ["Qap"]
