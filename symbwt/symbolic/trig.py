"""Exact arithmetic on trigonometric polynomials.

``simplify`` neither finishes on products of lattice rotations nor decides whether they vanish.
Here each sine and cosine becomes a Laurent polynomial in the phasors e^{iθ}, over the rationals
with ζ = e^{iπ/4} adjoined. That form is unique, so an identity holds exactly when it cancels.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import cache
from itertools import chain
from typing import Any

import sympy as sp
from sympy.polys.rings import PolyElement, ring

from symbwt.core.errors import SymbwtError

Frequency = tuple[int, ...]

_ROOT_TWO = sp.sqrt(2)
# ζ⁰ … ζ³ as (real part, imaginary part); ζ⁴ = -1.
_ZETA_POWERS = ((1, 0), (_ROOT_TWO / 2, _ROOT_TWO / 2), (0, 1), (-_ROOT_TWO / 2, _ROOT_TWO / 2))


class _Phasors:
    """Converts expressions to polynomials whose exponents are (ζ, phasors…, other symbols…)."""

    def __init__(self, expression: sp.Basic, angles: Sequence[sp.Symbol]) -> None:
        self.angles = list(angles)
        self.others = sorted(expression.free_symbols - set(angles), key=str)
        self.ring = ring([sp.Dummy("zeta"), *self.angles, *self.others], sp.QQ)[0]
        zeta = self.ring.gens[0]
        self._known = dict(zip(self.others, self.ring.gens[1 + len(self.angles) :], strict=True))
        self._known |= {sp.I: zeta**2, _ROOT_TWO: zeta - zeta**3}

    def convert(self, expression: sp.Expr) -> PolyElement:
        if expression not in self._known:
            self._known[expression] = self._convert(expression)
        return self._known[expression]

    def _convert(self, expression: sp.Expr) -> PolyElement:
        if expression.is_Rational:
            return self.ring(expression)
        if expression.is_Add:
            return sum(map(self.convert, expression.args), self.ring.zero)
        if expression.is_Mul:
            return self._product(expression.args)
        if expression.is_Pow and expression.exp.is_Integer and expression.exp > 0:
            return self._product([expression.base] * expression.exp)
        if isinstance(expression, sp.cos):
            return self._cosine(expression.args[0])
        if isinstance(expression, sp.sin):
            return self._cosine(expression.args[0] - sp.pi / 2)
        raise SymbwtError(f"{expression} is not a trigonometric polynomial in {self.angles}")

    def _product(self, factors: Sequence[sp.Expr]) -> PolyElement:
        product = self.ring.one
        for factor in factors:
            product = self._reduce(product * self.convert(factor))
        return product

    def _cosine(self, argument: sp.Expr) -> PolyElement:
        argument = sp.expand(argument)
        frequency = [argument.coeff(angle) for angle in self.angles]
        eighths = 4 * argument.subs(dict.fromkeys(self.angles, 0)) / sp.pi
        linear = sum(k * angle for k, angle in zip(frequency, self.angles, strict=True))
        whole = all(k.is_Integer for k in (eighths, *frequency))
        if not whole or sp.expand(argument - linear - eighths * sp.pi / 4) != 0:
            raise SymbwtError(f"{argument} is no whole combination of π/4 and {self.angles}")
        exponents = [int(k) for k in (eighths, *frequency)] + [0] * len(self.others)
        forward, backward = (
            self.ring.from_dict({tuple(sign * k for k in exponents): sp.QQ(1, 2)})
            for sign in (1, -1)
        )
        return self._reduce(forward + backward)

    def _reduce(self, polynomial: PolyElement) -> PolyElement:
        terms: dict[Frequency, Any] = defaultdict(lambda: sp.QQ.zero)
        for exponents, coefficient in polynomial.items():
            half_turns, power = divmod(exponents[0], 4)
            terms[(power, *exponents[1:])] += -coefficient if half_turns % 2 else coefficient
        return self.ring.from_dict(terms)

    def terms(self, expression: sp.Expr) -> dict[Frequency, tuple[sp.Expr, sp.Expr]]:
        count = len(self.angles)
        parts: dict[Frequency, list[tuple[sp.Expr, ...]]] = defaultdict(list)
        for (power, *exponents), rational in self.convert(expression).items():
            frequency = tuple(exponents[:count])
            if frequency >= (0,) * count:
                monomial = sp.Mul(*map(sp.Pow, self.others, exponents[count:]))
                weight = sp.QQ.to_sympy(rational) * monomial * (2 if any(frequency) else 1)
                real, imaginary = _ZETA_POWERS[power]
                parts[frequency].append((weight * real, -weight * imaginary))
        return {
            k: (sp.Add(*(a for a, _ in parts[k])), sp.Add(*(b for _, b in parts[k])))
            for k in sorted(parts)
        }


def _angles_of(expression: sp.Basic) -> list[sp.Symbol]:
    sinusoids = expression.atoms(sp.sin, sp.cos)
    return sorted(set().union(*(sinusoid.free_symbols for sinusoid in sinusoids)), key=str)


def _with_named_constants(
    expression: sp.Basic, angles: Sequence[sp.Symbol]
) -> tuple[sp.Basic, dict[sp.Symbol, sp.Expr]]:
    """Put a symbol for each constant that `_Phasors` does not know; say what each stands for."""
    names: dict[sp.Expr, sp.Symbol] = {}

    @cache
    def named(part: sp.Expr) -> sp.Expr:
        if part.is_Rational or part.is_Symbol or part in (sp.I, _ROOT_TWO):
            return part
        if part.is_Add or part.is_Mul or (part.is_Pow and part.exp.is_Integer and part.exp > 0):
            parts = tuple(map(named, part.args))
            return part if parts == part.args else part.func(*parts)
        if not part.free_symbols & set(angles):
            if part.is_real is False:
                raise SymbwtError(f"the constant {part} is not a finite real number")
            return names.setdefault(part, sp.Dummy(real=True))
        if isinstance(part, sp.cos | sp.sin):
            shift, rest = sp.expand(part.args[0]).as_independent(*angles, as_Add=True)
            if not (4 * shift / sp.pi).is_Integer:
                turned = part.func(rest + sp.pi / 2)
                return named(sp.cos(shift) * part.func(rest) + sp.sin(shift) * turned)
        return part

    is_matrix = isinstance(expression, sp.MatrixBase)
    result = expression.applyfunc(named) if is_matrix else named(expression)
    return result, {name: constant for constant, name in names.items()}


def fourier_terms(
    expression: sp.Expr, angles: Sequence[sp.Symbol]
) -> dict[Frequency, tuple[sp.Expr, sp.Expr]]:
    """The pairs (a, b) of a real expression Σ a cos(k·θ) + b sin(k·θ), by frequency k.

    Of k and -k, the one whose first non-zero entry is positive is kept.
    """
    named, constants = _with_named_constants(sp.sympify(expression), angles)
    terms = _Phasors(named, angles).terms(named)
    return {k: (a.xreplace(constants), b.xreplace(constants)) for k, (a, b) in terms.items()}


def fourier_sum(
    terms: Mapping[Frequency, tuple[sp.Expr, sp.Expr]], angles: Sequence[sp.Expr]
) -> sp.Expr:
    """The inverse of `fourier_terms`."""
    return sp.Add(
        *(
            weight * sinusoid(phase(frequency, angles))
            for frequency, pair in terms.items()
            for weight, sinusoid in zip(pair, (sp.cos, sp.sin), strict=True)
            if weight != 0
        )
    )


def phase(frequency: Frequency, angles: Sequence[sp.Expr]) -> sp.Expr:
    """The inner product k·θ."""
    return sp.Add(*(k * angle for k, angle in zip(frequency, angles, strict=True)))


def fourier_form(expression: sp.Expr, angles: Sequence[sp.Symbol] | None = None) -> sp.Expr:
    """Rewrite a real trigonometric polynomial, or each entry of a matrix, as its Fourier sum.

    Its coefficients and phase shifts may be any real numbers, or expressions in other symbols.

    >>> x = sp.Symbol("x")
    >>> fourier_form(4 * sp.cos(x) ** 3)
    3*cos(x) + cos(3*x)
    """
    expression = sp.sympify(expression)
    angles = _angles_of(expression) if angles is None else angles
    expression, constants = _with_named_constants(expression, angles)
    phasors = _Phasors(expression, angles)

    def rewrite(entry: sp.Expr) -> sp.Expr:
        return fourier_sum(phasors.terms(entry), angles).xreplace(constants)

    is_matrix = isinstance(expression, sp.MatrixBase)
    return expression.applyfunc(rewrite) if is_matrix else rewrite(expression)


def vanishes(*expressions: sp.Expr) -> bool:
    """Whether each expression, or matrix entry, is zero for all values of its symbols.

    The expressions are polynomials in symbols, i, √2, and sines and cosines of whole combinations
    of angles and π/4. The answer is exact either way; any other expression is refused.
    """
    groups = (item if isinstance(item, sp.MatrixBase) else [item] for item in expressions)
    entries = sp.Tuple(*chain.from_iterable(groups))
    phasors = _Phasors(entries, _angles_of(entries))
    return not any(phasors.convert(entry) for entry in entries)
