"""Measures of a filter that stay named in an expression, since they are no short formula."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import sympy as sp

from symbwt.symbolic.lattice import correlation


class StopbandPeak(sp.Function):  # type: ignore[misc]
    """What `stopband_peak` returns. Its arguments are the edge, then the taps."""

    LIMITS = (
        "stopband_peak can only be minimised, or held below a constant, on its own and for one of "
        "the problem's own filters"
    )

    is_real = True

    def _latex(self, printer: Any) -> str:
        edge, letter = printer._print(self.args[0]), "D" if str(self.args[1]) == "d0" else "H"
        return rf"\max_{{{edge} \le \omega \le \pi}} |{letter}(\omega)|^2"

    def _sympystr(self, printer: Any) -> str:
        return f"stopband_peak({str(self.args[1])[0]}, {printer._print(self.args[0])})"


class SobolevExponent(sp.Function):  # type: ignore[misc]
    """What `sobolev_exponent` returns. Its arguments are the moments, the bands, then the taps."""

    is_real = True

    def _latex(self, printer: Any) -> str:
        return rf"\operatorname{{Sobolev}}({str(self.args[2])[0]})"

    def _sympystr(self, printer: Any) -> str:
        return f"sobolev_exponent({str(self.args[2])[0]}, {self.args[0]})"


class CodingGain(sp.Function):  # type: ignore[misc]
    """What `coding_gain` returns: the size, 1 for a full tree, both filters, and the signal's lags.

    Written out, it would keep SymPy busy for minutes whenever something is made of it.
    """

    is_positive = True

    def factors(self) -> list[tuple[sp.Expr, sp.Rational]]:
        """Polynomials and their exponents, whose product it is."""
        return _gain_factors(*self.args)

    def _latex(self, printer: Any) -> str:
        return rf"G_{{\mathrm{{{('dyadic', 'full')[self.args[1]]}}}}}^{{({self.args[0]})}}"

    def _sympystr(self, printer: Any) -> str:
        size, is_full, _, _, lags = self.args
        shown = ", ".join(map(printer._print, lags[:3]))
        return f"coding_gain(lags {shown}, ..., {size}, {('dyadic', 'full')[is_full]})"


@lru_cache(maxsize=4)
def _gain_factors(
    size: sp.Integer, is_full: sp.Integer, h: sp.Tuple, d: sp.Tuple, lags: sp.Tuple
) -> list[tuple[sp.Expr, sp.Rational]]:
    """A band's high-pass filter is the other side's low-pass filter, with its odd lags negated."""
    factors = [(lags[0], sp.S.One)]
    # White noise through the synthesis filters measures their energy, which is 1 if orthogonal.
    white = [sp.Integer(not lag) for lag in range(len(lags))]
    for sequence, low, high in [(list(lags), h, d), (white, d, h)][: 1 + (h != d)]:
        bands, rate = [sequence], sp.S.One
        while rate > 1 / size:
            rate /= 2
            highs = [filtered_lags(each, high, "H", False) for each in bands]
            bands = [filtered_lags(each, low, "L", False) for each in bands]
            if is_full:
                bands += highs
            else:
                factors.append((highs[0][0], -rate))
        factors += [(band[0], -rate) for band in bands]
    return factors


def filtered_lags(
    lags: Sequence[sp.Expr], taps: Sequence[sp.Expr], band: str, evaluate: bool = True
) -> list[sp.Expr]:
    """A signal's autocorrelation after one stage, "L" or "H", as far as these lags tell it."""
    own = [correlation(taps, taps, lag) for lag in range(len(taps))]
    signs = [-1 if band == "H" and k % 2 else 1 for k in range(len(taps))]

    def term(centre: int, k: int) -> sp.Expr:
        pair = (
            sp.Add(lags[abs(centre - k)], lags[centre + k], evaluate=evaluate)
            if k
            else lags[centre]
        )
        return sp.Mul(sp.Mul(signs[k], pair, evaluate=evaluate), own[k], evaluate=evaluate)

    return [
        sp.Add(*(term(centre, k) for k in range(len(taps))), evaluate=evaluate)
        for centre in range(0, len(lags) - len(taps) + 1, 2)
    ]
