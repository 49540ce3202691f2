"""The parts of a comparison: its entries and plan, its store, its standings and its exports."""
