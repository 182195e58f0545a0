"""A certificate's identity, completed in exact arithmetic.

The sums of squares come from a solver, and are rounded to decimals. What they leave of the
objective is a combination of the equations, and exact linear algebra finds it. What is left even
then is tiny, and comes off the bound. Polynomials are FLINT's, with rational coefficients.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from copy import copy
from decimal import Context, Decimal
from typing import Any, NamedTuple

from symbwt.core.optional import flint

Polynomial = Any


class Term(NamedTuple):
    """The inequality ``factor >= 0``, times the sum of the squares of `roots`.

    `name` and `at` are what a certificate calls it, as its "times" and its "at".
    """

    name: str
    factor: Polynomial
    roots: Sequence[Polynomial] = ()
    at: str | None = None

    def weight(self) -> Polynomial:
        return sum((root * root for root in self.roots), 0 * self.factor)


def largest(polynomial: Polynomial) -> Any:
    return max(map(abs, polynomial.coeffs()), default=flint.fmpq(0))


def constant_of(polynomial: Polynomial) -> Any:
    return polynomial[(0,) * polynomial.context().nvars()]


def spread(polynomial: Polynomial, reach: int = 1) -> Any:
    """How far it can be from its constant term, where no variable exceeds `reach` in size."""
    sizes = (abs(c) * reach ** int(sum(powers)) for powers, c in polynomial.terms() if any(powers))
    return sum(sizes, flint.fmpq(0))


class Span:
    """Combinations of some polynomials, by Gauss's elimination on the largest coefficients.

    Irrational numbers come rounded, so what is below the working precision counts as zero.
    """

    def __init__(self) -> None:
        # A monomial, the combination in which it has the coefficient 1, and that one's weights.
        self.rows: list[tuple[tuple[int, ...], Polynomial, dict[int, Any]]] = []

    def reduce(self, polynomial: Polynomial) -> tuple[Polynomial, dict[int, Any]]:
        """What is left with no pivot in it, and by label the weights of what was taken away."""
        weights: dict[int, Any] = {}
        for pivot, row, shares in self.rows:
            if weight := polynomial[pivot]:
                polynomial = polynomial - weight * row
                for label, share in shares.items():
                    weights[label] = weights.get(label, 0) + weight * share
        return polynomial, weights

    def add(self, label: int, polynomial: Polynomial, noise: Any) -> Any:
        """Take in a polynomial. If it is a combination and a constant, return that instead."""
        rest, weights = self.reduce(polynomial)
        varying = [(abs(c), powers) for powers, c in rest.terms() if any(powers)]
        size, pivot = max(varying, default=(0, ()))
        if size <= noise:
            return constant_of(rest)
        shares = {other: -weight for other, weight in weights.items()} | {label: 1}
        scale = rest[pivot]
        self.rows.append((pivot, rest / scale, {k: share / scale for k, share in shares.items()}))
        return None


def noise_of(polynomial: Polynomial) -> Any:
    """The size below which a part of it is the rounding of the working precision."""
    return largest(polynomial) / 10 ** (flint.ctx.dps * 3 // 4)


class Ideal:
    """Some equations. The linear ones each eliminate a variable from every polynomial.

    Attributes
    ----------
    free : list of int
        The variables that are left.
    curved : dict
        By its place, each other equation in those variables, unless the earlier ones imply it.
    degrees : dict
        Theirs, which can be lower than those of the equations that they come from.
    """

    def __init__(self, equations: Sequence[Polynomial]) -> None:
        self.equations, self._linear, self._curved = equations, Span(), Span()
        for place, equation in enumerate(equations):
            if equation.total_degree() == 1:
                self._linear.add(place, equation, noise_of(equation))
        pivots = {pivot.index(1) for pivot, _, _ in self._linear.rows}
        self.free = [k for k in range(equations[0].context().nvars()) if k not in pivots]
        self.curved = {}
        for place, equation in enumerate(equations):
            if equation.total_degree() > 1:
                reduced = self.divide(equation)[0]
                if self._curved.add(place, reduced, noise_of(equation)) is None:
                    self.curved[place] = reduced
        self.degrees = {place: g.total_degree() for place, g in self.curved.items()}

    def at_full_degree(self) -> "Ideal":
        """The same, for an identity whose degree must hold before any variable is eliminated."""
        twin = copy(self)
        twin.degrees = {place: self.equations[place].total_degree() for place in self.curved}
        return twin

    def divide(self, polynomial: Polynomial) -> tuple[Polynomial, dict[int, Polynomial]]:
        """The remainder in the free variables, and the multiplier of each linear equation."""
        multipliers: dict[int, Polynomial] = {}
        for pivot, row, shares in self._linear.rows:
            # Taylor's series in the pivot x, from x to x - row, where the row is zero.
            quotient, slope, power = 0 * row, polynomial, 0
            while slope := slope.derivative(pivot.index(1)) / (power + 1):
                quotient += slope * (-row) ** power
                power += 1
            polynomial = polynomial - quotient * row
            for place, share in shares.items():
                multipliers[place] = multipliers.get(place, 0) + quotient * share
        return polynomial, multipliers

    def rest(self, polynomial: Polynomial) -> Polynomial:
        """What the linear equations, and constant multiples of the others, leave of it."""
        return self._curved.reduce(self.divide(polynomial)[0])[0]

    def completed(
        self, terms: Iterable[Term], known: Mapping[int, Polynomial], digits: int
    ) -> tuple[list[Polynomial], Polynomial]:
        """Decimal multipliers that cancel all they can of the terms, and the whole sum with them.

        `known` has those of the curved equations. With none, constants are found for them.
        """
        zero = 0 * self.equations[0]
        squares = sum((term.weight() * term.factor for term in terms), zero)
        if not known:
            weights = self._curved.reduce(self.divide(squares)[0])[1]
            known = {place: zero - weight for place, weight in weights.items()}
        total = sum((q * self.equations[place] for place, q in known.items()), squares)
        found = {place: -q for place, q in self.divide(total)[1].items()} | dict(known)
        multipliers = [rounded(found.get(k, zero), digits) for k in range(len(self.equations))]
        pairs = zip(multipliers, self.equations, strict=True)
        return multipliers, sum((q * equation for q, equation in pairs), squares)


def as_decimal(number: Any, digits: int) -> Decimal:
    """One of FLINT's fractions, to this many significant digits."""
    ball = flint.arb(number)
    mantissa, exponent = map(int, ball.mid().man_exp())
    context = Context(digits)
    return context.divide(mantissa << max(exponent, 0), 1 << max(-exponent, 0)).normalize(context)


def fraction(number: Decimal | float | str) -> Any:
    return flint.fmpq(*Decimal(number).as_integer_ratio())


def decimal_root(number: Any) -> Any:
    """A square root to a double's digits, as a decimal fraction."""
    return fraction(repr(math.sqrt(float(number))))


def rounded(polynomial: Polynomial, digits: int) -> Polynomial:
    """With decimal coefficients, to this many digits of the largest."""
    if not polynomial:
        return polynomial
    unit = flint.fmpq(10) ** (magnitude(largest(polynomial)) - digits)
    terms = {powers: (c / unit).round() for powers, c in polynomial.terms()}
    return polynomial.context().from_dict(terms) * unit


def magnitude(number: Any) -> int:
    """About the decimal logarithm of a fraction's size."""
    return math.floor(int(number.p.bit_length() - number.q.bit_length()) * math.log10(2))
