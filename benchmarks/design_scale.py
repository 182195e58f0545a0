"""How the time and the memory of a size 8 design grow with the pixels and with the files.

python -m benchmarks.design_scale
"""

import sys
import tempfile
import warnings
from functools import partial
from pathlib import Path

import numpy as np
import pywt
from PIL import Image

import symbwt
from benchmarks.measure import best_seconds, process_cost

_HUGE_IMAGE = """
import numpy, pywt, symbwt
image = numpy.tile(pywt.data.camera()[:500, :500], (20, 20))
{work}
"""


def mosaic(height, width):
    return np.pad(pywt.data.camera(), ((0, height - 512), (0, width - 512)), "wrap")


def main():
    warnings.simplefilter("ignore", symbwt.SymbwtWarning)
    previous = None
    for shape in ((512, 512), (1280, 2048), (5120, 5120)):
        seconds = best_seconds(partial(symbwt.design, mosaic(*shape)), 3)
        growth = f", {seconds / previous:.1f}× for 10× the pixels" if previous else ""
        print(f"{shape[0]}×{shape[1]}: {seconds:.2f} s{growth}")
        previous = seconds

    (idle, pixels), (busy, peak) = (
        process_cost(sys.executable, "-c", _HUGE_IMAGE.format(work=work))
        for work in ("", "symbwt.design(image)")
    )
    print(f"100 megapixels: {busy - idle:.1f} s, {peak - pixels:.0f} MB beyond the pixels")

    rng = np.random.default_rng(0)
    with tempfile.TemporaryDirectory() as folder:
        for count in range(1, 2001):
            height, width = rng.integers(150, 300, 2)
            crop = Image.fromarray(pywt.data.camera()[:height, :width])
            crop.save(Path(folder, f"{count}.png"), compress_level=1)
            if count in (1000, 2000):
                seconds, peak = process_cost(sys.executable, "-m", "symbwt", "design", folder)
                print(f"{count} files of mixed sizes: {seconds:.1f} s, {peak:.0f} MB")


if __name__ == "__main__":
    main()
