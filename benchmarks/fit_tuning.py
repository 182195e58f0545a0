"""Choose the constants of `fit` on made-up signals: `python -m benchmarks.fit_tuning`.

It reads no recording. From the middle of each range, each constant in turn takes the value of the
highest merit on the yardstick. That takes up to an hour on two cores.
"""

import warnings
from functools import cache
from multiprocessing import Pool
from unittest import mock

import numpy as np

import symbwt
from benchmarks.made_up import LENGTHS, MODELS, made_up
from benchmarks.yardstick import best_dyadic, dyadic, faded, halves, snr
from symbwt.design.sparse import cost, tuning

# The cost of a coefficient and its slope, in the square of the coefficient.
SHAPES = {
    "logarithm": (np.log1p, lambda s: 1 / (1 + s)),
    "ratio": (lambda s: s / (1 + s), lambda s: 1 / (1 + s) ** 2),
    "exponential": (lambda s: -np.expm1(-s), lambda s: np.exp(-np.minimum(s, 30))),
}
RANGES = {
    "shape": tuple(SHAPES),
    "SEARCH_KNEE": (0.7, 1.0, 1.4, 2.0),
    "LAST_KNEE": (0.7, 1.0, 1.4, 2.0),
    "DAMPING": (1e-4, 1e-3, 1e-2),
    "MOST_COPIES": (2, 8, 32),
    "DOUBT": (0.0, 0.05, 0.1, 0.2),
    "AMPLE": (0.0, 100.0, 1000.0, np.inf),
}
SIGNALS = range(4 * len(MODELS) * len(LENGTHS))
# A loss to the stock wavelet counts this many times as much as a lead.
AVERSION = 3
# In dB: the most that one signal may count for. A fit that falls back can cost 12.
LARGEST_SAY = 0.5


def shaped(value, slope):
    def cost_and_pull(bands):
        squares = np.square(bands)
        return float(value(squares).sum()), 2 * bands * slope(squares)

    def costs(bands):
        return value(np.square(bands)).sum(axis=(1, 2)).astype(float)

    return mock.patch.multiple(cost, costs=costs, cost_and_pull=cost_and_pull)


@cache
def case(number):
    """The halves, a length for `fit` (8, and then its own choice), and the rivals' scores."""
    first, second = halves(made_up(number))
    taps = 8 if number < len(SIGNALS) // 2 else None
    scores = [snr(dyadic(second, best_dyadic([faded(first)], most))) for most in (taps, 8)]
    return first, second, taps, scores


def leads(setting, number):
    """Of `fit` and of the sparse `design`, in dB."""
    first, second, taps, rivals = case(number)
    constants = {name: value for name, value in setting.items() if name != "shape"}
    with (
        shaped(*SHAPES[setting["shape"]]),
        mock.patch.multiple(tuning, **constants),
        warnings.catch_warnings(action="ignore", category=symbwt.SymbwtWarning),
    ):
        basis = symbwt.fit(first, taps=taps)
        bank = symbwt.design(first, size=32, taps=8, tree="dyadic", objective="sparsity")
    scores = snr(basis.transform(second).values()), snr(dyadic(second, bank.to_pywt()))
    return np.subtract(scores, rivals)


def merits(figures):
    """By how much each trial beats the median one, on average: from (trial, signal, method)."""
    worth = figures * np.where(figures < 0, AVERSION, 1)
    return np.clip(worth - np.median(worth, axis=0), -LARGEST_SAY, LARGEST_SAY).mean(axis=(1, 2))


def main():
    setting = {name: values[(len(values) - 1) // 2] for name, values in RANGES.items()}
    with Pool() as pool:

        @cache
        def figures(*values):
            trial = dict(zip(RANGES, values, strict=True))
            return np.array(pool.starmap(leads, [(trial, number) for number in SIGNALS], 1))

        for name, values in RANGES.items():
            trials = np.array([figures(*(setting | {name: value}).values()) for value in values])
            for value, merit, found in zip(values, merits(trials), trials, strict=True):
                fit, design = (f"{row.mean():+.3f} ({row.min():+.2f})" for row in found.T)
                print(f"{name} {value}: {merit:+.4f}; fit {fit}, design {design}", flush=True)
            setting[name] = values[np.argmax(merits(trials))]
    print(setting)


if __name__ == "__main__":
    main()
