"""The matrix that an inversion aims at: given outright, read from a file, or named."""

import os
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from symbwt.banks.stock import dct_matrix
from symbwt.core.arrays import FloatArray, finite_array
from symbwt.core.checks import check_size
from symbwt.core.errors import SymbwtError, brief, warn
from symbwt.data.measures import klt
from symbwt.data.models import AR1, Model, parse_model
from symbwt.data.readers.matrices import read_matrix
from symbwt.data.readers.options import DEFAULTS, ReadOptions
from symbwt.design.inversion.nearest import MAX_SIZE

_DEFAULT_SIZE = 8
_LARGEST_ENTRY = 1e150
_ORTHOGONAL_WITHIN = 1e-6


@dataclass(frozen=True, eq=False)
class Target:
    """A checked target.

    Attributes
    ----------
    is_named : bool
        The DCT or a model's KLT, whose rows are in the order that the fixed matching is for.
    model : Model or None
        The model whose KLT this is.
    definition : callable or None
        Works the matrix out again at mpmath's working precision, where it has a definition.
    """

    matrix: FloatArray
    is_named: bool = False
    model: Model | None = None
    definition: Callable[[], Any] | None = None

    def precise(self) -> NDArray[np.object_]:
        """The entries as mpmath numbers: by their definition, or else the doubles themselves."""
        from mpmath import mp

        matrix = self.definition() if self.definition else mp.matrix(self.matrix.tolist())
        return np.array(matrix.tolist(), dtype=object)


def as_target(target: Any, size: int | None, options: ReadOptions = DEFAULTS) -> Target:
    """Resolve a matrix, a path, "dct", "ar1:RHO" or a model. Only the named ones need `size`."""
    if isinstance(target, Target):
        return target
    model = parse_model(target) if isinstance(target, str) else target
    is_dct = isinstance(target, str) and target.lower() == "dct"
    if not is_dct and not isinstance(model, Model):
        if isinstance(target, str | os.PathLike):
            return _checked(read_matrix(target, options), os.fspath(target), size)
        return _checked(target, "the target", size)
    size = _DEFAULT_SIZE if size is None else size
    check_size(size, MAX_SIZE)
    if not isinstance(model, Model):
        return Target(dct_matrix(size), True, None, partial(_precise_dct, size))
    definition = (
        partial(_precise_klt, model, size) if isinstance(model, AR1) and model.rho else None
    )
    return Target(klt(model, size), True, model, definition)


def _checked(values: Any, name: str, size: int | None) -> Target:
    matrix = finite_array(values, name)
    sizes = [2**k for k in range(1, MAX_SIZE.bit_length())]
    if matrix.shape not in [(n, n) for n in sizes]:
        raise SymbwtError(
            f"{name} has shape {matrix.shape}; give a square matrix of size "
            f"{', '.join(map(str, sizes[:-1]))} or {MAX_SIZE}"
        )
    if size is not None and not np.array_equal(size, len(matrix)):
        raise SymbwtError(f"{name} has size {len(matrix)}, not {brief(size)}; leave the size out")
    if np.abs(matrix).max() > _LARGEST_ENTRY:
        raise SymbwtError(f"{name} has entries too large to square; scale it down")
    deviation = np.abs(matrix @ matrix.T - np.eye(len(matrix))).max()
    if deviation > _ORTHOGONAL_WITHIN:
        warn(
            f"{name} is not orthogonal (its rows' products are off by {deviation:.2g}), so no "
            "bank can match it exactly; it is solved as it stands"
        )
    return Target(matrix)


def _precise_dct(size: int) -> Any:
    from mpmath import mp

    cosines = [
        mp.matrix([[mp.cospi(k * (j + mp.mpf(0.5)) / size) for j in range(size)]])
        for k in range(size)
    ]
    return mp.matrix([list(cosine / mp.norm(cosine)) for cosine in cosines])


def _precise_klt(model: AR1, size: int) -> Any:
    from mpmath import mp

    rho = mp.mpf(repr(model.rho))  # the decimal that was typed, not its nearest double
    lags = [[rho ** abs(i - j) for j in range(size)] for i in range(size)]
    vectors = mp.eigsy(mp.matrix(lags))[1].T.tolist()[::-1]
    return mp.matrix([[mp.sign(vector[0]) * entry for entry in vector] for vector in vectors])
