"""Orthogonal wavelet filter banks, designed by symbolic mathematics."""

from symbwt.errors import SymbwtError, SymbwtWarning

__version__ = "0.1.0"

__all__ = ["SymbwtError", "SymbwtWarning"]
