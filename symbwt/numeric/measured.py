"""Band variances measured on the samples themselves, through PyWavelets."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pywt

from symbwt.generated import gain_rule
from symbwt.numeric.arrays import FloatArray
from symbwt.numeric.lines import Lines
from symbwt.numeric.tree import Tree


def as_wavelet(lowpass: FloatArray, name: str = "symbwt") -> Any:
    """The `pywt.Wavelet` that analyses with this filter: its ``dec_lo`` is `lowpass`."""
    rec_lo = np.array(lowpass[::-1])
    rec_hi = pywt.qmf(rec_lo)
    wavelet = pywt.Wavelet(
        name, [taps.tolist() for taps in (lowpass, rec_hi[::-1], rec_lo, rec_hi)]
    )
    wavelet.orthogonal = wavelet.biorthogonal = True
    return wavelet


def measured_variances(
    stacks: Iterable[Lines], lowpass: FloatArray, tree: Tree
) -> dict[str, FloatArray]:
    """By axis, each band's variance over all the lines, in the data's own units."""
    wavelet = as_wavelet(lowpass)
    totals: dict[str, FloatArray] = {}
    scale = 1.0
    for lines in stacks:
        scale = lines.frame.scale
        along = totals.setdefault(lines.axis, np.zeros((3, len(tree.rates))))
        for group in lines.groups(lines.length):
            parents = group.read(0, lines.length)[None]
            for level in range(1, tree.levels + 1):
                children = np.stack(pywt.dwt(parents, wavelet, tree.mode), axis=1)
                children = children.reshape(-1, *children.shape[2:])
                parents = children[tree.split]
                if harvest := tree.harvest(level):
                    bands = children[harvest[0]].reshape(-1, children[0].size)
                    along[0, harvest[1]] += np.vecdot(bands, bands)
                    along[1, harvest[1]] += bands.sum(axis=1)
                    along[2, harvest[1]] += bands.shape[1]
    return {axis: _variances(*sums) * scale**2 for axis, sums in totals.items()}


def _variances(squares: FloatArray, sums: FloatArray, counts: FloatArray) -> FloatArray:
    """Zero where the spread is no more than the rounding of the coefficients."""
    variances = gain_rule.variance(squares, sums, counts)[0]
    power = squares / counts
    return np.where(variances > 1e-14 * power + 1e-28 * power.max(), variances, 0)
