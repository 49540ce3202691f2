"""Readers and writers of overlay instances."""
