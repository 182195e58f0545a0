"""A kernel comes in, and its text in Python, MATLAB or C goes out."""
