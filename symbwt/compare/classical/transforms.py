"""The matrices of block transform coding, and what a stream has to say about each."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.fft import dst
from scipy.linalg import hadamard

from symbwt.banks.bwt import bwt_matrix
from symbwt.banks.conventions import fixed_matching
from symbwt.banks.lattice import lattice_filter
from symbwt.banks.stock import dct_matrix
from symbwt.compare.classical.bits import DamagedStreamError, Reader, Writer
from symbwt.compare.classical.pictures import (
    MID_GREY,
    Pixels,
    Shape,
    join_blocks,
    split_blocks,
    to_pixels,
)
from symbwt.core.arrays import FloatArray
from symbwt.data.klt import klt_matrix
from symbwt.data.statistics.moments import window_sums
from symbwt.design.result import Design

TRANSFORMS = ("bwt", "dct", "dst", "wht", "klt")
_KLT_SCALE = 2**15 - 1


@dataclass(frozen=True)
class BlockTransform:
    """One of `TRANSFORMS` on blocks of `side` × `side`, with one matrix for both directions.

    `design` gives the BWT's bank. It is called only by the BWT's encoder.
    """

    name: str
    side: int
    design: Callable[[], Design]

    def write(self, writer: Writer, pixels: Pixels) -> FloatArray:
        """Write what the decoder needs to know of the matrix, and return it as it will be read.

        The KLT travels whole, and the BWT as its lattice angles and its order of columns.
        """
        own = Writer()
        if self.name == "klt":
            own.array(np.rint(_klt(pixels, self.side) * _KLT_SCALE), "<i2")
        elif self.name == "bwt":
            design = self.design()
            own.number(len(design.angles))
            matching = design.matching if design.size == self.side else fixed_matching(self.side)
            own.indices(np.array(matching.columns) - 1, self.side)
            own.array(design.angles, "<f4")
        writer.blob(bytes(own))
        return self._matrix(Reader(bytes(own)))

    def read(self, reader: Reader) -> FloatArray:
        return self._matrix(Reader(reader.blob()))

    def _matrix(self, reader: Reader) -> FloatArray:
        if self.name == "klt":
            return reader.array((self.side, self.side), "<i2").astype(np.float64) / _KLT_SCALE
        if self.name == "bwt":
            count, columns = reader.number(), reader.indices(self.side, self.side)
            if len(set(columns)) < self.side:
                raise DamagedStreamError("the order of the BWT's columns is no permutation")
            lowpass = lattice_filter(reader.array((count,), "<f4"))
            return _by_frequency(bwt_matrix(lowpass, self.side)[:, columns])
        return fixed_matrix(self.name, self.side)


def fixed_matrix(name: str, side: int) -> FloatArray:
    """The DCT-II, the DST-I or the Walsh–Hadamard matrix: orthonormal, slowest row first."""
    if name == "dct":
        return dct_matrix(side)
    if name == "dst":
        return np.asarray(dst(np.eye(side), type=1, norm="ortho"))
    return _by_frequency(hadamard(side) / np.sqrt(side))


def _by_frequency(matrix: FloatArray) -> FloatArray:
    """Smooth rows first, as the zig-zag scan and the luminance table expect."""
    return matrix[np.argsort(np.sum(np.diff(matrix) ** 2, axis=1), kind="stable")]


def _klt(pixels: Pixels, side: int) -> FloatArray:
    blocks = split_blocks(pixels, side).astype(np.float64)
    lines = (view.reshape(-1, side) for view in (blocks, blocks.swapaxes(1, 2)))
    # The offset keeps a black picture, which has no KLT, from being a special case.
    return klt_matrix([window_sums(rows, side, side) for rows in lines], offset=1)[0]


def analyse(pixels: Pixels, matrix: FloatArray) -> FloatArray:
    """The coefficients of the level-shifted picture, one block a row."""
    blocks = split_blocks(pixels, len(matrix)).astype(np.float64) - MID_GREY
    return (matrix @ blocks @ matrix.T).reshape(-1, matrix.size)


def synthesise(coefficients: FloatArray, matrix: FloatArray, shape: Shape) -> Pixels:
    blocks = matrix.T @ coefficients.reshape(-1, *matrix.shape) @ matrix
    return to_pixels(join_blocks(blocks, shape) + MID_GREY)
