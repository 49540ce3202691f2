"""Solvers for the overlay problem alone."""
