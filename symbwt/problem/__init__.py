"""A problem of the user's own: a statement in SymPy comes in, and a `Solution` goes out."""
