"""Lower bounds on the cost of a design."""

from son_meta.overlay.bounds.lower_bound import LowerBound, bound_within

__all__ = ["LowerBound", "bound_within"]
