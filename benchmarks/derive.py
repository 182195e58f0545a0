"""The cost of `symbwt derive` and of a design's folder, each as a whole process."""

import sys
import tempfile
from pathlib import Path

from benchmarks.measure import process_cost

RUNS = {
    "derive": ("derive",),
    "derive --size 16": ("derive", "--size", 16),
    "design --no-figures": ("design", "--no-figures"),
    "design": ("design",),
}


def main():
    peer, _ = process_cost(sys.executable, "-c", "import sympy")
    print(f"{'command':<22}{'seconds':>8}{'MB':>6}  against `import sympy` ({peer:.2f} s)")
    with tempfile.TemporaryDirectory() as folder:
        for number, (name, arguments) in enumerate(RUNS.items()):
            out = Path(folder, str(number))
            seconds, peak = process_cost(sys.executable, "-m", "symbwt", *arguments, "--out", out)
            print(f"{name:<22}{seconds:8.1f}{peak:6.0f}  {seconds / peer:.1f} times")


if __name__ == "__main__":
    main()
