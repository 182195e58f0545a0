"""A lifting scheme as C, MATLAB, LaTeX, a table or a figure."""
