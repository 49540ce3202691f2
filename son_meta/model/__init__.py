"""Problems stated as a shape, data and an objective, from which moves and deltas are derived."""
