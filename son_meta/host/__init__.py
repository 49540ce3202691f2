"""Plugin discovery, parameter declarations, and running one algorithm."""
