"""`fit` on made-up signals that punish overfitting: `python -m benchmarks.fit_overfitting`.

Each is judged on the yardstick, against the best stock wavelet of any length, over several seeds.
"""

import sys

import numpy as np

from benchmarks.yardstick import best_dyadic, dyadic, faded, halves, snr
from symbwt.cli.console import print_table
from symbwt.design.sparse.fitter import fit
from tests.design.sparse.signals import notes, pulses, resonance, walk


def _changing(rng, length, first, second, at):
    cut = int(at * length)
    return np.concatenate([x / x.std() for x in (first(rng, cut), second(rng, length - cut))])


# Each gives both halves: that to design on, and that to judge by.
SIGNALS = {
    "white noise, 512": lambda rng: rng.normal(size=1024),
    "white noise, 8192": lambda rng: rng.normal(size=16384),
    "random walk, 1024": lambda rng: walk(rng, 2048),
    "resonance, 512": lambda rng: resonance(rng, 1024),
    "pulses, 1024": lambda rng: pulses(rng, 2048),
    "4 decaying notes, 2048": lambda rng: notes(rng, 4096, 8),
    "16 decaying notes, 16384": lambda rng: notes(rng, 32768, 32),
    "steps, 4096": lambda rng: np.cumsum(rng.normal(size=8192) * (rng.random(8192) < 0.03)),
    "held samples, 4096": lambda rng: walk(rng, 2048).repeat(4),
    "change within the first half, 8192": lambda rng: _changing(
        rng, 16384, resonance, pulses, 0.25
    ),
    "change between the halves, 8192": lambda rng: _changing(rng, 16384, resonance, pulses, 0.5),
}


def main(seeds=3):
    rows = []
    for name, make in SIGNALS.items():
        leads, kept, as_good = [], 0, 0
        for seed in range(int(seeds)):
            first, second = halves(make(np.random.default_rng(seed)))
            basis = fit(first)
            rival = snr(dyadic(second, best_dyadic([faded(first)])))
            leads.append(snr(basis.transform(second).values()) - rival)
            kept += len(basis.stock) < len(basis.banks)
            as_good += basis.held_out.stock_is_as_good
        rows.append([name, " ".join(f"{lead:+z6.2f}" for lead in leads), str(kept), str(as_good)])
    print_table(
        ["signal, samples", "lead over the wavelet, dB", "kept fitted banks", "said: as good"], rows
    )


if __name__ == "__main__":
    main(*sys.argv[1:])
