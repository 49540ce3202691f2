"""The parts of a tuning: its space, trials, stored study and validation."""
