"""The mathematics as SymPy objects: lattices, trees, matrices, and whole derivations."""

from symbwt.symbolic.derivation import Derivation, Step
from symbwt.symbolic.lattice import angle_symbols, highpass, lattice_derivation, lowpass
from symbwt.symbolic.tree import bwt_matrix, subband_tree
from symbwt.symbolic.trig import fourier_form

__all__ = [
    "Derivation",
    "Step",
    "angle_symbols",
    "bwt_matrix",
    "fourier_form",
    "highpass",
    "lattice_derivation",
    "lowpass",
    "subband_tree",
]
