"""The user's constraints, sorted into equations and limits, and freed of squares.

An equation that touches zero without crossing it, such as |H(ω)|² = 0, has no slope where it
holds, and any numeric method then meets it only to the square root of its tolerance. But a sum of
squares is zero just where each term is, and a power just where its base is. So they are replaced by
those before anything is solved.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import sympy as sp

from symbwt.core.errors import SymbwtError
from symbwt.core.precision import working_digits
from symbwt.problem.blocks import frequency_response, power_response
from symbwt.problem.circuit import Circuit
from symbwt.problem.constants import as_expression, ball, brief, digits_of, without_floats
from symbwt.problem.expansion import Ring, TooLargeError
from symbwt.problem.families import Family
from symbwt.problem.measures import StopbandPeak

Values = Mapping[str, sp.Expr]

# In terms. Factoring a longer polynomial could take seconds.
_MOST_FACTORED = 1500


@dataclass(frozen=True)
class Limit:
    """The inequality ``small <= large``, and how the user wrote it."""

    small: sp.Expr
    large: sp.Expr
    given: sp.Rel

    @property
    def is_peak(self) -> bool:
        return isinstance(self.small, StopbandPeak)

    def sides(self, family: Family) -> tuple[sp.Expr, sp.Expr]:
        """The same limit, with a modulus squared so that it is a polynomial."""
        small, large = self.small, self.large
        if large.is_number and large.is_nonnegative:
            if isinstance(small, sp.Abs):
                return sp.Pow(small, 2, evaluate=False), without_floats(large) ** 2
            # This is what SymPy makes of a complex modulus.
            if small.is_Pow and small.exp == sp.S.Half and square_roots(small.base, family, {}):
                return small.base, without_floats(large) ** 2
        return small, large


def sorted_constraints(given: Any) -> Iterator[sp.Expr | Limit]:
    """Each equation as what must be zero. A strict inequality is taken with its boundary."""
    if given is None or given is sp.true:
        return
    if isinstance(given, bool | np.bool_):
        raise SymbwtError(f"a constraint is {given}, as == gives; write sympy.Eq(left, right)")
    if given is sp.false:
        raise SymbwtError(
            "it is proved that no bank meets the constraints: SymPy finds one of them always false"
        )
    if isinstance(given, sp.Ne):
        raise SymbwtError(f"{brief(given)} is neither an equation nor a limit; use Eq, <= or >=")
    if isinstance(given, sp.Eq):
        yield from sorted_constraints(given.lhs - given.rhs)
    elif isinstance(given, sp.Rel):
        yield Limit(given.lts, given.gts, given)
    elif isinstance(given, sp.And) or (np.iterable(given) and not isinstance(given, str)):
        for item in given.args if isinstance(given, sp.And) else given:
            yield from sorted_constraints(item)
    else:
        yield as_expression(given, "a constraint")


def untangled(zero: sp.Expr, family: Family, values: Values) -> list[sp.Expr]:
    """Equations that hold just where this one does, with no square that can be seen in them."""
    roots = square_roots(zero, family, values, (1, -1))
    if roots is None and (zero.is_Mul or zero.is_Pow):
        factors = [each for each in sp.Mul.make_args(zero) if not _is_nonzero(each, family)]
        base, exponent = factors[0].as_base_exp() if len(factors) == 1 else (zero, sp.S.Zero)
        if base != zero and exponent.is_positive:
            roots = [base]
    if roots is None:
        _, factors = _square_free(zero, family, values)
        if all(power == 1 for _, power in factors):
            return [zero]
        return [sp.Mul(*(factor for factor, _ in factors))]
    return [each for root in roots for each in untangled(root, family, values)]


def square_roots(
    total: sp.Expr, family: Family, values: Values, signs: tuple[int, ...] = (1,)
) -> list[sp.Expr] | None:
    """Terms whose weighted squares add up to this, times one of the signs, for every bank."""
    for sign in signs:
        if roots := _written_squares(sign * total, family):
            return roots
    if rows := _semidefinite_rows(total, family, values, signs):
        return rows
    sign, factors = _square_free(total, family, values)
    if sign in signs and factors and not any(power % 2 for _, power in factors):
        return [sp.Mul(*(factor for factor, _ in factors))]
    return None


def _square_free(
    total: sp.Expr, family: Family, values: Values
) -> tuple[int, list[tuple[sp.Expr, int]]]:
    """A real polynomial's sign and factors with their powers, if some factor is repeated."""
    circuit = Circuit(family.taps, values)
    real, imaginary = circuit.add(total)
    circuit.outputs = [real]
    if imaginary is not None or not 2 <= circuit.degrees[0] < np.inf:
        return 0, []
    try:
        ring = Ring(circuit, len(family.taps))
        (polynomial,) = ring.run(ring.variables)
    except TooLargeError:
        return 0, []
    if len(polynomial) > _MOST_FACTORED:
        return 0, []
    content, factors = polynomial.factor_squarefree()
    if all(
        power == 1 or not any(factor.degrees()[: len(family.taps)]) for factor, power in factors
    ):
        return 0, []

    def expression(factor: Any) -> sp.Expr:
        terms = ring.coefficients(factor, lambda leaf: leaf).items()
        return sp.Add(*(sp.Add(*c) * sp.Mul(*map(sp.Pow, family.taps, n)) for n, c in terms))

    return 1 if content > 0 else -1, [(expression(factor), power) for factor, power in factors]


def _is_nonzero(factor: sp.Expr, family: Family) -> bool:
    names = set(map(str, family.taps)) & set(map(str, factor.free_symbols))
    return bool(factor.is_nonzero and not names)


def _written_squares(total: sp.Expr, family: Family) -> list[sp.Expr] | None:
    """Those that the expression's form shows, whatever its parameters are."""
    roots = []
    for term in sp.Add.make_args(total):
        weight, square = term.as_independent(*family.taps, as_Add=False)
        base, exponent = square.as_base_exp()
        if isinstance(base, sp.Abs) and exponent.is_positive and weight.is_positive:
            roots.append(base.args[0])
        elif (
            exponent.is_even and exponent.is_positive and weight.is_positive and not base.has(sp.I)
        ):
            roots.append(base)
        else:
            break
    else:
        return roots
    frequencies = {term.args[0] for term in total.atoms(sp.cos) if term.free_symbols}
    for taps in family.filters:
        for frequency in frequencies:
            if total.as_content_primitive()[1] == power_response(taps, frequency):
                return [frequency_response(taps, frequency)]
    return None


def _semidefinite_rows(
    total: sp.Expr, family: Family, values: Values, signs: tuple[int, ...]
) -> list[sp.Expr] | None:
    """A semidefinite form xᵀQx is zero just where Qx is, so these are independent rows of Q."""
    circuit, x = Circuit(family.taps, values), [*family.taps, sp.S.One]
    real, imaginary = circuit.add(total)
    circuit.outputs = [real]
    is_symbolic = any(leaf.free_symbols for leaf in circuit.constants)
    if imaginary is not None or circuit.degrees != [2] or is_symbolic:
        return None
    try:
        ring = Ring(circuit, len(family.taps))
        terms = ring.coefficients(ring.run(ring.variables)[0], lambda leaf: leaf)
    except TooLargeError:
        return None
    form = np.full((len(x), len(x)), sp.S.Zero)
    for exponents, parts in terms.items():
        i, j, *_ = [k for k, power in enumerate(exponents) for _ in range(power)] + [-1, -1]
        form[i, j] = form[j, i] = sp.Add(*parts) / (1 if i == j else 2)
    with working_digits(100 + 4 * len(x) + 2 * digits_of(circuit.constants)):
        for matrix in _equal_forms(form, family):
            balls = {entry: ball(entry) for entry in set(matrix.flat)}
            for sign in signs:
                if rows := _pivots(sign * np.vectorize(balls.get, [object])(matrix)):
                    return [sp.Add(*map(sp.Mul, matrix[row], x)) for row in sorted(rows)]
    return None


def _equal_forms(form: np.ndarray, family: Family) -> Iterator[np.ndarray]:
    """Forms that agree on the family, where the squares of the taps sum to 1."""
    yield form
    if family.is_orthogonal:
        count = len(form) - 1
        form = form + form[-1, -1] * np.diag([1] * count + [-1])
        yield form
        # The correlations at whole shifts are 0, and negating them turns 2 - |H|² into a square.
        lags = np.abs(np.subtract.outer(range(count), range(count)))
        form = form.copy()
        form[:count, :count] -= form[0, lags] * (2 * ((lags % family.bands == 0) & (lags > 0)))
        yield form


def _pivots(matrix: Any) -> list[int]:
    """The rows that Cholesky's elimination takes. There are none unless it is semidefinite."""
    taken: list[int] = []
    while not any(entry < 0 for entry in matrix.diagonal()):
        row = max(range(len(matrix)), key=lambda k: matrix[k, k].lower())
        if not matrix[row, row] > 0:
            return taken if all(entry.contains(0) for entry in matrix.flat) else []
        taken.append(row)
        matrix = matrix - np.outer(matrix[row], matrix[row] / matrix[row, row])
    return []
