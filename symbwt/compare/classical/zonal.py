"""Zonal block coding: each coefficient gets a fixed number of bits, by its variance."""

from functools import cache

import numpy as np
from scipy.special import ndtr, ndtri

from symbwt.compare.classical.bits import DamagedStreamError, Reader, Writer
from symbwt.compare.classical.pictures import Pixels, Shape, block_count
from symbwt.compare.classical.transforms import BlockTransform, analyse, synthesise
from symbwt.core.arrays import FloatArray, IntArray

MOST_BITS = 10


def allocate_bits(variances: FloatArray, budget: int) -> IntArray:
    """Whole, non-negative bits near B + ½ log2(σ² / geometric mean of σ²), `budget` at most in all.

    A bit quarters a coefficient's error, so the budget buys the largest terms σ² / 4^b.

    >>> allocate_bits(np.array([64.0, 16.0, 4.0, 1e-3]), 6).tolist()
    [3, 2, 1, 0]
    """
    gains = (variances[:, None] / 4.0 ** np.arange(MOST_BITS)).ravel()
    bought = np.argsort(-gains, kind="stable")[: min(budget, np.count_nonzero(gains))]
    return np.bincount(bought // MOST_BITS, minlength=len(variances))


@cache
def lloyd_max(bits: int, gaussian: bool) -> FloatArray:
    """The levels of least squared error for a Gaussian or Laplacian variable of unit variance.

    >>> lloyd_max(2, gaussian=True).round(3).tolist()
    [-1.51, -0.453, 0.453, 1.51]
    """
    # The positive half, started at the optimum for many levels: spaced as the density's cube root.
    shares = (np.arange(2 ** (bits - 1)) + 0.5) / 2 ** (bits - 1)
    spread = np.sqrt(0.5)
    levels = np.sqrt(3) * ndtri((1 + shares) / 2) if gaussian else -3 * spread * np.log1p(-shares)
    for _ in range(200):
        edges = np.append(0, (levels[:-1] + levels[1:]) / 2)
        # The probability and the first moment beyond each edge, up to a common factor.
        if gaussian:
            mass, moment = ndtr(-edges), np.exp(-(edges**2) / 2) / np.sqrt(2 * np.pi)
        else:
            mass = np.exp(-edges / spread)
            moment = (edges + spread) * mass
        levels = np.diff(moment, append=0) / np.diff(mass, append=0)
    return np.concatenate([-levels[::-1], levels])


def encode(pixels: Pixels, budget: int, transform: BlockTransform) -> bytes:
    """Spend `budget` bits on every block. The first coefficient is taken as Gaussian."""
    writer = Writer()
    coefficients = analyse(pixels, transform.write(writer, pixels))
    coefficients[:, 0] -= writer.array(coefficients[:, 0].mean(), "<f4")
    deviations = np.sqrt(np.mean(coefficients**2, axis=0)).astype(np.float16).astype(np.float64)
    bits = allocate_bits(deviations**2, budget)
    for count in bits:
        writer.number(count)
    zone = np.flatnonzero(bits)
    for place, deviation in zip(zone, writer.array(deviations[zone], "<f2"), strict=True):
        levels = lloyd_max(int(bits[place]), gaussian=place == 0) * float(deviation)
        indices = np.searchsorted((levels[:-1] + levels[1:]) / 2, coefficients[:, place])
        writer.indices(indices, len(levels))
    return bytes(writer)


def decode(stream: bytes, shape: Shape, transform: BlockTransform) -> Pixels:
    reader = Reader(stream)
    matrix = transform.read(reader)
    coefficients = np.zeros((block_count(shape, transform.side), matrix.size))
    coefficients[:, 0] = reader.array((), "<f4")
    bits = [reader.number() for _ in range(matrix.size)]
    if max(bits) > MOST_BITS:
        raise DamagedStreamError("a coefficient has too many bits")
    zone = np.flatnonzero(bits)
    for place, deviation in zip(zone, reader.array(zone.shape, "<f2"), strict=True):
        levels = lloyd_max(bits[place], gaussian=place == 0) * float(deviation)
        coefficients[:, place] += levels[reader.indices(len(coefficients), len(levels))]
    return synthesise(coefficients, matrix, shape)
