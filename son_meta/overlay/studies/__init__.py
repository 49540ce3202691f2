"""Questions about an instance that take more than one solve, or none."""
