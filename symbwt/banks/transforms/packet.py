"""The orthogonal transform of a tree with its own bank at each node, at any length.

Away from the ends, every band holds the coefficients of PyWavelets' "periodization" in the same
tree, up to a shift of a few places. The ends are those of `OrthogonalStages`, and do not wrap.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import lru_cache
from typing import Any

import numpy as np

from symbwt.banks.lattice import highpass
from symbwt.banks.transforms.banded import BLOCK, BandedMatrix, Samples
from symbwt.banks.transforms.stages import OrthogonalStages
from symbwt.core.arrays import FloatArray

# The end rows suffer sooner from a late low-pass row than from an early one.
_LATEST = 0.65
# Up to this length a stage's time goes on its calls to NumPy, and not on its arithmetic.
_SHORT = 2048

# From a band to the strips of its product with a matrix, each with the rows that it fills.
_Product = Callable[[Samples], Iterable[tuple[slice, Samples]]]


class PacketTransform:
    """`banks` holds the analysis low-pass taps of each node that is split, by its path.

    Samples run along the first axis. A second axis holds a batch of signals.

    Attributes
    ----------
    delays : dict
        For each node, parents first: how many taps of its first row lie before the first sample.
    leaves : list of str
        The bands' paths, in tree order.
    depth : int
        The length of the longest path.
    """

    def __init__(self, banks: Mapping[str, FloatArray]) -> None:
        self.delays = _delays(banks)
        self.leaves = sorted(
            (path + side for path in banks for side in "LH" if path + side not in banks),
            key=lambda path: path.replace("L", "A"),
        )
        self.depth = max(map(len, self.leaves))
        self.banks = banks
        self._stages = {
            path: OrthogonalStages(banks[path][::-1], delay=delay)
            for path, delay in self.delays.items()
        }
        self._products = lru_cache(maxsize=8)(self._build)

    def lengths(self, length: int) -> dict[str, int]:
        """The length of every node's band. A low band takes the odd sample."""
        lengths = {"": length}
        for path in self.delays:
            lengths[path + "L"], lengths[path + "H"] = (lengths[path] + 1) // 2, lengths[path] // 2
        return lengths

    def stages(self, length: int) -> Iterator[tuple[str, BandedMatrix]]:
        """The matrix of each node that has samples, parents first."""
        lengths, constant = self.lengths(length), np.ones(1)
        for path, stages in self._stages.items():
            if "H" not in path:
                matrix, constant = stages.stage(lengths[path], constant)
                yield path, matrix
            elif lengths[path]:
                yield path, stages.stage(lengths[path], None)[0]

    @property
    def frequencies(self) -> FloatArray:
        """In cycles a sample, with 32 steps to the width of the narrowest band."""
        return np.linspace(0, 0.5, (32 << self.depth) + 1)

    def responses(self) -> Iterator[tuple[str, FloatArray]]:
        """For each band in turn, the share of the power at the `frequencies` that reaches it."""
        steps = len(self.frequencies) - 1
        pending = [("", np.ones(steps + 1))]
        while pending:
            path, share = pending.pop()
            if path not in self.banks:
                yield path, share
                continue
            # After each halving of the rate, a filter's response repeats twice as often.
            lowpass, period = self.banks[path], 2 * steps >> len(path)
            for side, taps in (("H", highpass(lowpass)), ("L", lowpass)):
                power = np.abs(np.fft.fft(taps, period)) ** 2 / 2
                pending.append((path + side, share * np.resize(power, steps + 1)))

    def _build(self, length: int, dtype: np.dtype[Any], inverse: bool) -> dict[str, _Product]:
        lengths = self.lengths(length)
        products: dict[str, _Product] = dict.fromkeys(self._stages, lambda _: ())
        for path, matrix in self.stages(length):
            applied = (matrix.transposed() if inverse else matrix).astype(dtype)
            products[path] = _product(applied, lengths[path])
        return products

    def analyse(self, samples: Samples) -> dict[str, Samples]:
        products, bands = self._products(len(samples), samples.dtype, False), {"": samples}
        for path, product in products.items():
            band = bands.pop(path)
            low = bands[path + "L"] = np.empty_like(band[::2], order="C")
            high = bands[path + "H"] = np.empty_like(band[1::2], order="C")
            for rows, strip in product(band):  # each starts on a low-pass row
                low[rows.start // 2 : (rows.stop + 1) // 2] = strip[::2]
                high[rows.start // 2 : rows.stop // 2] = strip[1::2]
        return {path: bands[path] for path in self.leaves}

    def synthesise(self, leaves: Mapping[str, Samples]) -> Samples:
        dtype, bands = np.result_type(*leaves.values()), dict(leaves)
        products = self._products(sum(map(len, leaves.values())), dtype, True)
        for path, product in reversed(products.items()):
            low, high = bands.pop(path + "L"), bands.pop(path + "H")
            both = np.empty((len(low) + len(high), *low.shape[1:]), dtype)
            both[::2], both[1::2] = low, high
            bands[path] = np.empty_like(both)
            for rows, strip in product(both):
                bands[path][rows] = strip
        return bands[""]


def _product(matrix: BandedMatrix, length: int) -> _Product:
    pattern, margin, reach, whole = matrix.pattern, matrix.margin, matrix.reach, slice(0, length)
    if length == len(pattern):
        return lambda band: [(whole, pattern.dot(band))]

    def in_strips(band: Samples) -> Iterable[tuple[slice, Samples]]:
        columns = band.reshape(length, -1)
        for rows, strip in matrix.down(columns.__getitem__, (length, columns.shape[1])):
            yield rows, strip.reshape(-1, *band.shape[1:])

    if length > _SHORT:
        return in_strips
    span, middle = margin + reach, length - 2 * margin
    first, last = pattern[:margin, :span].copy(), pattern[-margin:, -span:].copy()
    block = pattern[margin : margin + BLOCK, margin - reach : span + BLOCK].T.copy()
    windows = np.arange(margin, margin + middle, BLOCK)[:, None] + np.arange(-reach, BLOCK + reach)

    def at_once(band: Samples) -> Iterable[tuple[slice, Samples]]:
        if band.ndim > 1:
            return in_strips(band)
        # What the last window takes from beyond the band reaches only rows that are dropped.
        inner = band.take(windows, mode="clip").dot(block).ravel()[:middle]
        return [(whole, np.concatenate([first.dot(band[:span]), inner, last.dot(band[-span:])]))]

    return at_once


def _delays(banks: Mapping[str, FloatArray]) -> dict[str, int]:
    """Centre each low-pass row on its place, as nearly as PyWavelets' even samples allow."""
    delays, shifts = {}, {"": 0}
    for path in sorted(banks, key=len):
        taps, shift = len(banks[path]), shifts[path]
        middle = taps // 2 - 1  # PyWavelets' own delay
        centre = float(banks[path][::-1] @ np.arange(taps)) / math.sqrt(2)
        choices = range((shift + middle) % 2, taps - 1, 2) or [0]
        delays[path] = delay = min(choices, key=lambda d: abs(d - (centre + _LATEST - 1)))
        shifts[path + "L"] = (shift + middle - delay) // 2
        shifts[path + "H"] = (shift - middle + delay) // 2
    return delays
