"""Speed and memory of the inversions, beside SciPy and PHCpack.

python -m benchmarks.inversion
"""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from scipy import optimize

import symbwt
from benchmarks.measure import best_seconds, process_cost
from symbwt.banks.conventions import fixed_matching
from symbwt.generated import bwt4, bwt8
from tests.reference import SampledError, angle_gaps, ar1_klt, random_orthogonal


def four_by_four(rng):
    targets = np.linalg.qr(rng.standard_normal((1_000_000, 4, 4)))[0]
    ours = best_seconds(lambda: bwt4.nearest_alpha(targets)) / len(targets)

    def minimise_some():
        for target in targets[:100]:
            optimize.minimize(lambda angles, target=target: bwt4.error(target, angles), [0.5])

    theirs = best_seconds(minimise_some, 3) / 100
    print(f"4×4, a million targets in one call: {ours * 1e9:.0f} ns a target")
    print(f"  scipy.optimize.minimize: {theirs * 1e6:.0f} µs, {theirs / ours:,.0f} times as long")


def phc_system(target):
    """The gradient as polynomials in the phasors of the doubled angles."""
    error = SampledError(target)
    equations = []
    for frequencies in error.frequencies.T:
        weights = (error.coefficients * frequencies)[frequencies != 0]
        powers = error.frequencies[frequencies != 0] / 2
        terms = [
            f"({weight.real:.17E}{weight.imag:+.17E}*i)*x^{x:.0f}*y^{y:.0f}*z^{z:.0f}"
            for weight, (x, y, z) in zip(weights, powers - powers.min(axis=0), strict=True)
        ]
        equations.append("\n+ ".join(terms) + ";\n")
    return "3\n" + "".join(equations)


def run_phc(target):
    """Seconds for `phc -b`, and the number of regular solutions that it reports."""
    with tempfile.TemporaryDirectory() as folder:
        system, output = Path(folder, "system"), Path(folder, "output")
        system.write_text(phc_system(target))
        command = ["phc", "-b", "-0", system, output]
        seconds = best_seconds(lambda: subprocess.run(command, check=True, capture_output=True), 1)
        counts = [line for line in output.read_text().splitlines() if "regular solutions" in line]
    return seconds, int(counts[-1].split(":")[1].strip(" ."))


def multistart(target, wanted, rng):
    """Random starts of SciPy's root finder on the generated gradient, until it has every point."""
    forms = bwt8.linear_forms(fixed_matching(8).apply(target))
    missing = wanted
    while len(missing):
        result = optimize.root(
            lambda x: bwt8.gradient(forms, x),
            np.pi * rng.random(3),
            jac=lambda x: bwt8.hessian(forms, x),
        )
        missing = missing[angle_gaps(missing, result.x[None])[:, 0] > 1e-6]


def eight_by_eight(name, targets, rng):
    times = {"without proof": [], "with proof": [], "SciPy multistart": [], "phc -b": []}
    counts = []
    for target in targets:
        found = symbwt.stationary_points(target)
        for label, certify in (("without proof", False), ("with proof", True)):
            times[label].append(
                best_seconds(lambda t=target, c=certify: symbwt.stationary_points(t, c))
            )
        wanted = np.array([point.angles for point in found.points])
        times["SciPy multistart"].append(
            best_seconds(lambda t=target, w=wanted: multistart(t, w, rng), 1)
        )
        if shutil.which("phc"):
            seconds, count = run_phc(target)
            times["phc -b"].append(seconds)
            counts.append(count)
    means = {label: np.mean(seconds) for label, seconds in times.items() if seconds}
    print(f"8×8, {name}")
    for label, mean in means.items():
        ratios = (f"{mean / means[ours]:.1f} times ours {ours}" for ours in list(means)[:2])
        print(f"  {label:17}{mean * 1e3:8.1f} ms  " + ", ".join(ratios) * ("proof" not in label))
    print(
        f"  regular solutions by phc: {counts}" if counts else "  phc is missing: install phcpack"
    )


def main():
    rng = np.random.default_rng(0)
    four_by_four(rng)
    eight_by_eight("mean of 10 random targets", [random_orthogonal(rng, 8) for _ in range(10)], rng)
    unmatched = fixed_matching(8).undo(ar1_klt(0.95, 8))
    eight_by_eight("AR(1) at 0.95, which has curves", [unmatched], rng)
    seconds, megabytes = process_cost(sys.executable, "-m", "symbwt", "solve", "ar1:0.95")
    print(f"symbwt solve ar1:0.95, whole process: {seconds:.2f} s, {megabytes:.0f} MB")


if __name__ == "__main__":
    main()
