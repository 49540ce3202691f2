"""What results need in a notebook: HTML tables, data frames and a line of progress."""
