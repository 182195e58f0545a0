"""Taking noise of a known level out of the bands of an orthogonal transform.

A coefficient whose neighbours have the mean square P, in variances of the noise, is mostly noise
unless P is well above 1. The local Wiener gain, max(0, 1 - 1/P), says by how much. Few neighbours
suit clicks and many suit tones, so each band mixes the gains of several widths. Stein's unbiased
estimate of the squared error needs no clean signal and is quadratic in the mix, so the best mix
is a small problem of least squares (Blu and Luisier's SURE-LET).

The result depends on where events fall on the transform's grid. Averaging over shifts of the
signal removes that (Coifman and Donoho's cycle spinning).
"""

from collections.abc import Mapping

import numpy as np

from symbwt.banks.transforms.banded import Samples
from symbwt.banks.transforms.packet import PacketTransform
from symbwt.core.arrays import FloatArray
from symbwt.design.sparse import tuning
from symbwt.design.sparse.excerpts import shifts

# Shifts are transformed together, as far as they fit in this many samples.
_BATCH_SAMPLES = 1 << 21
# As a share of the signal's peak: noise below this is rounding.
_FAINTEST = 1e-13


def cycle_spun(tree: PacketTransform, signal: FloatArray, noise: Mapping[str, float]) -> FloatArray:
    """The signal, whose peak is about 1, without noise of these deviations in its bands."""
    length = len(signal)
    # More than this would repeat the noise, which then looks like a signal.
    room = min(1 << tree.depth, 1 << max(length // 4, 1).bit_length() - 1)
    padded, total = np.pad(signal, room, "reflect"), np.zeros(length)
    offsets = shifts(min(tuning.SHIFTS, room), room)
    together = max(_BATCH_SAMPLES // length, 1)
    for group in np.split(offsets, range(together, len(offsets), together)):
        bands = tree.analyse(np.column_stack([padded[room - k :][: length + room] for k in group]))
        for path, band in bands.items():
            if noise[path] > _FAINTEST and band.size:
                bands[path] = noise[path] * shrunk(band / noise[path])
        for shift, column in zip(group, tree.synthesise(bands).T, strict=True):
            total += column[shift : shift + length]
    return total / len(offsets)


def shrunk(band: Samples) -> Samples:
    """A band (coefficient, shift) without its noise, whose variance is 1."""
    from scipy.ndimage import uniform_filter1d
    from scipy.optimize import nnls

    squares, widths = band**2, [width for width in tuning.WIDTHS if width < len(band)]
    # What each gain takes away, and the sum of that part's derivatives in its own coefficients.
    removed, divergences = np.empty((len(widths) + 1, band.size)), np.empty(len(widths) + 1)
    for at, width in enumerate([*widths, len(band)]):
        power = uniform_filter1d(squares, width, axis=0) if at < len(widths) else squares.mean(0)
        # Noise alone often exceeds 1 in a few neighbours, so they have to show more.
        threshold = 1 + tuning.CAUTION / np.sqrt(width)
        # A running sum loses small values after huge ones, and they are at least this.
        power = np.maximum(np.maximum(power, squares / width), threshold)
        share = threshold / power
        removed[at] = (share * band).ravel()
        divergences[at] = np.sum(share * (1 - (share < 1) * 2 * squares / (width * power)))
    # Stein's risk of a mix is |mix · removed|² - 2 mix · divergences, plus a constant. A ridge
    # settles the mix where several gains are alike.
    gram = removed @ removed.T
    root = np.linalg.cholesky(gram + 1e-6 * np.diag(gram.diagonal() + 1e-12))
    mix = nnls(root.T, np.linalg.solve(root, divergences))[0]
    taken = (mix @ removed).reshape(band.shape)
    return np.asarray(band - np.clip(taken, np.minimum(band, 0), np.maximum(band, 0)))
