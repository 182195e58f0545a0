"""Time and memory of reading long CSV files, beside numpy.loadtxt, each as a whole process.

python -m benchmarks.reading
"""

import sys
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.measure import process_cost

LINES = (1_000_000, 3_000_000, 10_000_000)
BATCH = 100_000
SYMBWT = "import sys, symbwt; symbwt.read(sys.argv[1])"
LOADTXT = "import sys, numpy; numpy.loadtxt(sys.argv[1], delimiter=',', skiprows=1)"


def extend(path, first, last, values):
    with path.open("a") as table:
        for start in range(first, last, BATCH):
            table.writelines(f"{n},{value}\n" for n, value in enumerate(values, start))


def cost(script, path):
    return process_cost(sys.executable, "-c", script, path)


def main():
    values = [f"{value:.6f}" for value in np.random.default_rng(0).normal(size=BATCH)]
    print("lines        symbwt s  loadtxt s  ratio  symbwt MB  loadtxt MB  µs/line  bytes/line")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "signal.csv")
        path.write_text("index,value\n")
        extend(path, 0, 100, values[:100])
        idle_seconds, idle_memory = cost(SYMBWT, path)
        path.write_text("index,value\n")
        for written, lines in zip((0, *LINES), LINES, strict=False):
            extend(path, written, lines, values)
            (seconds, memory), (peer_seconds, peer_memory) = cost(SYMBWT, path), cost(LOADTXT, path)
            print(
                f"{lines:<12,} {seconds:8.2f} {peer_seconds:10.2f} {seconds / peer_seconds:6.2f}"
                f" {memory:10.0f} {peer_memory:11.0f}"
                f" {(seconds - idle_seconds) / lines * 1e6:8.2f}"
                f" {(memory - idle_memory) / lines * 1e6:11.1f}"
            )
    print(f"The last two leave out the {idle_seconds:.2f} s and {idle_memory:.0f} MB of starting.")


if __name__ == "__main__":
    main()
