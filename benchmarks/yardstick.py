"""How a transform is judged on a real recording, by PyWavelets and NumPy alone.

The first half of a recording is for designing, and the second, faded in and out, for judging. The
score is the SNR in dB when the largest tenth of the coefficients is kept.
"""

import sys
from functools import cache

import numpy as np
import pywt

import symbwt
from tests.public_data import DATA

LEVELS = 5
KEEP = 0.1
_LONGEST_HALF = 32768
_FADE = 256
_SAC_HEADER_BYTES = 632


def recordings():
    """The two halves of each public recording, by "kind/name"."""
    paths = sorted((DATA / "signals").glob("*/*.npy"))
    if not paths:
        sys.exit(f"no recordings in {DATA / 'signals'}; set SYMBWT_DATA")
    return {f"{path.parent.name}/{path.stem}": halves(np.load(path)) for path in paths}


def blind_recordings():
    """The same for recordings that played no part in developing the method. Keep it so.

    The ECG and the EEG share a subject with one of `recordings`, but are other channels.
    """
    native = DATA / "native"
    if not native.is_dir():
        sys.exit(f"no recordings in {native}; set SYMBWT_DATA")
    seismic = np.fromfile(native / "CRLZ.HHZ.10.NZ.SAC", "<f4", offset=_SAC_HEADER_BYTES)
    found = {
        "piano": symbwt.read(native / "ambi_piano.flac", column=1),
        "seismic CRLZ": seismic,
        "ECG V5, its end": symbwt.read(native / "100.hea", column="V5")[-2 * _LONGEST_HALF :],
    }
    for channel in ("EEG Fp1", "EEG O2", "ECG ECG"):
        found[f"EDF {channel}"] = symbwt.read(native / "Subject00_2.edf", column=channel)
    for log in ("GR", "ILD", "PHIND", "PE"):
        found[f"well log {log}"] = symbwt.read(
            native / "panoma_data.xlsx", variable="data", column=log
        )
    for name in ("kodim01", "kodim08", "kodim15", "kodim23"):
        rows = symbwt.read(DATA / "kodak" / f"{name}.png")[::6]
        rows[1::2] = rows[1::2, ::-1]  # to and fro, so that the joins are no jumps
        found[f"rows of {name}"] = rows.ravel()
    return {name: halves(samples) for name, samples in found.items()}


def halves(samples):
    length = min(len(samples) // 2 // 64 * 64, _LONGEST_HALF)
    first, second = samples[: 2 * length].astype(float).reshape(2, length)
    return first - first.mean(), faded(second - second.mean())


def faded(samples):
    length = min(_FADE, len(samples) // 4)
    ramp = np.sin(np.pi / 2 * (np.arange(length) + 0.5) / length) ** 2
    return samples * np.concatenate([ramp, np.ones(len(samples) - 2 * length), ramp[::-1]])


def snr(bands, keep=KEEP):
    squares = np.sort(np.concatenate([np.ravel(band) for band in bands]) ** 2)
    return 10 * np.log10(squares.sum() / squares[: -round(keep * len(squares))].sum())


def stock_wavelets(most_taps=None):
    """The db, sym and coif wavelets, each both ways round."""
    for name in [name for family in ("db", "sym", "coif") for name in pywt.wavelist(family)]:
        wavelet = pywt.Wavelet(name)
        if wavelet.dec_len <= (most_taps or wavelet.dec_len):
            yield wavelet
            yield pywt.Wavelet(f"{name} reversed", [taps[::-1] for taps in wavelet.filter_bank])


def dyadic(samples, wavelet):
    bands = []
    for _ in range(LEVELS):
        samples, detail = pywt.dwt(samples, wavelet, "periodization")
        bands.append(detail)
    return [samples, *bands[::-1]]


def best_dyadic(signals, most_taps=None):
    """The stock wavelet of the highest mean score."""
    return max(
        stock_wavelets(most_taps), key=lambda w: np.mean([snr(dyadic(x, w)) for x in signals])
    )


@cache
def _mdct_matrix(hop):
    time = np.arange(2 * hop)[:, None] + 0.5
    cosines = np.cos(np.pi / hop * (time + hop / 2) * (np.arange(hop) + 0.5))
    return np.sqrt(2 / hop) * np.sin(np.pi * time / (2 * hop)) * cosines


def mdct_snr(samples, hop):
    """From the definition, on the samples as a ring that is padded to whole hops."""
    blocks = np.pad(samples, (0, -len(samples) % hop)).reshape(-1, hop)
    frames = np.hstack([blocks, np.roll(blocks, -1, axis=0)])
    return snr([frames @ _mdct_matrix(hop)], KEEP * len(samples) / blocks.size)


def best_hop(samples):
    return max((16 << power for power in range(8)), key=lambda hop: mdct_snr(samples, hop))


def quality(clean, estimate):
    """The SNR of an estimate, in dB."""
    return 10 * np.log10(np.sum(clean**2) / np.sum((clean - estimate) ** 2))
