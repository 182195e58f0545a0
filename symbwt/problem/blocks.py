"""Building blocks: what one may ask of a bank, as expressions in its low-pass taps."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import product
from numbers import Integral
from typing import Any

import numpy as np
import sympy as sp

from symbwt.banks.conventions import Matching, definite_matching
from symbwt.core.checks import check_choice, check_count, check_size, check_taps
from symbwt.core.errors import SymbwtError, brief
from symbwt.data.models import AR1, Autocorrelation
from symbwt.problem.constants import as_expression, without_floats
from symbwt.problem.measures import CodingGain, SobolevExponent, StopbandPeak, filtered_lags
from symbwt.symbolic import lattice
from symbwt.symbolic.notes.matched import apply_matching, target_matrix
from symbwt.symbolic.tree import tree_matrix

Taps = Sequence[sp.Expr]

_LARGEST_MATRIX = 32
_LARGEST_TARGET = 64
# SymPy sorts and prints a nested sum as a tree, which has about this many leaves at most.
_MOST_LEAVES = 300_000


def frequency_response(taps: Taps, frequency: Any) -> sp.Expr:
    """H(ω) = Σ h_k e^{-ikω}. As a constraint, it puts a zero at that frequency.

    >>> frequency_response(lattice.tap_symbols(4), sp.pi / 2)
    h0 - h2 - I*(h1 - h3)
    """
    omega, h = _exact(frequency, "the frequency"), _taps(taps)
    real, imaginary = (
        sp.Add(*(tap * part(k * omega) for k, tap in enumerate(h))) for part in (sp.cos, sp.sin)
    )
    return real - sp.I * imaginary


def power_response(taps: Taps, frequency: Any) -> sp.Expr:
    """|H(ω)|². With a vanishing moment, it is the number of bands at ω = 0."""
    omega, h = _exact(frequency, "the frequency"), _taps(taps)
    return _weighted_lags(h, [sp.cos(lag * omega) for lag in range(len(h))])


def stopband_energy(taps: Taps, edge: Any) -> sp.Expr:
    """(1/π) ∫ |H(ω)|² dω from `edge`, in radians, to π."""
    edge, h = checked_edge(edge), _taps(taps)
    integrals = [sp.pi - edge, *(-sp.sin(lag * edge) / lag for lag in range(1, len(h)))]
    return _weighted_lags(h, [integral / sp.pi for integral in integrals])


def stopband_peak(taps: Taps, edge: Any) -> sp.Expr:
    """The largest |H(ω)|² from `edge`, in radians, to π.

    It can be minimised, or held below a constant as in ``stopband_peak(h, 2) <= 0.01``.
    """
    return StopbandPeak(checked_edge(edge), *_taps(taps))


def moment(taps: Taps, order: int, centre: Any = 0) -> sp.Expr:
    """Σ (k - centre)^order h_k. Give ``highpass(h)`` for a moment of the wavelet.

    >>> moment(lattice.tap_symbols(4), 1, centre=1)
    -h0 + h2 + 2*h3
    """
    check_count("a moment's order", order, 0)
    centre = _exact(centre, "the centre")
    return sp.Add(*((k - centre) ** int(order) * tap for k, tap in enumerate(_taps(taps))))


def matched_matrix(taps: Taps, size: int, matching: str | Matching = "fixed") -> sp.ImmutableMatrix:
    """The BWT matrix of these taps under a matching; "none" leaves it in tree order."""
    check_size(size, _LARGEST_MATRIX)
    check_taps(len(h := _taps(taps)))
    return apply_matching(tree_matrix(h, size), definite_matching(matching, size))


def target_symbols(size: int) -> sp.ImmutableMatrix:
    """The symbols of a target, as `inversion_derivation` has them.

    >>> target_symbols(2).tolist()
    [[k11, k12], [k21, k22]]
    """
    check_size(size, _LARGEST_TARGET)
    return target_matrix(size)


def band_variance(taps: Taps, model: Any, band: str = "L") -> sp.Expr:
    """The variance of a band, named by its path as in "LLH", on a stationary signal.

    `model` is an `AR1`, an `Autocorrelation`, the autocorrelation at lags 0, 1, 2, …, or a function
    from a lag to it. The last two may hold symbols, as in ``lambda lag: rho**lag``.
    """
    check_taps(len(h := _taps(taps)))
    if not isinstance(band, str) or not band or set(band) - set("LH"):
        raise SymbwtError(f"a band is a path of L and H, such as 'LH', not {brief(band)}")
    _check_leaves(len(h) ** 2 * (2 * len(h)) ** (len(band) - 1), "band")
    sequence = _autocorrelation(model, (len(h) - 1) * (2 ** len(band) - 1) + 1)
    for letter in band:
        sequence = filtered_lags(sequence, h, letter)
    return sequence[0]


def coding_gain(family: Any, model: Any, size: int = 8, tree: str = "full") -> sp.Expr:
    """The subband coding gain of a tree of `size` bands on a stationary signal, as a ratio.

    `family` is the taps of an orthogonal bank, an `Orthogonal` of two bands or a `Biorthogonal`,
    whose bands are weighted by the energy of their synthesis filters. `model` is as for
    `band_variance`, and `tree` is "full" or "dyadic". This is no polynomial, so it is searched.
    """
    check_size(size, _LARGEST_MATRIX)
    check_choice("tree", tree, ("full", "dyadic"))
    if getattr(family, "bands", 2) != 2:
        raise SymbwtError("coding_gain needs two bands, since the others are not designed")
    h = _taps(getattr(family, "lowpass", family))
    d = _taps(getattr(family, "dual", h))
    if h == d:
        check_taps(len(h))
    longest = max(len(h), len(d))
    _check_leaves(4 * longest**2 * size * (size.bit_length() if tree == "full" else 2), "gain")
    lags = _autocorrelation(model, (longest - 1) * (size - 1) + 1)
    return CodingGain(size, int(tree == "full"), sp.Tuple(*h), sp.Tuple(*d), sp.Tuple(*lags))


def sobolev_exponent(taps: Taps, moments: int, bands: int = 2) -> sp.Expr:
    """How smooth the scaling function is: it has every derivative of lower order in L².

    The filter must have these vanishing moments, so give the problem as many. The exponent comes
    from an eigenvalue, in doubles. It is no polynomial, so it is searched.
    """
    counts = check_count("moments", moments), check_count("bands", bands, 2)
    return SobolevExponent(*counts, *_taps(taps))


def energy_edges(parts: Iterable[sp.Expr], filters: Sequence[Taps]) -> Iterator[sp.Expr]:
    """The edge of each `stopband_energy` among these parts that is not a number.

    The expression does not name it, but has its sine, and weights the lag 0 with (π - edge)/π.
    """
    known = dict.fromkeys(part.as_coeff_Mul()[1] for part in parts)
    squares = [lattice.correlation(h, h, 0) for h in filters]
    for part in known:
        if isinstance(part, sp.sin | sp.cos) and part.free_symbols:
            # SymPy has taken the sign and whole quarter turns out of the argument.
            for sign, turns in product((1, -1), range(3)):
                edge = sign * part.args[0] + turns * sp.pi / 2
                terms = ((sp.pi - edge) / sp.pi * square for square in squares)
                if any(term.as_coeff_Mul()[1] in known for term in terms):
                    yield edge


def pulse_distance(taps: Taps, pulse: Any, levels: int = 3, shift: int = 0) -> sp.Expr:
    """The squared distance from the wavelet, iterated over `levels` stages, to a sampled pulse.

    That wavelet has unit energy and ``(taps - 1)(2**levels - 1) + 1`` samples, and is what
    ``pywt.upcoef("d", [1], …)`` gives with the taps as ``rec_lo``; `to_pywt` makes them ``dec_lo``,
    which reverses it. The pulse starts at the wavelet's sample `shift`, and is not scaled: give it
    unit energy to compare shapes. The formula relies on the taps being orthogonal.
    """
    check_taps(len(h := _taps(taps)))
    if not isinstance(levels, Integral) or levels < 1 or not isinstance(shift, Integral):
        raise SymbwtError(
            f"levels must be 1 or more, and shift whole; they are {brief(levels)} and "
            f"{brief(shift)}"
        )
    _check_leaves(len(h) ** min(int(levels), 64), "wavelet")
    samples = [_exact(sample, "a pulse's sample") for sample in _listed(pulse, "the pulse")]
    length = (len(h) - 1) * (2**levels - 1) + 1
    signal = [samples[n - shift] if 0 <= n - shift < len(samples) else 0 for n in range(length)]
    # Analysing the pulse gives its product with the wavelet, without writing that out.
    for stage in [h] * (levels - 1) + [list(lattice.highpass(h))]:
        starts = range(0, len(signal) - len(h) + 1, 2)
        signal = [lattice.correlation(stage, signal, start) for start in starts]
    return sp.Add(1, *(sample**2 for sample in samples)) - 2 * signal[0]


def _listed(values: Any, name: str) -> list[Any]:
    items = np.atleast_1d(np.squeeze(np.array(values, dtype=object)))
    if items.ndim != 1 or not len(items) or not np.iterable(values):
        raise SymbwtError(f"{name} must be one sequence of numbers or expressions")
    return list(items)


def _taps(taps: Taps) -> list[sp.Expr]:
    if hasattr(taps, "lowpass"):
        raise SymbwtError("give one filter's taps here, such as family.lowpass")
    return [as_expression(tap, "a tap") for tap in _listed(taps, "the taps")]


def _exact(value: Any, name: str) -> sp.Expr:
    return without_floats(as_expression(value, name))


def checked_edge(edge: Any) -> sp.Expr:
    edge = _exact(edge, "the edge")
    if edge.is_number and not (edge.is_real and 0 <= edge <= sp.pi):
        raise SymbwtError(f"the edge must lie from 0 to π, in radians, not at {edge.evalf(6)}")
    return edge


def _weighted_lags(h: Taps, weights: Sequence[sp.Expr]) -> sp.Expr:
    """Σ weights[|k - l|] h_k h_l."""
    lags = enumerate(weights)
    return sp.Add(*((2 if lag else 1) * w * lattice.correlation(h, h, lag) for lag, w in lags))


def _check_leaves(leaves: int, name: str) -> None:
    if leaves > _MOST_LEAVES:
        raise SymbwtError(
            f"this {name} has {leaves:.2g} terms, and the limit is {_MOST_LEAVES}; use fewer "
            "stages or fewer taps"
        )


def _autocorrelation(model: Any, lags: int) -> list[sp.Expr]:
    if isinstance(model, AR1):
        values = [_exact(model.rho, "rho") ** lag for lag in range(lags)]
    elif isinstance(model, Autocorrelation):
        values = model.autocorrelation(lags).tolist()
    elif callable(model) and not isinstance(model, sp.Symbol):
        values = [model(lag) for lag in range(lags)]
    else:
        values = _listed(model, "the autocorrelation")
    if len(values) < lags:
        raise SymbwtError(
            f"this band needs the autocorrelation at {lags} lags, not {len(values)}; give more "
            "(zeros, for a moving average)"
        )
    return [_exact(value, "the autocorrelation") for value in values[:lags]]
