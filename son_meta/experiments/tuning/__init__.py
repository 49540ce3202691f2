"""`tune`, with its space, trials, stored study and validation."""
