"""The shipped derivations, from which `generated/` and the LaTeX notes are printed."""
