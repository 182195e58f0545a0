"""Lifting schemes, integer transforms and biorthogonal banks."""
