"""Wavelet filter banks, designed by symbolic mathematics."""

from importlib import import_module
from typing import TYPE_CHECKING

from symbwt.core.lazy import lazy_names

if TYPE_CHECKING:
    from symbwt.banks.bank import FilterBank as FilterBank
    from symbwt.banks.bwt import bwt_matrix as bwt_matrix
    from symbwt.banks.conventions import Matching as Matching
    from symbwt.banks.lattice import lattice_angles as lattice_angles
    from symbwt.banks.lattice import lattice_filter as lattice_filter
    from symbwt.banks.matching import matched_matrix as matched_matrix
    from symbwt.banks.transforms.block import block_transform as block_transform
    from symbwt.banks.transforms.block import inverse_block_transform as inverse_block_transform
    from symbwt.banks.transforms.subband import (
        inverse_subband_transform as inverse_subband_transform,
    )
    from symbwt.banks.transforms.subband import subband_transform as subband_transform
    from symbwt.certify.proof import Proof as Proof
    from symbwt.certify.verify import verify as verify
    from symbwt.codec.decoder import decode as decode
    from symbwt.codec.encoder import encode as encode
    from symbwt.core.errors import SymbwtError as SymbwtError
    from symbwt.core.errors import SymbwtWarning as SymbwtWarning
    from symbwt.data.measures import coding_gain as coding_gain
    from symbwt.data.measures import klt as klt
    from symbwt.data.models import AR1 as AR1
    from symbwt.data.models import Autocorrelation as Autocorrelation
    from symbwt.data.readers.sources import read as read
    from symbwt.design.designer import design as design
    from symbwt.design.inversion.descent import Descent as Descent
    from symbwt.design.inversion.descent import steepest_descent as steepest_descent
    from symbwt.design.inversion.points import StationaryPoint as StationaryPoint
    from symbwt.design.inversion.points import StationaryPoints as StationaryPoints
    from symbwt.design.inversion.solve import stationary_points as stationary_points
    from symbwt.design.lifting.biorthogonal import design_biorthogonal as design_biorthogonal
    from symbwt.design.lifting.factor import lifting_scheme as lifting_scheme
    from symbwt.design.lifting.scheme import LiftingScheme as LiftingScheme
    from symbwt.design.result import Design as Design
    from symbwt.design.sparse.basis import Basis as Basis
    from symbwt.design.sparse.fitter import fit as fit
    from symbwt.export.stored.load import load as load

__version__ = "0.2.0"

__all__, __getattr__, __dir__ = lazy_names(__name__)

# `design` names both a function and a folder. Python binds a folder to its name when it first
# imports it, so that is done now, and undone.
import_module("symbwt.design")
del globals()["design"]
