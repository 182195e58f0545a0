"""The lead of a design over the best stock wavelet, in dB, in-sample and held out.

In-sample gains are measured again through PyWavelets alone. Exits 1 if any lead is negative.
Large designs take every fourth photograph.

python -m benchmarks.design_margins [SIZE [TAPS [TREE [BOUNDARY]]]]
"""

import sys
import warnings

import numpy as np

import symbwt
from tests.public_data import DATA
from tests.subbands import best_stock_gain, pywt_gain, signals

# PyWavelets' tables hold the symlets to about twelve digits.
_ROUNDING = 1e-8


def margins(data, size, taps, **options):
    """The two leads, and whether the design has fewer taps than were asked for."""
    bank = symbwt.design(data, size, taps=taps, **options)
    gain = pywt_gain(data, bank.to_pywt(), size, **options)
    assert np.isclose(gain, bank.gain, rtol=1e-9)
    trial = bank.held_out
    held_out = trial.gain / trial.stock_gain if trial else np.nan
    leads = 10 * np.log10([gain / best_stock_gain(data, taps, size, **options), held_out])
    return *leads, bank.taps < taps


def report(name, rows):
    leads, held_out, shorter = np.transpose(rows)
    if len(rows) == 1:
        print(
            f"{name:26} {leads[0]:+.4f}  held out {held_out[0]:+.4f}{'  shorter' * int(shorter[0])}"
        )
    else:
        spreads = [
            "{:+.4f} / {:+.4f} / {:+.4f}".format(*np.percentile(values, [0, 50, 100]))
            for values in (leads, held_out)
        ]
        print(
            f"{name:26} {spreads[0]}  held out {spreads[1]} (least / median / most), "
            f"{np.sum(held_out > 0)} of {len(rows)} ahead, {shorter.sum():.0f} shorter"
        )
    return leads.min()


def main(size=8, taps=None, tree="full", boundary="symmetric"):
    warnings.simplefilter("ignore", symbwt.SymbwtWarning)
    size, options = int(size), {"tree": tree, "boundary": boundary}
    taps = int(taps or size)
    quick = size * taps <= 64
    paths = sorted((DATA / "kodak").glob("*.png"))[:: 1 if quick else 4]
    photographs = [symbwt.read(path) for path in paths]
    cases = {name: ([signal], "rows") for name, signal in signals().items()}
    if photographs:
        axes = ("rows", "columns", "both") if quick else ("both",)
        cases |= {f"Kodak, each, {axis}": (photographs, axis) for axis in axes}
        cases["Kodak, one bank for all"] = ([photographs], "both")
    least = min(
        report(name, [margins(data, size, taps, axis=axis, **options) for data in inputs])
        for name, (inputs, axis) in cases.items()
    )
    sys.exit(int(least < -_ROUNDING))


if __name__ == "__main__":
    main(*sys.argv[1:])
