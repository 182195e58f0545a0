"""The mathematics as SymPy objects: lattices, matrices, derivations, and your own problem."""

from typing import TYPE_CHECKING

from symbwt.core.lazy import lazy_names

if TYPE_CHECKING:
    from symbwt.export.printers.python import print_module as print_module
    from symbwt.problem.blocks import band_variance as band_variance
    from symbwt.problem.blocks import coding_gain as coding_gain
    from symbwt.problem.blocks import frequency_response as frequency_response
    from symbwt.problem.blocks import matched_matrix as matched_matrix
    from symbwt.problem.blocks import moment as moment
    from symbwt.problem.blocks import power_response as power_response
    from symbwt.problem.blocks import pulse_distance as pulse_distance
    from symbwt.problem.blocks import sobolev_exponent as sobolev_exponent
    from symbwt.problem.blocks import stopband_energy as stopband_energy
    from symbwt.problem.blocks import stopband_peak as stopband_peak
    from symbwt.problem.blocks import target_symbols as target_symbols
    from symbwt.problem.families import Biorthogonal as Biorthogonal
    from symbwt.problem.families import Orthogonal as Orthogonal
    from symbwt.problem.problem import Problem as Problem
    from symbwt.problem.shipped.ar1 import ar1_derivation as ar1_derivation
    from symbwt.problem.shipped.inversion import inversion_derivation as inversion_derivation
    from symbwt.symbolic.derivation import Check as Check
    from symbwt.symbolic.derivation import Derivation as Derivation
    from symbwt.symbolic.derivation import Step as Step
    from symbwt.symbolic.lattice import angle_symbols as angle_symbols
    from symbwt.symbolic.lattice import highpass as highpass
    from symbwt.symbolic.lattice import lattice_derivation as lattice_derivation
    from symbwt.symbolic.lattice import lowpass as lowpass
    from symbwt.symbolic.lattice import tap_symbols as tap_symbols
    from symbwt.symbolic.notes.cdf import cdf_derivation as cdf_derivation
    from symbwt.symbolic.notes.cdf import cdf_filters as cdf_filters
    from symbwt.symbolic.notes.daubechies import daubechies_filters as daubechies_filters
    from symbwt.symbolic.notes.daubechies import moments_derivation as moments_derivation
    from symbwt.symbolic.notes.gain import gain_derivation as gain_derivation
    from symbwt.symbolic.notes.shears import shears_derivation as shears_derivation
    from symbwt.symbolic.tree import bwt_matrix as bwt_matrix
    from symbwt.symbolic.tree import subband_tree as subband_tree
    from symbwt.symbolic.trig import fourier_form as fourier_form
    from symbwt.symbolic.trig import vanishes as vanishes
    from symbwt.symbolic.variances import band_variances as band_variances

__all__, __getattr__, __dir__ = lazy_names(__name__)
