"""Algorithms that know no problem."""
