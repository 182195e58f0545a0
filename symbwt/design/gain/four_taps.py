"""Every stationary point of the gain of four taps, which proves its maximum global.

The taps are affine in cos α and sin α, so a band variance is a trigonometric polynomial in α of
degree two a stage. It is known within a bound on all rounding since the samples were read, which
must be a small share of it at every α. From there on all is exact or in ball arithmetic: in
t = tan(α/2) the gain is stationary at the roots of one integer polynomial.
"""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from symbwt.banks.lattice import wrap
from symbwt.core.arrays import FloatArray
from symbwt.core.optional import flint
from symbwt.core.precision import working_digits
from symbwt.data.statistics.surface import GainSurface
from symbwt.design.gain.variance_series import LOG_PER_DECIBEL, PROVED_WITHIN, variance_series

# Of the rounded polynomials, no α has a log gain this much above that of one returned.
MARGIN = 1e-12

_DIGITS = 60
_NOISE = 1e-14
# In dB, of the data itself. The first that the rounding allows is proved.
_MARGINS = (1e-8, 1e-6, PROVED_WITHIN)


@dataclass(frozen=True, eq=False)
class GainMaximum:
    """The α of each global maximum, and of every stationary point, in [0, 2π).

    No bank gains `margin` dB more than those maxima.
    """

    alphas: FloatArray
    stationary: FloatArray
    margin: float

    @property
    def angles(self) -> FloatArray:
        """A row for each global maximum."""
        return wrap(_angles_of(self.alphas))


def prove_maximum(surface: GainSurface) -> GainMaximum | None:
    """None where the proof fails: a band is so faint that rounding shows, or every α ties."""
    degree, rates = 2 * surface.tree.levels, surface.tree.rates
    series, basis = variance_series(surface), _half_angle_basis(degree)
    # The doubled angle is π - α.
    spectra = series.coefficients.conj() * (-1) ** series.frequencies[:, 0]
    spectra = spectra.reshape(-1, len(rates), degree + 1)
    # The log gain is Σ weight·ln(factor), since the powers of 1 + t² cancel.
    factors: list[tuple[Any, Any]] = []
    errors: list[tuple[Any, float]] = []
    for axis, slack in zip(spectra, series.errors.reshape(len(spectra), -1), strict=True):
        # Left in, rounding noise would give a flat gain stationary points of its own.
        for part in (axis.real, axis.imag):
            noise = np.abs(part) < _NOISE * (rates @ axis[:, 0].real)
            slack = slack + np.abs(part * noise).sum(axis=1)
            part[noise] = 0
        bands = [
            (_exact(rate), _polynomial(band, basis)) for rate, band in zip(rates, axis, strict=True)
        ]
        factors.append((flint.fmpq(1, len(spectra)), sum(rate * band for rate, band in bands)))
        factors += [(-rate / len(spectra), band) for rate, band in bands]
        errors += zip((band for _, band in bands), slack, strict=True)
    with working_digits(_DIGITS):
        margin = next((each for each in _MARGINS if _outweigh(errors, basis[0][0], each)), None)
        if margin is None:
            return None
        product: Any = math.prod(factor for _, factor in factors)
        slope = sum(weight * f.derivative() * (product // f) for weight, f in factors)
        if not slope:
            return None
        roots = _real_roots(slope)
        alphas = [float(2 * root.atan()) for root in roots]
        values = [_log_gain(factors, root) for root in roots]
        # α = π is t = ∞. It is stationary just when the slope's polynomial falls short in degree.
        if slope.degree() < product.degree() - 2:
            alphas.append(np.pi)
            values.append(sum(w * flint.arb(f.leading_coefficient()).log() for w, f in factors))
        reached = [_log_gain(factors, (flint.arb(alpha) / 2).tan()) for alpha in alphas]
        highest = [all(value < own + MARGIN for value in values) for own in reached]
    if not any(highest):
        return None
    stationary = wrap(alphas, 2 * np.pi)
    return GainMaximum(stationary[highest], np.sort(stationary), margin)


def _outweigh(errors: list[tuple[Any, float]], one: Any, margin: float) -> bool:
    """Whether every band is, at every α, so far above its error that this margin holds.

    A share s in each band moves the mean by s too, and so a difference of log gains by about 4s.
    """
    share = (margin * LOG_PER_DECIBEL - MARGIN) / 4.01
    spares = (band - _exact(error / share) * one for band, error in errors)
    return all(f.degree() == one.degree() and f[0] > 0 and not _real_roots(f) for f in spares)


def _angles_of(alpha: FloatArray) -> FloatArray:
    return (np.pi - alpha[..., None]) / 2


def _exact(value: float) -> Any:
    return flint.fmpq(*Fraction(value).as_integer_ratio())


def _half_angle_basis(degree: int) -> list[tuple[Any, Any]]:
    """For k up to `degree`, (1 + t²)^degree times cos kα and sin kα, as polynomials in t."""
    t = flint.fmpq_poly([0, 1])
    basis = [((1 + t**2) ** degree, 0 * t)]
    for _ in range(degree):
        cosine, sine = (part // (1 + t**2) for part in basis[-1])
        basis.append((cosine * (1 - t**2) - sine * 2 * t, sine * (1 - t**2) + cosine * 2 * t))
    return basis


def _polynomial(spectrum: np.ndarray, basis: list[tuple[Any, Any]]) -> Any:
    return sum(
        _exact(value.real) * cosine - _exact(value.imag) * sine
        for value, (cosine, sine) in zip(spectrum, basis, strict=True)
    )


def _real_roots(polynomial: Any) -> list[Any]:
    """Certified enclosures. FLINT makes the imaginary part exactly 0 just for a real root."""
    return [root.real for root, _ in polynomial.numer().complex_roots() if root.imag.is_zero()]


def _log_gain(factors: list[tuple[Any, Any]], t: Any) -> Any:
    return sum(weight * flint.arb_poly(factor)(t).log() for weight, factor in factors)
