"""The search for designs that also choose routes: under transport offers, relay fees or delays."""

_INDICES_FROM_ZERO = True
"""In compiled code here, no computed index counts from the end, so none is tested for it."""
