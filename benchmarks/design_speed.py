"""The time of a design on a 512×512 photograph, beside a SciPy multistart over PyWavelets.

python -m benchmarks.design_speed [AXIS]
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
from benchmarks.measure import best_seconds, process_cost
from tests.public_data import DATA
from tests.subbands import pywt_gain

PEER_STARTS = 24


def multistart(image, axis, goal):
    """Seconds for each start of BFGS, and how many of them reach `goal`."""

    def loss(angles):
        return -np.log(pywt_gain(image, symbwt.lattice_filter(angles), 8, axis))

    starts = np.random.default_rng(0).uniform(0, np.pi, (PEER_STARTS, 3))
    began = time.perf_counter()
    gains = np.exp([-minimize(loss, start, method="BFGS").fun for start in starts])
    seconds = (time.perf_counter() - began) / PEER_STARTS
    assert gains.max() < goal * (1 + 1e-9), "the peer found a better bank"
    return seconds, int(np.sum(gains > goal * (1 - 1e-6)))


def compare_with_peer(name, image, axis):
    ours = best_seconds(partial(symbwt.design, image, axis=axis))
    seconds, hits = multistart(image, axis, symbwt.design(image, axis=axis).gain)
    chance = np.clip(hits, 0.5, PEER_STARTS - 0.5) / PEER_STARTS
    needed = np.ceil(np.log(0.05) / np.log(1 - chance))
    print(
        f"{name}, size 8, {axis}: design {ours:.3f} s; SciPy {seconds:.2f} s a start; {hits} of "
        f"{PEER_STARTS} reach the same gain\n"
        f"  {needed:.0f} starts, for a 95 % chance: {needed * seconds / ours:.0f}× our time\n"
        f"  stopped at its first hit, if it could know: {seconds / chance / ours:.0f}× on average"
    )


def main(axis="both"):
    warnings.simplefilter("ignore", symbwt.SymbwtWarning)
    pixels = pywt.data.camera()
    for size, repeats in ((8, 5), (16, 1)):
        seconds = best_seconds(partial(symbwt.design, pixels, size), repeats)
        print(f"design, size {size}, both axes: {seconds:.2f} s")

    with tempfile.TemporaryDirectory() as folder:
        photo = Path(folder, "photo.png")
        Image.fromarray(pixels).save(photo)
        command = (sys.executable, "-m", "symbwt", "design", photo, "--out", folder, "--no-figures")
        seconds, megabytes = min(process_cost(*command) for _ in range(3))
    print(f"symbwt design, whole process: {seconds:.2f} s, {megabytes:.0f} MB")

    compare_with_peer("camera", pixels / 255, axis)
    if (peppers := DATA / "thesis" / "peppers_gray.tif").exists():
        compare_with_peer("Peppers", symbwt.read(peppers), axis)


if __name__ == "__main__":
    main(*sys.argv[1:])
