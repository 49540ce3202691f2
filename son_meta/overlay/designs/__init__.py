"""Priced designs, and what is written or drawn of them."""
