"""Time and memory of the commands on large images: `python -m benchmarks.codec_scale`.

Arguments replace the options of `symbwt encode`. The cost of a 1×1 image, which is that of starting
Python, is taken off. Encoding includes the decoding that the printed PSNR needs.
"""

import sys
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.codec_peers import kodak
from benchmarks.measure import process_cost
from symbwt.cli.console import print_table

SHAPES = [(1500, 2000), (3000, 4000), (5774, 8660), (3000, 4000, 3)]


def mosaic(shape):
    images = kodak("RGB" if len(shape) == 3 else "L").values()
    block = np.vstack([pixels for pixels in images if pixels.shape[1] == 768][::3])
    return block[np.ix_(np.arange(shape[0]) % len(block), np.arange(shape[1]) % 768)]


def costs(pixels, options):
    """(seconds, megabytes) of encoding and of decoding."""
    with tempfile.TemporaryDirectory() as folder:
        source, coded, decoded = (Path(folder, name) for name in ("a.npy", "a.sbw", "b.npy"))
        np.save(source, pixels)
        commands = ["encode", source, coded, *options], ["decode", coded, decoded]
        return np.array([process_cost(sys.executable, "-m", "symbwt", *c) for c in commands])


def main(*options):
    options = options or ("--step", "16", "--bank", "coif3")
    start, rows = costs(np.zeros((1, 1), np.uint8), options), []
    for shape in SHAPES:
        pixels = mosaic(shape)
        per_sample = (costs(pixels, options) - start) * [1e9, 1e6] / pixels.size
        rows.append(["×".join(map(str, shape)), *(f"{cost:.0f}" for cost in per_sample.ravel())])
    print("For each sample:")
    print_table(["image", "encode, ns", "encode, bytes", "decode, ns", "decode, bytes"], rows)


if __name__ == "__main__":
    main(*sys.argv[1:])
