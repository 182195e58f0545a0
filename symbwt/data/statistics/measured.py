"""Band variances of one filter: on the samples themselves, through PyWavelets, or of a model."""

from collections.abc import Iterable

import numpy as np
import pywt

from symbwt.banks.lattice import highpass
from symbwt.banks.tree import Tree
from symbwt.core.arrays import FloatArray
from symbwt.core.errors import SymbwtError
from symbwt.data.lines import Lines
from symbwt.data.models import Model
from symbwt.data.statistics.moments import WindowSums


def bands_of(lines: FloatArray, pair: FloatArray, tree: Tree) -> list[FloatArray]:
    """The bands under a low-pass and a high-pass filter, in tree order, with a row a line."""
    wavelet, parents = pywt.Wavelet(filter_bank=[*pair, *pair[:, ::-1]]), lines[None]
    bands: list[FloatArray] = []
    for level in range(1, tree.levels + 1):
        children = np.stack(pywt.dwt(parents, wavelet, tree.mode), axis=1)
        children = children.reshape(-1, *children.shape[2:])
        parents = children[tree.split]
        if final := tree.final_bands(level):
            bands[:0] = children[final[0]]
    return bands


def measured_variances(
    stacks: Iterable[Lines], lowpass: FloatArray, tree: Tree
) -> dict[str, FloatArray]:
    """By axis, each band's variance over all the lines, in the data's own units."""
    totals: dict[str, list[WindowSums]] = {}
    scale, pair = 1.0, np.array([lowpass, highpass(lowpass)])
    for lines in stacks:
        scale = lines.frame.scale
        along = totals.setdefault(lines.axis, [WindowSums.empty(1)] * len(tree.rates))
        counted = [tree.counted(lines.length, level) for level in tree.band_levels.tolist()]
        for group in lines.groups(lines.length):
            bands = bands_of(group.read(0, lines.length), pair, tree)
            for place, (band, outputs) in enumerate(zip(bands, counted, strict=True)):
                along[place] += WindowSums.of_values(band[:, outputs.start : outputs.stop])
    if not all(along[0].count for along in totals.values()):
        raise SymbwtError(no_interior(tree))
    return {axis: _variances(along) * scale**2 for axis, along in totals.items()}


def no_interior(tree: Tree) -> str:
    return (
        f"a tree of size {tree.size} with {tree.taps} taps spans {tree.span} samples, so every "
        "coefficient of its last stage touches an end; use longer lines, a smaller size, fewer "
        "taps or another boundary"
    )


def model_variances(model: Model, lowpass: FloatArray, tree: Tree) -> FloatArray:
    """Each band's variance: the model's spectrum, weighted by the band's squared response."""
    lags = model.autocorrelation(tree.span)
    count = 2 * len(lags) - 1
    stage = np.abs(np.fft.fft([lowpass, highpass(lowpass)], count)) ** 2
    parents, variances = np.fft.hfft(lags, count)[None], np.empty(len(tree.rates))
    for level in range(1, tree.levels + 1):
        response = stage[:, (np.arange(count) << (level - 1)) % count]
        children = (parents[:, None] * response).reshape(-1, count)
        parents = children[tree.split]
        if final := tree.final_bands(level):
            variances[final[1]] = children[final[0]].mean(axis=1)
    return np.maximum(variances, 0)


def _variances(bands: list[WindowSums]) -> FloatArray:
    """Zero where the spread is no more than the rounding of the coefficients."""
    variances, means = np.array([(sums.covariance[0, 0], sums.mean[0]) for sums in bands]).T
    return np.where(variances > 1e-28 * (variances + means**2).max(), variances, 0)
