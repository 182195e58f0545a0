"""What `certify=True` proves at size 8 with 8 taps, and what that costs beside the plain search.

python -m benchmarks.design_certify [model] [thesis] [kodak] [signals]
"""

import sys
import time
import warnings

import symbwt
from benchmarks.measure import process_cost
from symbwt.banks.gain import decibels
from tests.public_data import DATA

GROUPS = {
    "model": [(symbwt.AR1(0.95), "rows")],
    "thesis": [
        (path, axis)
        for path in sorted((DATA / "thesis").glob("[mp]*.tif"))
        for axis in ("rows", "columns", "both")
    ],
    "kodak": [(path, "both") for path in sorted((DATA / "kodak").glob("*.png"))],
    "signals": [(path, "rows") for path in sorted((DATA / "signals").glob("*/*.npy"))],
}


def timed(data, axis, certify):
    began = time.process_time()
    return symbwt.design(data, axis=axis, certify=certify), time.process_time() - began


def report(data, axis):
    (searched, searching), (bank, proving) = (timed(data, axis, each) for each in (False, True))
    gap = f"{decibels(bank.bound / bank.gain):.1e}" if bank.bound else "unbounded"
    print(
        f"{getattr(data, 'stem', data)}, {axis}: {bank.gain:.4f}, {decibels(bank.gain):.4f} dB "
        f"({decibels(bank.gain / searched.gain):+z.4f} over the search), {bank.taps} taps, "
        f"{'proved' if bank.proved else 'NOT proved'}, gap {gap} dB, "
        f"{proving:.1f} s ({proving / searching:.0f}× the search)",
        flush=True,
    )
    return bank.proved


def main(groups):
    warnings.simplefilter("ignore", symbwt.SymbwtWarning)
    for group in groups or GROUPS:
        proved = [report(*case) for case in GROUPS[group]]
        print(f"{group}: {sum(proved)} of {len(proved)} proved")
    command = (sys.executable, "-m", "symbwt", "design", "--axis", "rows", "--certify")
    seconds, megabytes = process_cost(*command)
    print(
        f"symbwt design --axis rows --certify, whole process: {seconds:.1f} s, {megabytes:.0f} MB"
    )


if __name__ == "__main__":
    main(sys.argv[1:])
