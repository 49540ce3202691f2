"""A design laid out as a map or a diagram, once for the figure and for the report."""
