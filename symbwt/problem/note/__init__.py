"""A problem's derivation, written as the appendix of a paper."""
