"""`compare`, with its entries and plan, its store, its standings and its exports."""
