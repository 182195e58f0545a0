"""Time and memory of `fit` and its transform: `python -m benchmarks.fit_scale`."""

import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import pywt
from scipy.io import wavfile

import symbwt
from benchmarks.measure import best_seconds, process_cost
from symbwt.banks.bank import FilterBank
from symbwt.cli.console import print_line, print_table
from tests.design.sparse.signals import pulses, resonance

RATE = 44100
LENGTHS = {"32,768 samples": 32768, "ten times that": 327680, "an hour of audio": 3600 * RATE}


def sound(length):
    """16-bit samples that call for long fitted banks in a deep tree, which is the slowest case."""
    rng, once = np.random.default_rng(0), min(length, 1 << 20)
    mixed = 20 * pulses(rng, once) + sum(resonance(rng, once, f, 0.99) for f in (0.07, 0.21, 0.38))
    return np.resize((200 * mixed).astype(np.int16), length)


def packet_leaves(samples, wavelet, paths):
    tree = pywt.WaveletPacket(samples, wavelet, "periodization", 5)
    return [tree[path].data for path in paths]


def transform_row(basis, length):
    samples, wavelet = (
        sound(length).astype(float),
        FilterBank.of(max(basis.banks.values(), key=len)).to_pywt(),
    )
    paths = [band.replace("L", "a").replace("H", "d") for band in basis.bands]
    first = best_seconds(partial(basis.transform, samples), 1)
    calls = partial(basis.transform, samples), partial(packet_leaves, samples, wavelet, paths)
    ours, theirs = np.min([[best_seconds(call) for call in calls] for _ in range(4)], axis=0)
    times = f"{1000 * first:.1f}", f"{1000 * ours:.2f}", f"{ours / theirs:.2f}"
    return [f"{basis.taps} taps, {len(paths)} bands", f"{length:,}", *times]


def main():
    rows, bases = [], [symbwt.fit(sound(8192), taps=8)]
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "sound.wav"
        for name, length in LENGTHS.items():
            wavfile.write(file, RATE, sound(length))
            command = "-m", "symbwt", "fit", file, "--out", folder, "--no-figures"
            seconds, megabytes = process_cost(sys.executable, *command)
            rows.append(
                [name, f"{file.stat().st_size / 1e6:.1f}", f"{seconds:.1f}", f"{megabytes:.0f}"]
            )
        bases.append(symbwt.load(folder))
    print_table(["symbwt fit", "file, MB", "seconds", "peak MB"], rows)
    print_line()
    headers = ["transform", "samples", "first call, ms", "then, ms", "× WaveletPacket"]
    print_table(headers, [transform_row(b, n) for b in bases for n in (1024, 32768, 1 << 20)])


if __name__ == "__main__":
    main()
