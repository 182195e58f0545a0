"""The bank that suits one image at one step.

Coding gain sees only the variance of each band. The codec also gains where coefficients are sparse
within a band, as they are round edges under a compact, near-symmetric filter. So the search lowers
an estimate of the rate over the dyadic tree: the logarithm of the local mean magnitude, which is
what a context model pays.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from symbwt.banks.transforms.banded import Samples
from symbwt.codec.bank import CodedBank
from symbwt.codec.pyramid import opponent_planes
from symbwt.design.sparse.cascade import Cascade
from symbwt.optimise.local import Ascents, unconstrained

_LEVELS = 4
_KNEE = 0.2  # in steps: smaller coefficients cost their squared error, larger ones their bits
_TOLERANCE = 1e-6
_LONGEST_SIDE = 768
_PATCHES = 4  # along a side that is longer than that
_CASCADE = Cascade(_LEVELS, separable=True, low_band=False)


class RateEstimate:
    """A smooth stand-in for the bits of the luma of (height, width, channels) pixels."""

    def __init__(self, pixels: NDArray[Any], step: float) -> None:
        plane = next(opponent_planes(pixels)) / np.float32(_KNEE * step)
        padding = [(0, -length % 2**_LEVELS) for length in plane.shape]
        self._stack = np.pad(plane, padding, "symmetric")[None]
        self._known: dict[CodedBank, float] = {}

    def __call__(self, bank: CodedBank) -> float:
        if bank not in self._known:
            leaves = _CASCADE.leaves(self._stack, bank.lowpass())
            # A plain image would cost nothing, and shares of that mean nothing.
            self._known[bank] = 1 + sum(float(np.log(_sizes(b)[1]).sum()) for b in leaves)
        return self._known[bank]

    def descend(self, start: CodedBank, steps: int) -> CodedBank:
        """The bank that this many steps downhill lead to."""
        if not start.codes:
            return start
        objective = _CASCADE.objective(self._stack, rate_and_gradient)
        ascent = Ascents(objective, unconstrained, start.angles[None]).advance(steps, _TOLERANCE)
        return CodedBank.nearest(ascent.points[0])


def sample_of(pixels: NDArray[Any]) -> NDArray[Any]:
    """The image, or a mosaic of evenly spread patches of a large one."""
    return pixels[np.ix_(*map(_sampled, pixels.shape[:2]))]


def _sampled(length: int) -> NDArray[np.intp]:
    if length <= _LONGEST_SIDE:
        return np.arange(length)
    run = _LONGEST_SIDE // _PATCHES
    # Runs start on the grid of the coarsest level, so they meet the filters as the image does.
    starts = np.linspace(0, length - run, _PATCHES).astype(np.intp) >> _LEVELS << _LEVELS
    return (starts[:, None] + np.arange(run)).ravel()


def rate_and_gradient(bands: Samples) -> tuple[float, Samples]:
    """The estimate for some bands in units of the knee, and its gradient."""
    magnitudes, local = _sizes(bands)
    gradient = _local_mean(1 / local)
    gradient *= bands
    gradient /= magnitudes
    return float(np.log(local).sum()), gradient


def _sizes(bands: Samples) -> tuple[Samples, Samples]:
    magnitudes = np.square(bands)
    magnitudes += 1
    return np.sqrt(magnitudes, out=magnitudes), _local_mean(magnitudes)


def _local_mean(bands: Samples) -> Samples:
    """Smooth each band. The map is symmetric, so it is its own transpose."""
    for axis in (1, 2):
        sums = np.roll(bands, 1, axis)
        sums += np.roll(bands, -1, axis)
        sums += 3 * bands
        bands = sums
    return bands / 25
