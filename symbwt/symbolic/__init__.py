"""The mathematics as SymPy objects: lattices, trees, matrices, and whole derivations."""

from symbwt.symbolic.ar1 import ar1_derivation
from symbwt.symbolic.daubechies import daubechies_filters, moments_derivation
from symbwt.symbolic.derivation import Derivation, Step
from symbwt.symbolic.gain import gain_derivation
from symbwt.symbolic.inversion import inversion_derivation
from symbwt.symbolic.lattice import angle_symbols, highpass, lattice_derivation, lowpass
from symbwt.symbolic.tree import bwt_matrix, subband_tree
from symbwt.symbolic.trig import fourier_form
from symbwt.symbolic.variances import band_variances

__all__ = [
    "Derivation",
    "Step",
    "angle_symbols",
    "ar1_derivation",
    "band_variances",
    "bwt_matrix",
    "daubechies_filters",
    "fourier_form",
    "gain_derivation",
    "highpass",
    "inversion_derivation",
    "lattice_derivation",
    "lowpass",
    "moments_derivation",
    "subband_tree",
]
