"""Solvers: nearest to a target matrix, and largest coding gain."""
