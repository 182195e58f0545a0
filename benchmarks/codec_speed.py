"""The codec's time beside OpenJPEG's on Kodak luma: `python -m benchmarks.codec_speed`."""

import sys
from functools import partial

import numpy as np

from benchmarks.codec_peers import jpeg2000, kodak, opened
from benchmarks.measure import best_seconds
from symbwt.cli.console import print_table
from symbwt.codec.container import unpack
from symbwt.codec.decoder import decode
from symbwt.codec.encoder import encode

BANK = "coif3"


def seconds(pixels, bpp):
    """Encoding by us and by the peer, then decoding; in turns, at the step that gives `bpp`."""
    ours, theirs = encode(pixels, bpp=bpp, bank=BANK), jpeg2000(pixels, bpp)
    calls = [
        partial(encode, pixels, step=unpack(ours).step, bank=BANK),
        partial(jpeg2000, pixels, bpp),
        partial(decode, ours),
        partial(opened, theirs),
    ]
    return np.min([[best_seconds(call, 1) for call in calls] for _ in range(3)], axis=0)


def default_seconds(pixels):
    """Encoding to 0.5 bpp with a bank of our choice, and by the peer."""
    calls = partial(encode, pixels, bpp=0.5), partial(jpeg2000, pixels, 0.5)
    return np.min([[best_seconds(call, 1) for call in calls] for _ in range(2)], axis=0)


def main(*rates):
    images, rows = kodak().values(), []
    for bpp in map(float, rates or (0.125, 0.5, 2)):
        times = np.array([seconds(pixels, bpp) for pixels in images])
        rows.append([f"{bpp:g}"])
        for ours, theirs in times.T.reshape(2, 2, -1):
            ratios = ours.sum() / theirs.sum(), (ours / theirs).max()
            rows[-1] += [f"{1000 * ours.mean():.0f}", *(f"{ratio:.2f}" for ratio in ratios)]
    columns = ["× OpenJPEG", "worst image"]
    print_table(["bpp", "encode, ms", *columns, "decode, ms", *columns], rows)
    ours, theirs = np.transpose([default_seconds(pixels) for pixels in images])
    ratio, worst = ours.sum() / theirs.sum(), (ours / theirs).max()
    print(f"encode(bpp=0.5) takes {ratio:.1f} times OpenJPEG's time; the worst image, {worst:.1f}")


if __name__ == "__main__":
    main(*sys.argv[1:])
