"""The compiled evaluators and moves. They are the same machine code for every model."""
