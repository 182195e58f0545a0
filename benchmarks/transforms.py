"""The transforms beside PyWavelets and SciPy: `python -m benchmarks.transforms`."""

from functools import partial

import numpy as np
import pywt
import scipy.fft

from benchmarks.measure import best_seconds
from symbwt.banks.matching import matched_matrix
from symbwt.banks.transforms.block import block_transform, inverse_block_transform
from symbwt.banks.transforms.subband import inverse_subband_transform, subband_transform
from symbwt.cli.console import print_table

SHAPES = [(512, 768), (1536, 2048), (1 << 20,)]
LEVELS = 4


def speed_up(ours, peer):
    """Taken in turns, so that both meet the same state of the machine."""
    times = np.min([[best_seconds(call, 2) for call in (ours, peer)] for _ in range(5)], axis=0)
    return f"{times[1] / times[0]:.2f}"


def subband_rows(samples):
    split, merge = (pywt.wavedec, pywt.waverec)
    if samples.ndim == 2:
        split, merge = pywt.wavedec2, pywt.waverec2
    for name in ("db2", "db4", "coif3"):
        lowpass = pywt.Wavelet(name).dec_lo
        peer = partial(split, samples, name, "periodization", LEVELS)
        peer_inverse = partial(merge, peer(), name, "periodization")
        for boundary in ("periodic", "orthogonal"):
            ours = partial(subband_transform, samples, lowpass, LEVELS, boundary)
            inverse = partial(inverse_subband_transform, ours(), lowpass, boundary)
            yield f"{name}, {boundary}", speed_up(ours, peer), speed_up(inverse, peer_inverse)


def block_row(samples):
    matrix = matched_matrix("db4", 8)
    blocks = samples.reshape([count for side in samples.shape for count in (side // 8, 8)])
    options = {"axes": range(1, blocks.ndim, 2), "norm": "ortho"}
    pairs = [(block_transform, scipy.fft.dctn), (inverse_block_transform, scipy.fft.idctn)]
    ratios = (
        speed_up(partial(a, samples, matrix), partial(b, blocks, **options)) for a, b in pairs
    )
    return "blocks of 8", *ratios


def main():
    print("Times as fast as PyWavelets (subbands) and scipy.fft.dctn (blocks), in float64")
    rows = []
    for shape in SHAPES:
        samples = np.random.default_rng(0).normal(size=shape)
        for row in (*subband_rows(samples), block_row(samples)):
            rows.append(["×".join(map(str, shape)), *row])
    print_table(["samples", "transform", "forward", "inverse"], rows, "ll")


if __name__ == "__main__":
    main()
