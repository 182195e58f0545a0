"""Long filters at five dyadic levels: the time, and the gain beside that of release 0.1.0.

python -m benchmarks.design_long
"""

import time
import warnings

import numpy as np
import pywt

import symbwt
from tests.public_data import DATA

# By recording and taps, in dB.
RELEASED = {
    "PyWavelets": {24: 18.885425, 32: 18.759436},
    "mitdb_100": {24: 17.598609, 32: 17.661900},
    "mitdb_208": {24: 24.618714, 32: 24.667330},
}


def main():
    warnings.simplefilter("ignore", symbwt.SymbwtWarning)
    signals = {path.stem: np.load(path) for path in (DATA / "signals" / "ecg").glob("*.npy")}
    signals["PyWavelets"] = pywt.data.ecg()
    for name in sorted(RELEASED.keys() & signals):
        for taps, released in RELEASED[name].items():
            began = time.process_time()
            gain = 10 * np.log10(symbwt.design(signals[name], 32, taps=taps, tree="dyadic").gain)
            print(
                f"{name}, {taps} taps: {time.process_time() - began:.1f} s, "
                f"{gain:.4f} dB ({gain - released:+z.4f})"
            )


if __name__ == "__main__":
    main()
