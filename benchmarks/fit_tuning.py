"""Choose the constants of `fit` and `denoise` on made-up signals.

`python -m benchmarks.fit_tuning [SIGNALS] [CONSTANT...]` reads no recording. It sets each value of
a constant beside the others, with the rest as they are in `tuning.py`. A value is worth changing
if its merit is clearly the highest, and for one of effort, if that is worth its time. All of it
takes a few hours on 192 signals.
"""

import sys
import time
import warnings
from functools import cache
from unittest import mock

import numpy as np

import symbwt
from benchmarks.made_up import LENGTHS, MODELS, made_up
from benchmarks.yardstick import best_dyadic, dyadic, faded, halves, quality, snr
from symbwt.design.sparse import cost, tuning
from tests.design.sparse.signals import pink

# The cost of a coefficient and its slope, in the square of the coefficient.
SHAPES = {
    "logarithm": (np.log1p, lambda s: 1 / (1 + s)),
    "ratio": (lambda s: s / (1 + s), lambda s: 1 / (1 + s) ** 2),
    "exponential": (lambda s: -np.expm1(-s), lambda s: np.exp(-np.minimum(s, 30))),
}
# A loss to the rival counts this many times as much as a lead.
AVERSION = 3
# In dB: the most that one signal may count for. A fit that falls back can cost 12.
LARGEST_SAY = 0.5


@cache
def case(number):
    """The halves, and the score of the best stock wavelet of 8 taps. The lengths take turns."""
    turn, model = divmod(number, len(MODELS))
    run = turn - turn % len(LENGTHS) + (turn + model) % len(LENGTHS)
    first, second = halves(made_up(run * len(MODELS) + model))
    return first, second, snr(dyadic(second, best_dyadic([faded(first)], 8)))


def fitted(number, levels=5):
    """Past the first 96 signals, the length is left to `fit`."""
    first, second, rival = case(number)
    basis = symbwt.fit(first, levels, taps=8 if number < 96 else None)
    return [snr(basis.transform(second).values()) - rival]


def deep(number):
    return fitted(number, None)


def designed(number):
    first, second, rival = case(number)
    bank = symbwt.design(first, size=32, taps=8, tree="dyadic", objective="sparsity")
    return [snr(dyadic(second, bank.to_pywt())) - rival]


def both(number):
    return fitted(number) + designed(number)


@cache
def noisy_case(number):
    """A basis, the clean half, and white and pink noise at 10 dB."""
    first, second, _ = case(number)
    rng, deviation = np.random.default_rng(number), second.std() / 10**0.5
    white, coloured = rng.normal(size=len(second)), pink(rng, len(second))
    return symbwt.fit(first, None, taps=8), second, deviation * white, deviation * coloured


def denoised(number):
    basis, clean, white, coloured = noisy_case(number)
    told = (white, white.std()), (coloured, coloured[::-1])
    return [quality(clean, basis.denoise(clean + noise, given)) - 10 for noise, given in told]


def estimated(number):
    basis, clean, *noises = noisy_case(number)
    return [quality(clean, basis.denoise(clean + noise, "coloured")) - 10 for noise in noises]


def warned(number):
    """0.5 for each of a warning on pink noise and none on white."""
    basis, clean, *noises = noisy_case(number)
    marks = []
    for should_warn, noise in enumerate(noises):
        with warnings.catch_warnings(record=True, action="always") as caught:
            basis.denoise(clean + noise)
        marks.append(0.5 * (len(caught) == should_warn))
    return marks


# Each constant's figures, and its values.
TRIALS = {
    "shape": (both, tuple(SHAPES)),
    "SEARCH_SCALE": (both, (0.7, 1.0, 1.4, 2.0)),
    "LAST_SCALE": (both, (0.7, 1.0, 1.4, 2.0)),
    "DAMPING": (fitted, (1e-4, 1e-3, 1e-2)),
    "MOST_COPIES": (both, (2, 8, 32)),
    "AMPLE": (designed, (0.0, 100.0, 1000.0, np.inf)),
    "FADE": (fitted, (64, 256, 1024)),
    "SEARCH_SAMPLES": (fitted, (24576, 49152, 98304)),
    "STEPS": (fitted, (12, 25, 50)),
    "RESTART_TAPS": (fitted, (0, 32, 64)),
    "GROWTH_STEPS": (deep, (25, 50, 100)),
    "EXTRA_LEVELS": (deep, (0, 1, 2)),
    "WIDTHS": (denoised, ((17,), (3, 15, 75), (1, 3, 9, 27, 81, 243))),
    "CAUTION": (denoised, (0.0, 1.0, 2.0, 3.0, 4.0)),
    "SHIFTS": (denoised, (1, 4, 16, 32)),
    "STEEPEST": (estimated, (0.5, 1.0, 1.5, 2.0, 100.0)),
    "FLATNESS": (warned, (1.0, 1.5, 2.0, 3.0)),
}


def with_value(name, value):
    if name != "shape":
        return mock.patch.object(tuning, name, value)
    shape, slope = SHAPES[value]

    def cost_and_gradient(bands):
        squares = np.square(bands)
        return float(shape(squares).sum()), 2 * bands * slope(squares)

    def costs(bands):
        return shape(np.square(bands)).sum(axis=(1, 2)).astype(float)

    return mock.patch.multiple(cost, costs=costs, cost_and_gradient=cost_and_gradient)


def merits(figures):
    """By how much each value beats the median one on each signal: from (value, signal, method)."""
    worth = figures * np.where(figures < 0, AVERSION, 1)
    return np.clip(worth - np.median(worth, axis=0), -LARGEST_SAY, LARGEST_SAY).mean(axis=2)


def main(count=192, *names):
    warnings.simplefilter("ignore", symbwt.SymbwtWarning)
    for name in names or TRIALS:
        figures, values = TRIALS[name]
        found, seconds = [], []
        for value in values:
            start = time.process_time()
            with with_value(name, value):
                found.append([figures(number) for number in range(int(count))])
            seconds.append(time.process_time() - start)
        for value, merit, own, took in zip(
            values, merits(np.array(found)), found, seconds, strict=True
        ):
            error, means = merit.std() / np.sqrt(len(merit)), np.mean(own, axis=0).round(2)
            print(f"{name} {value}: {merit.mean():+.3f} ± {error:.3f}; {means} dB; {took:.0f} s")
        sys.stdout.flush()


if __name__ == "__main__":
    main(*sys.argv[1:])
