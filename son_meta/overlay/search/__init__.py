"""The compiled search under linear prices: its state, its moves and a first design."""
