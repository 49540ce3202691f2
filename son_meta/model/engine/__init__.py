"""The compiled evaluators and moves. They are the same machine code for every model."""

_INDICES_FROM_ZERO = True
"""In compiled code here, no computed index counts from the end, so none is tested for it."""
