"""Lower bounds on the cost of a design."""

from son_meta.overlay.bounds.stepper import LowerBound, lower_bound

__all__ = ["LowerBound", "lower_bound"]
