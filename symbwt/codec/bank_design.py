"""The bank that suits one image at one step.

Coding gain sees only the variance of each band. The codec also gains where coefficients are sparse
within a band, as they are round edges under a compact, near-symmetric filter. So the search lowers
an estimate of the rate over the dyadic tree: the logarithm of the local mean magnitude, which is
what a context model pays.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from symbwt.codec.pyramid import opponent_planes
from symbwt.numeric.arrays import FloatArray
from symbwt.numeric.banded import BandedMatrix
from symbwt.numeric.filters import highpass, lattice_filter, lattice_jacobian
from symbwt.numeric.subband_stages import periodic_stage

_LEVELS = 4
_KNEE = 0.2  # in steps: smaller coefficients cost their squared error, larger ones their bits
_ITERATIONS = 20
_LONGEST_SIDE = 768
_PATCHES = 4  # along a side that is longer than that


def design_angles(pixels: NDArray[Any], step: float, start: FloatArray) -> FloatArray:
    """Descend from the angles `start` on the luma of (height, width, channels) pixels."""
    from scipy.optimize import minimize

    plane = next(opponent_planes(pixels)) / np.float32(_KNEE * step)
    plane = np.pad(plane, [(0, -length % 2**_LEVELS) for length in plane.shape], "symmetric")
    unit = rate_estimate(plane, lattice_filter(start)[::-1])[0]
    if not len(start) or unit == 0:
        return start

    def objective(angles: FloatArray) -> tuple[float, FloatArray]:
        rate, _, slope = rate_estimate(plane, lattice_filter(angles)[::-1])
        return rate / unit, slope[::-1] @ lattice_jacobian(angles) / unit

    options = {"maxiter": _ITERATIONS, "maxfun": 2 * _ITERATIONS, "ftol": 1e-6}
    angles: FloatArray = minimize(objective, start, jac=True, method="L-BFGS-B", options=options).x
    return angles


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


def rate_estimate(
    plane: NDArray[Any], lowpass: FloatArray, levels: int = _LEVELS
) -> tuple[float, NDArray[Any], FloatArray]:
    """The estimate for the periodic detail bands, and its gradients in the plane and the taps.

    The taps are in the order of a stage's rows, which is the reverse of the lattice's.
    """
    if levels == 0:
        return 0.0, np.zeros_like(plane), np.zeros_like(lowpass)
    down, across = (periodic_stage(lowpass, length).astype(plane.dtype) for length in plane.shape)
    halfway = _down(down, plane)
    cells = across.across(halfway, np.empty_like(plane))
    rate, low_pull, slope = rate_estimate(cells[::2, ::2].copy(), lowpass, levels - 1)
    cells[::2, ::2] = 0
    magnitudes = np.sqrt(1 + cells * cells)
    local = _local_mean(magnitudes)
    rate += float(np.log(local).sum(dtype=float))
    pull = _local_mean(1 / local) * cells / magnitudes
    pull[::2, ::2] = low_pull
    slope += _tap_slope(halfway.T.copy(), pull.T.copy(), len(lowpass))
    pull = across.transposed().across(pull, cells)
    slope += _tap_slope(plane, pull, len(lowpass))
    return rate, _down(down.transposed(), pull), slope


def _down(stage: BandedMatrix, plane: NDArray[Any]) -> NDArray[Any]:
    return np.vstack([strip for _, strip in stage.down(plane.__getitem__, plane.shape)])


def _local_mean(cells: NDArray[Any]) -> NDArray[Any]:
    """Smooth each of the interleaved bands. The map is symmetric, so it is its own transpose."""
    for axis in (0, 1):
        cells = 0.6 * cells + 0.2 * (np.roll(cells, 2, axis) + np.roll(cells, -2, axis))
    return cells


def _tap_slope(lines: NDArray[Any], pull: NDArray[Any], taps: int) -> FloatArray:
    """The gradient in the low-pass taps of one stage down the columns of `lines`."""
    wrapped = lines.take(np.arange(len(lines) + taps) - (taps // 2 - 1), axis=0, mode="wrap")
    windows = np.lib.stride_tricks.sliding_window_view(wrapped, taps, axis=0)[: len(lines) : 2]
    low, high = (pull.reshape(-1, 2, pull.shape[1]) @ windows).sum(axis=0, dtype=float)
    # The transpose of the alternating flip is its negative.
    slope: FloatArray = low - highpass(high)
    return slope
