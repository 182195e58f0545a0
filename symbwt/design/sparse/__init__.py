"""Banks, and trees of banks, under which some data has few large coefficients."""
