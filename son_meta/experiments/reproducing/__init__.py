"""`reproduce`, with the paper's experiments and numbers."""
