"""How smooth a low-pass filter's scaling function is: its Sobolev exponent.

With M bands and K vanishing moments, the filter is K boxes of M equal taps convolved with a
quotient q. The transition operator convolves a sequence with q's autocorrelation and keeps every
M-th term, times M. If its spectral radius is ρ, the exponent is ``K - log ρ / (2 log M)`` (Eirola,
1992; Villemoes, 1994; for M bands, Heller and Wells, 1999).
"""

from functools import lru_cache

import numpy as np
from scipy.linalg import convolution_matrix, solve_triangular

from symbwt.core.arrays import FloatArray, IntArray


def sobolev_exponent(
    lowpass: FloatArray, moments: int, bands: int = 2
) -> tuple[FloatArray, FloatArray]:
    """The exponent of each filter along the last axis, and its gradient in the taps.

    The scaling function has every derivative of lower order in L². The figure is exact if the
    function's shifts are stable, and else too low. It is at most `moments`, so it is too low also
    if more moments vanish than that. The taps' scale does not matter. Taps that miss the moments
    stand for the nearest that have them, so the gradient lies along such filters. Taps that sum to
    zero give NaN.

    >>> exponent, gradient = sobolev_exponent(np.ones(2), 1)  # Haar's box
    >>> round(float(exponent), 12)
    0.5
    """
    multiples, quotients = _division(lowpass.shape[-1], moments, bands)
    weights = lowpass @ multiples
    # The boxes sum to 1, so this is the quotient's sum, without its cancellation.
    sums = multiples.sum(axis=0)
    total = (weights @ sums)[..., None]
    passes = np.abs(total) > 1e-14 * np.abs(lowpass).sum(axis=-1, keepdims=True)
    total = np.where(passes, total, 1)
    quotient = np.where(passes, weights @ quotients.T / total, 1)
    radius, slopes = _spectral_radius(quotient, bands)
    # The radius is quadratic in the quotient, and so in 1 / total.
    gradient = (2 * sums - slopes @ quotients / radius[..., None]) @ multiples.T / total
    per_log = 1 / (2 * np.log(bands))
    exponent = np.where(passes[..., 0], moments - per_log * np.log(radius), np.nan)
    return exponent, np.where(passes, per_log * gradient, np.nan)


@lru_cache(maxsize=32)
def _division(length: int, moments: int, bands: int) -> tuple[FloatArray, FloatArray]:
    """Orthonormal columns that span the filters with these moments, and the quotient of each.

    Dividing by all boxes at once would lose about a digit for each, so they are taken in turn.
    """
    multiples = quotients = np.eye(length - moments * (bands - 1))
    for _ in range(moments):
        box = convolution_matrix(np.full(bands, 1 / bands), len(multiples))
        multiples, triangle = np.linalg.qr(box @ multiples)
        quotients = solve_triangular(triangle, quotients.T, trans="T").T
    return multiples, quotients


def _spectral_radius(quotient: FloatArray, bands: int) -> tuple[FloatArray, FloatArray]:
    """That of the transition operator, and its gradient in the quotient."""
    length = quotient.shape[-1]
    taps, places = np.arange(length), np.arange((length - 1) // (bands - 1) + 1)
    # The operator is positive, so its radius is an eigenvalue, of an even sequence. Half of one
    # is enough: entry (i, j) adds the lags M·i - j and M·i + j, and place 0 has no mirror image.
    lags = np.minimum(
        np.abs(bands * places[:, None] + np.multiply.outer([-1, 1], places)[:, None]), length
    )
    shares = bands * np.where(places, 1, 0.5)
    apart = np.abs(taps[:, None] - taps)
    products = _totals(quotient[..., None] * quotient[..., None, :], apart, length)
    halves = np.where(np.arange(length + 1), 0.5, 1)
    operator = (products * halves)[..., lags].sum(axis=-3) * shares
    (radius, right), (_, left) = _leading(operator), _leading(np.swapaxes(operator, -1, -2))
    # A simple eigenvalue moves by left · change · right / (left · right).
    by_entry = left[..., None] * (right * shares)[..., None, :]
    by_lag = (_totals(by_entry, lags[0], length) + _totals(by_entry, lags[1], length)) * halves
    slopes = 2 * (by_lag[..., apart] @ quotient[..., None])[..., 0]
    return radius, slopes / np.sum(left * right, axis=-1, keepdims=True)


def _totals(matrices: FloatArray, labels: IntArray, largest: int) -> FloatArray:
    """For each label from 0 to `largest`, the sum of the entries that have it."""
    totals = np.zeros((*matrices.shape[:-2], largest + 1))
    np.add.at(totals.T, labels.T, matrices.T)
    return totals


def _leading(matrices: FloatArray) -> tuple[FloatArray, FloatArray]:
    values, vectors = np.linalg.eig(matrices)
    first = values.real.argmax(axis=-1)[..., None, None]
    return values.real.max(axis=-1), np.take_along_axis(vectors.real, first, -1)[..., 0]
