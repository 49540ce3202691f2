"""The bound for large instances, whose messages take a byte or a single for each provider."""
