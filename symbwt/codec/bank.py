"""A filter bank as the file carries it: lattice angles in 16 bits each."""

from dataclasses import dataclass

import numpy as np

from symbwt.banks.lattice import lattice_filter
from symbwt.codec.pyramid import MATRIX_BITS
from symbwt.core.arrays import FloatArray

MAX_TAPS = 128
_HALF_TURN = 1 << 16
# How near a tap may lie to a rounding tie. Any float64 sine and cosine err by far less.
TIE_MARGIN = 2.0**-40


@dataclass(frozen=True)
class CodedBank:
    """`codes` are the free angles, in units of π / 2^16."""

    codes: tuple[int, ...]

    @classmethod
    def nearest(cls, angles: FloatArray) -> "CodedBank":
        """Quantise angles, passing over the rare codes whose taps could round either way."""
        codes = np.rint(angles / np.pi * _HALF_TURN).astype(int)
        position = 0
        while not (bank := cls(tuple((codes % _HALF_TURN).tolist()))).rounds_safely():
            codes[position % len(codes)] += 1
            position += 1
        return bank

    @property
    def taps(self) -> int:
        return 2 * len(self.codes) + 2

    @property
    def angles(self) -> FloatArray:
        angles: FloatArray = np.array(self.codes, float) * (np.pi / _HALF_TURN)
        return angles

    def lowpass(self) -> FloatArray:
        return lattice_filter(self.angles)

    def rounds_safely(self) -> bool:
        """Whether every machine rounds the taps to the same multiples of 2^-MATRIX_BITS."""
        fractions = self.lowpass() * 2**MATRIX_BITS % 1
        return bool(np.abs(fractions - 0.5).min() > TIE_MARGIN * 2**MATRIX_BITS)
