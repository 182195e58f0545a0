"""The shipped derivations that are stated as a `Problem`, or rest on one that is."""
