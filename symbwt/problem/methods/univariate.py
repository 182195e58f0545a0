"""Finitely many solutions of polynomial equations, as the roots of one polynomial.

A Gröbner basis gives the matrix that multiplies normal forms by a linear form t. Its eigenvalues
are t's values at the solutions. If they all differ, each unknown is a rational function of t.
"""

import math
import operator
from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce
from itertools import combinations
from typing import Any

from symbwt.core.optional import flint
from symbwt.problem.expansion import Exponents, TooLargeError

# These keep elimination to a few seconds: limits on the unknowns that the linear equations leave,
# on the complex solutions, and on the bits of all the polynomials that are divided.
_MOST_UNKNOWNS = 8
_MOST_SOLUTIONS = 64
_MOST_WORK = 1.5e9
_TRIES = 8


@dataclass(frozen=True)
class Shape:
    """Each root t of one of the irreducible `factors` gives one solution.

    There, unknown j is ``numerators[j](t) / denominator(t)``, and t is the sum of the unknowns
    times the powers of `base`.
    """

    factors: list[Any]
    numerators: list[Any]
    denominator: Any
    base: int

    def polynomials(self, factor: Any) -> list[Any]:
        """The unknowns at one factor's roots, with no denominator. Their numbers may be long."""
        _, inverse, _ = (self.denominator % factor).xgcd(factor)
        return [numerator * inverse % factor for numerator in self.numerators]


class _Divider:
    """Takes normal forms, until its work is spent."""

    def __init__(self) -> None:
        self._work = 0

    def __call__(self, polynomial: Any, basis: Sequence[Any]) -> Any:
        # Reducing by the highest leading terms first leaves the least to do again.
        ordered = sorted(basis, key=lambda each: (-each.total_degree(), each.monomial(0)[::-1]))
        while (reduced := reduce(self._remainder, ordered, polynomial)) != polynomial:
            polynomial = reduced
        return polynomial

    def _remainder(self, polynomial: Any, divisor: Any) -> Any:
        if polynomial:
            self._work += len(polynomial) * (polynomial.coefficient(0).height_bits() + 256)
        if self._work > _MOST_WORK or polynomial.total_degree() > _MOST_SOLUTIONS:
            raise TooLargeError("its Gröbner basis grows too large")
        return polynomial % divisor


def shape_of(equations: Sequence[Any], unknowns: Sequence[Any]) -> Shape:
    """Solve FLINT's rational polynomials, in which no generator but the `unknowns` occurs."""
    normal_form = _Divider()
    linear = _groebner([each for each in equations if each.total_degree() == 1], normal_form)
    if len(unknowns) - len(linear) > _MOST_UNKNOWNS:
        raise TooLargeError(
            f"exact elimination reaches {_MOST_UNKNOWNS} unknowns, beyond those that the linear "
            "constraints fix"
        )
    basis = _groebner([*linear, *equations], normal_form)
    ring = unknowns[0].context()
    for attempt in range(_TRIES):
        monomials = _standard_monomials(basis, unknowns)
        if not monomials:
            return Shape([], [], flint.fmpq_poly([1]), attempt)

        def table(polynomials: Sequence[Any], rows: Any = monomials, by: Any = basis) -> Any:
            forms = [normal_form(each, by) for each in polynomials]
            return flint.fmpq_mat([[form[monomial] for form in forms] for monomial in rows])

        t = sum(attempt**k * unknown for k, unknown in enumerate(unknowns))
        times_t = table([t * ring.term(1, monomial) for monomial in monomials])
        eliminant = times_t.charpoly()
        factors = eliminant.factor()[1]
        # Any row w gives Σ w M^k v / T^(k+1) = g_v(T) / eliminant(T), and v = g_v / g_1 at a root.
        row = flint.fmpq_mat([[(attempt + 1) ** k for k in range(len(monomials))]])
        columns, sums = table([t**0, *unknowns]), []
        for _ in monomials:
            sums.append((row * columns).entries())
            row *= times_t
        denominator, *numerators = (
            (flint.fmpq_poly(list(each)[::-1]) * eliminant).right_shift(len(monomials))
            for each in zip(*sums, strict=True)
        )
        if denominator.gcd(eliminant) == 1:
            return Shape([factor for factor, _ in factors], numerators, denominator, attempt)
        simple: Any = math.prod(factor for factor, _ in factors)
        if simple.degree() < len(monomials):
            # A multiple solution can defeat every form. This equation makes it simpler.
            extra = 0 * t
            for weight in simple.coeffs()[::-1]:
                extra = normal_form(extra * t + weight, basis)
            basis = _groebner([*basis, extra], normal_form)
    raise TooLargeError("no linear form was found that tells its solutions apart")


def _groebner(polynomials: Sequence[Any], normal_form: _Divider) -> list[Any]:
    """Buchberger's algorithm. FLINT's own cannot be stopped in time, and lets numbers explode."""
    basis: dict[Exponents, Any] = {}
    done: set[frozenset[Exponents]] = set()
    waiting = list(polynomials)[::-1]
    while waiting or (waiting := _next_pair(basis, done)):
        if new := normal_form(waiting.pop(), list(basis.values())):
            new /= new.leading_coefficient()
            top = tuple(map(int, new.monomial(0)))
            waiting += [basis.pop(other) for other in list(basis) if _divides(top, other)]
            basis = {other: each % new for other, each in basis.items()} | {top: new}
    return list(basis.values())


def _next_pair(basis: dict[Exponents, Any], done: set[frozenset[Exponents]]) -> list[Any]:
    """The lowest S-polynomial that Buchberger's two criteria leave, if there is one."""
    pairs = (pair for pair in combinations(basis, 2) if frozenset(pair) not in done)
    for pair in sorted(pairs, key=lambda pair: sum(map(max, *pair))):
        multiple = tuple(map(max, *pair))
        is_implied = not any(map(min, *pair)) or any(
            _divides(top, multiple) and all(frozenset((top, each)) in done for each in pair)
            for top in basis
        )
        done.add(frozenset(pair))
        if not is_implied:
            ring = basis[pair[0]].context()
            left, right = (
                basis[top] * ring.term(1, tuple(map(operator.sub, multiple, top))) for top in pair
            )
            return [left - right]
    return []


def _divides(small: Exponents, large: Exponents) -> bool:
    return all(map(operator.le, small, large))


def _standard_monomials(basis: Sequence[Any], unknowns: Sequence[Any]) -> list[Exponents]:
    """The exponents that no leading term divides: one for each solution, with its multiplicity."""
    leading = [each.monomial(0) for each in basis]
    steps = [unknown.monomial(0) for unknown in unknowns]
    found: dict[Exponents, None] = {}
    waiting = [(0,) * len(steps[0])]
    while waiting:
        monomial = waiting.pop()
        if monomial in found or any(_divides(top, monomial) for top in leading):
            continue
        found[monomial] = None
        if len(found) > _MOST_SOLUTIONS:
            raise TooLargeError(
                f"its constraints leave a family, or over {_MOST_SOLUTIONS} complex solutions"
            )
        waiting += [tuple(map(operator.add, monomial, step)) for step in steps]
    return list(found)
