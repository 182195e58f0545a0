"""`fit` and `denoise` on real recordings: `python -m benchmarks.fit_margins [blind | KIND...]`.

Each recording's first half designs. Its own second half judges, and then those of the others of
its kind. The rivals are chosen on the same first half: the best stock wavelet at five levels, the
best MDCT, and the packet tree that the fit's own trial names. `design` has 8 taps, and is set
beside the wavelets of no more. `blind` takes other recordings, which played no part in developing
the method.

Denoising uses the basis whose depth was chosen. Its peer, if scikit-image is installed, is
`denoise_wavelet` with sym8 and BayesShrink under `cycle_spin` with 16 shifts.
"""

import sys
import warnings

import numpy as np
import pywt
from rich.progress import track

import symbwt
from benchmarks.yardstick import (
    KEEP,
    best_dyadic,
    best_hop,
    blind_recordings,
    dyadic,
    faded,
    mdct_snr,
    quality,
    recordings,
    snr,
    stock_wavelets,
)
from symbwt.cli.console import print_line, print_table
from tests.design.sparse.signals import pink

try:
    from skimage.restoration import cycle_spin, denoise_wavelet
except ImportError:
    cycle_spin = None

LEADS = (
    "5: wavelet",
    "5: MDCT",
    "auto: 5",
    "auto: wavelet",
    "auto: packet",
    "auto: MDCT",
    "design",
)
DENOISERS = (
    *("white: given", "estimated", "warned", "scikit-image"),
    *("pink: recorded", "coloured", "as white", "warned", "scikit-image"),
)
NOISE_LEVELS = (0, 10, 20)


def packet_snr(samples, name, levels, nodes):
    wavelet = next(w for w in stock_wavelets() if w.name == name.replace("haar", "db1"))
    tree = pywt.WaveletPacket(samples, wavelet, "periodization", levels)
    bands = [tree[node].data for node in nodes]
    return snr(bands, KEEP * len(samples) / sum(map(len, bands)))


def judge_of(first):
    """Design everything on one half. Gives the deep basis, and the leads on any other half."""
    seen = faded(first)
    short, best, hop = best_dyadic([seen], 8), best_dyadic([seen]), best_hop(seen)
    bases = symbwt.fit(first), symbwt.fit(first, levels=None)
    with warnings.catch_warnings(action="ignore", category=symbwt.SymbwtWarning):
        bank = symbwt.design(first, size=32, taps=8, tree="dyadic", objective="sparsity")

    def leads(clean):
        five, auto = (snr(basis.transform(clean).values()) for basis in bases)
        wavelet, mdct = snr(dyadic(clean, best)), mdct_snr(clean, hop)
        packet = packet_snr(clean, **bases[1].held_out.settings["packet"])
        design = snr(dyadic(clean, bank.to_pywt())) - snr(dyadic(clean, short))
        return [five - wavelet, five - mdct, *(auto - np.r_[five, wavelet, packet, mdct]), design]

    return bases[1], leads


def peer(noisy, deviation=None):
    if cycle_spin is None:
        return noisy * np.nan
    options = {"wavelet": "sym8", "sigma": deviation}
    return cycle_spin(noisy, denoise_wavelet, 15, func_kw=options, workers=1, channel_axis=None)


def denoised(basis, clean, decibels):
    """The SNR after each of DENOISERS, and whether `denoise` warned."""
    rng, deviation = np.random.default_rng(0), clean.std() / 10 ** (decibels / 20)
    white = clean + deviation * rng.normal(size=len(clean))
    coloured, alone = (deviation * pink(rng, len(clean)) for _ in range(2))

    def told_nothing(noisy):
        with warnings.catch_warnings(record=True, action="always") as caught:
            return quality(clean, basis.denoise(noisy)), len(caught)

    return [
        quality(clean, basis.denoise(white, deviation)),
        *told_nothing(white),
        quality(clean, peer(white, deviation)),
        *(quality(clean, basis.denoise(clean + coloured, noise)) for noise in (alone, "coloured")),
        *told_nothing(clean + coloured),
        quality(clean, peer(clean + coloured)),
    ]


def print_figures(title, headers, figures, form="+z.2f"):
    table = np.array([*figures.values()])
    rows = figures | {"mean": table.mean(axis=0), "least": table.min(axis=0)}
    print_table([title, *headers], [[n, *(f"{v:{form}}" for v in row)] for n, row in rows.items()])
    print_line()


def main(*kinds):
    if kinds == ("blind",):
        halves = blind_recordings()
    else:
        halves = {n: pair for n, pair in recordings().items() if n.startswith(kinds or "")}
    own, across, cleaned = {}, {}, {level: {} for level in NOISE_LEVELS}
    for name, (first, second) in track(halves.items(), "Fitting", transient=True):
        (basis, leads), kind = judge_of(first), name.split("/")[0]
        own[f"{name} ({basis.levels} levels)"] = leads(second)
        others = [pair[1] for n, pair in halves.items() if n != name and n.startswith(f"{kind}/")]
        if others:
            across[name] = np.mean([leads(other) for other in others], axis=0)
        for level, figures in cleaned.items():
            figures[name] = denoised(basis, second, level)
    print_figures("leads on its second half", LEADS, own)
    if across:
        print_figures("leads on the others of its kind", LEADS, across)
    for level, figures in cleaned.items():
        print_figures(f"SNR from {level} dB", DENOISERS, figures, ".2f")


if __name__ == "__main__":
    main(*sys.argv[1:])
