"""Orthogonal wavelet filter banks, designed by symbolic mathematics."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from symbwt.errors import SymbwtError, SymbwtWarning

if TYPE_CHECKING:
    from symbwt.codec.decoder import decode
    from symbwt.codec.encoder import encode
    from symbwt.conventions import Matching
    from symbwt.files.design_file import load
    from symbwt.files.sources import read
    from symbwt.numeric.block_transform import block_transform, inverse_block_transform
    from symbwt.numeric.bwt import bwt_matrix
    from symbwt.numeric.filters import lattice_angles, lattice_filter
    from symbwt.numeric.matching import matched_matrix
    from symbwt.numeric.models import AR1, Autocorrelation
    from symbwt.numeric.subband_transform import inverse_subband_transform, subband_transform
    from symbwt.solvers.descent import Descent, steepest_descent
    from symbwt.solvers.designer import design
    from symbwt.solvers.measures import coding_gain, klt
    from symbwt.solvers.points import StationaryPoint, StationaryPoints
    from symbwt.solvers.result import Design
    from symbwt.solvers.solve import stationary_points

__version__ = "0.1.0"

__all__ = [
    "AR1",
    "Autocorrelation",
    "Descent",
    "Design",
    "Matching",
    "StationaryPoint",
    "StationaryPoints",
    "SymbwtError",
    "SymbwtWarning",
    "block_transform",
    "bwt_matrix",
    "coding_gain",
    "decode",
    "design",
    "encode",
    "inverse_block_transform",
    "inverse_subband_transform",
    "klt",
    "lattice_angles",
    "lattice_filter",
    "load",
    "matched_matrix",
    "read",
    "stationary_points",
    "steepest_descent",
    "subband_transform",
]

# Imported on first use, so that `symbwt derive` can run without the code that it generates.
_HOMES = {
    "codec.decoder": ("decode",),
    "codec.encoder": ("encode",),
    "conventions": ("Matching",),
    "files.design_file": ("load",),
    "files.sources": ("read",),
    "numeric.block_transform": ("block_transform", "inverse_block_transform"),
    "numeric.bwt": ("bwt_matrix",),
    "numeric.filters": ("lattice_angles", "lattice_filter"),
    "numeric.matching": ("matched_matrix",),
    "numeric.models": ("AR1", "Autocorrelation"),
    "numeric.subband_transform": ("inverse_subband_transform", "subband_transform"),
    "solvers.descent": ("Descent", "steepest_descent"),
    "solvers.designer": ("design",),
    "solvers.measures": ("coding_gain", "klt"),
    "solvers.points": ("StationaryPoint", "StationaryPoints"),
    "solvers.result": ("Design",),
    "solvers.solve": ("stationary_points",),
}


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"symbwt.{module}"), name)
    raise AttributeError(f"module 'symbwt' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
