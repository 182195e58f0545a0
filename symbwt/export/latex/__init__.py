"""Prints derivations as LaTeX notes, and as Markdown for notebooks."""
