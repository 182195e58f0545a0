"""Leads in dB on real recordings: `python -m benchmarks.fit_margins [blind | KIND...]`.

Each recording's first half designs. Its own second half judges, and then those of the others of
its kind. The rivals, chosen on the same first half, are the best stock wavelet of up to 8 taps (A),
of any length (B), and of up to 8 taps in its best packet tree (C). `blind` takes
other recordings instead, which played no part in developing the method.

For denoising, white noise is added at an SNR of 10 dB. The rival is the stock wavelet of any length
that cleans the noisy first half best, under the same rule and with the clean half to judge by.
"""

import sys
import warnings

import numpy as np
import pywt
from rich.progress import track

import symbwt
from benchmarks.yardstick import (
    best_dyadic,
    best_packets,
    blind_recordings,
    dyadic,
    faded,
    recordings,
    snr,
    stock_wavelets,
)
from symbwt.cli.console import print_line, print_table
from symbwt.design.sparse.shrinkage import noise_level, shrunk

COLUMNS = ("fit over B", "8 taps over A", "over C", "design over A", "denoised", "fitted to noisy")


def noisy(clean):
    return clean + np.random.default_rng(0).normal(0, clean.std() / 10**0.5, len(clean))


def stock_denoised(samples, wavelet):
    bands = dyadic(samples - samples.mean(), wavelet)
    noise = noise_level(bands)
    cleaned = pywt.waverec([shrunk(band, noise) for band in bands], wavelet, "periodization")
    return cleaned + samples.mean()


def quality(clean, estimate):
    return 10 * np.log10(np.sum(clean**2) / np.sum((clean - estimate) ** 2))


def judge_of(first):
    """Design everything on one half; the result gives the leads on any other."""
    seen = faded(first)
    short, best, packets = best_dyadic([seen], 8), best_dyadic([seen]), best_packets([seen], 8)
    cleaner = max(stock_wavelets(), key=lambda w: quality(seen, stock_denoised(noisy(seen), w)))
    basis, eight, blind = symbwt.fit(first), symbwt.fit(first, taps=8), symbwt.fit(noisy(first))
    with warnings.catch_warnings(action="ignore", category=symbwt.SymbwtWarning):
        bank = symbwt.design(first, size=32, taps=8, tree="dyadic", objective="sparsity")

    def leads(clean):
        a, b, c = (snr(x) for x in (dyadic(clean, short), dyadic(clean, best), packets(clean)))
        ours, ours8 = (snr(fitted.transform(clean).values()) for fitted in (basis, eight))
        stock = quality(clean, stock_denoised(noisy(clean), cleaner))
        denoised = [quality(clean, f.denoise(noisy(clean))) - stock for f in (basis, blind)]
        return [ours - b, ours8 - a, ours8 - c, snr(dyadic(clean, bank.to_pywt())) - a, *denoised]

    return leads


def print_leads(title, leads):
    figures = np.array([*leads.values()])
    rows = leads | {"mean": figures.mean(axis=0), "least": figures.min(axis=0)}
    print_table([title, *COLUMNS], [[n, *(f"{v:+z.2f}" for v in row)] for n, row in rows.items()])
    print_line()


def main(*kinds):
    if kinds == ("blind",):
        halves = blind_recordings()
    else:
        halves = {n: pair for n, pair in recordings().items() if n.startswith(kinds or "")}
    own, across = {}, {}
    for name, (first, second) in track(halves.items(), "Fitting", transient=True):
        leads, kind = judge_of(first), name.split("/")[0]
        own[name] = leads(second)
        others = [pair[1] for n, pair in halves.items() if n != name and n.startswith(f"{kind}/")]
        if others:
            across[name] = np.mean([leads(other) for other in others], axis=0)
    print_leads("judged on its second half", own)
    if across:
        print_leads("judged on the others of its kind", across)


if __name__ == "__main__":
    main(*sys.argv[1:])
