"""Claims about the coders, measured: ``python -m benchmarks.baseline_claims [NAME...]``.

The names are ``libjpeg``, ``update``, ``predictive`` and ``correction``.
"""

import math
import sys
import time

import numpy as np
from scipy.optimize import brentq

from symbwt.cli.console import print_table
from symbwt.codec.quality import psnr
from symbwt.codec.quantiser import dequantise, quantise
from symbwt.compare.classical import cdf97, predictive_vq, vq
from symbwt.compare.classical.bits import Reader
from symbwt.compare.classical.pictures import to_pixels
from symbwt.data.readers.images import read_pixels
from symbwt.data.recording import LUMA_WEIGHTS
from tests.compare.classical.libjpeg import gaps_to_libjpeg
from tests.public_data import DATA

IMAGES = {"Peppers": "peppers_gray", "Mandrill": "mandril_gray", "Bridge": "walkbridge"}


def images():
    return {name: read_pixels(DATA / "thesis" / f"{stem}.tif") for name, stem in IMAGES.items()}


def luma(folder):
    paths = sorted((DATA / folder).glob("*.png"))
    return [to_pixels(read_pixels(path) @ LUMA_WEIGHTS) for path in paths]


def libjpeg():
    """The JPEG pipeline's PSNR less libjpeg's at equal rate, on three images and the Kodak set."""
    qualities = (10, 25, 50, 75, 90, 95)
    gaps = [gaps_to_libjpeg(pixels, qualities) for pixels in [*images().values(), *luma("kodak")]]
    print_table(
        ["quality", "least dB", "largest dB"],
        [
            [str(quality), f"{min(column):+.3f}", f"{max(column):+.3f}"]
            for quality, column in zip(qualities, np.transpose(gaps), strict=True)
        ],
    )


def update(size=1024):
    """Encoding time and mean SNR over Foreman, against LBG on every frame."""
    frames = np.stack(luma("foreman"))
    variants = {
        "LBG on every frame": (list(frames), False),
        "update": ([frames], False),
        "update with ageing": ([frames], True),
    }
    results = []
    for parts, ageing in variants.values():
        start = time.process_time()
        streams = [vq.encode(part, size, ageing) for part in parts]
        seconds = time.process_time() - start
        decoded = np.reshape(
            [vq.decode(stream, parts[0].shape) for stream in streams], frames.shape
        )
        errors = np.mean((decoded - frames.astype(float)) ** 2, axis=(1, 2))
        power = np.mean(frames.astype(float) ** 2, axis=(1, 2))
        results.append((seconds, np.mean(10 * np.log10(power / errors))))
    full_seconds, full_snr = results[0]
    print_table(
        ["codebooks", "CPU s", "speed-up", "SNR dB", "loss"],
        [
            [name, f"{t:.2f}", f"{full_seconds / t:.1f}", f"{snr:.2f}", f"{1 - snr / full_snr:.2%}"]
            for name, (t, snr) in zip(variants, results, strict=True)
        ],
    )


def predictive():
    """PSNR with the largest residual codebooks whose indices fit 0.125 and 0.25 bpp."""
    pictures, rows = images(), []
    for size in (3, 13):
        shared = predictive_vq.train(list(pictures.values()), size)
        for name, pixels in pictures.items():
            streams = [predictive_vq.encode(pixels, size, model) for model in (None, shared)]
            codebooks = shared.seeds.size + shared.codebooks.size
            model_bytes = codebooks + len(shared.classes) // 2 + 2 * len(shared.weights)
            rates = 8 * (len(streams[0]) - np.array([model_bytes, 0])) / pixels.size
            quality = [psnr(pixels, predictive_vq.decode(s, pixels.shape)) for s in streams]
            rows.append([name, *(f"{r:.3f}" for r in rates), *(f"{q:.2f}" for q in quality)])
    print_table(["image", "index bpp", "whole bpp", "dB, trained alone", "dB, on all three"], rows)


def correction(share=0.05):
    """File sizes at equal error, and detail variances, with and without correction."""
    rows = []
    for name, pixels in images().items():
        (_, plain), (step, corrected) = (at_error(pixels, share, on) for on in (False, True))
        reader = Reader(corrected)  # the filters come last, after the step and the bands
        reader.array((), "<f4")
        reader.blob()
        sizes = np.array([len(corrected), reader.position // 8]) / len(plain) - 1
        ranges = [f"{v.min():+.1%} … {v.max():+.1%}" for v in variance_changes(pixels, step).T]
        rows.append([name, str(len(plain)), *(f"{size:+.1%}" for size in sizes), *ranges])
    headers = ["image", "bytes", "corrected", "filters aside", "band variances", "by least squares"]
    print_table(headers, rows)


def at_error(pixels, share, corrected):
    """The step, and its stream, at which the error's variance is `share` of the picture's."""

    def excess(step):
        decoded = cdf97.decode(cdf97.encode(pixels, step, corrected), pixels.shape, corrected)
        return math.log(np.var(decoded - pixels.astype(float)) / (share * pixels.var()))

    step = brentq(excess, 4, 400, rtol=1e-4)
    return step, cdf97.encode(pixels, step, corrected)


def variance_changes(pixels, step):
    """For each detail band: the change in variance by sign-LMS, and by the best linear filter."""
    bands, changes = iter(cdf97.split_bands(pixels)), []

    def settle(shape, low):
        band, expected = next(bands), 0
        if low is not None:
            windows = cdf97.neighbourhoods(low, shape)
            expected = cdf97.predict(windows, cdf97.fit_correction(windows, band))
            inputs = windows.reshape(band.size, -1)
            best = (inputs @ np.linalg.lstsq(inputs, band.ravel())[0]).reshape(shape)
            changes.append([np.var(band - guess) / band.var() - 1 for guess in (expected, best)])
        return expected + dequantise(quantise(band - expected, step), step)

    cdf97.rebuild(pixels.shape, settle)
    return np.array(changes)


if __name__ == "__main__":
    claims = {claim.__name__: claim for claim in (libjpeg, update, predictive, correction)}
    for name in sys.argv[1:] or claims:
        print(f"\n{claims[name].__doc__}")
        claims[name]()
