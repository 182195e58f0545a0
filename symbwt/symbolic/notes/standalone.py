"""Two kernels that the stand-alone solvers need beside those of an inversion."""

import sympy as sp

from symbwt.symbolic import lattice
from symbwt.symbolic.derivation import Derivation, Kernel
from symbwt.symbolic.notes.matched import SCORE


def highpass_kernel(taps: int) -> Kernel:
    """The alternating flip of this many taps."""
    h = lattice.tap_symbols(taps)
    return Kernel(
        "highpass",
        "The high-pass taps that go with the low-pass ones.",
        {"lowpass": sp.Array(h)},
        (),
        {"highpass": sp.Array(list(lattice.highpass(h)))},
    )


def rise_kernel(inversion: Derivation) -> Kernel:
    """Taylor's remainder for the error, summed over its Fourier terms.

    From a point of zero gradient, a step of at most r in each phase changes the argument of the
    term with frequencies k by at most r Σ|k|. The term's second derivative in that argument is no
    larger than its amplitude.
    """
    series = inversion.kernels["score_series"]
    radius = sp.Symbol("radius", real=True)
    terms = zip(*(part.tolist() for part in series.outputs.values()), strict=True)
    bend = sp.Add(*(sp.sqrt(a**2 + b**2) * sum(map(abs, k)) ** 2 for k, a, b in terms))
    weight = abs(inversion["reduced error"].expression.diff(SCORE))
    return Kernel(
        "largest_rise",
        "A bound on how far the error rises within this radius, in each phase, of a minimum.",
        {**series.inputs, "radius": radius},
        series.definitions,
        {"rise": weight * bend * radius**2 / 2},
    )
