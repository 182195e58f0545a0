"""The time of a design on a 512×512 photograph, beside a SciPy multistart over PyWavelets.

python -m tests.benchmarks.design_speed
"""

import sys
import tempfile
import time
import warnings
from functools import partial
from pathlib import Path

import numpy as np
import pywt
from PIL import Image
from scipy.optimize import minimize

import symbwt
from tests.benchmarks.measure import best_seconds, process_cost
from tests.subbands import pywt_gain

PEER_STARTS = 24


def multistart(image, goal):
    """Seconds for each start of BFGS along the rows, and how many of them reach `goal`."""

    def loss(angles):
        return -np.log(pywt_gain(image, symbwt.lattice_filter(angles), 8, "rows"))

    starts = np.random.default_rng(0).uniform(0, np.pi, (PEER_STARTS, 3))
    began = time.perf_counter()
    gains = np.exp([-minimize(loss, start, method="BFGS").fun for start in starts])
    seconds = (time.perf_counter() - began) / PEER_STARTS
    assert gains.max() < goal * (1 + 1e-9), "the peer found a better bank"
    return seconds, int(np.sum(gains > goal * (1 - 1e-6)))


def main():
    warnings.simplefilter("ignore", symbwt.SymbwtWarning)
    pixels = pywt.data.camera()
    image = pixels / 255
    times = {}
    for size, axis, repeats in ((8, "rows", 5), (8, "both", 5), (16, "both", 1)):
        times[size, axis] = best_seconds(partial(symbwt.design, image, size, axis=axis), repeats)
        print(f"design, size {size}, {axis}: {times[size, axis]:.3f} s")

    with tempfile.TemporaryDirectory() as folder:
        photo = Path(folder, "photo.png")
        Image.fromarray(pixels).save(photo)
        command = (sys.executable, "-m", "symbwt", "design", photo, "--out", folder, "--no-figures")
        seconds, megabytes = min(process_cost(*command) for _ in range(3))
    print(f"symbwt design, whole process: {seconds:.2f} s, {megabytes:.0f} MB")

    seconds, hits = multistart(image, symbwt.design(image, axis="rows").gain)
    # The peer is spared the question of when to stop: it is charged only up to its first hit.
    expected = seconds * PEER_STARTS / max(hits, 1)
    print(
        f"SciPy multistart, size 8, rows: {seconds:.2f} s a start, {hits} of {PEER_STARTS} reach "
        f"the same gain, so {expected:.1f} s to the first: "
        f"{expected / times[8, 'rows']:.0f}× slower"
    )


if __name__ == "__main__":
    main()
