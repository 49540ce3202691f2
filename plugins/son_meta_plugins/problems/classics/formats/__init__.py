"""The public file formats of the classic problems."""
