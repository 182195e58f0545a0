"""Whether a problem sees an orthogonal filter only through |H|², that is, its autocorrelation.

A quadratic form does so if its matrix is Toeplitz. So do two kinds of linear equation: those that
put a zero of H on the unit circle, and those that make outer taps zero and the filter shorter.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import sympy as sp

from symbwt.core.optional import flint
from symbwt.problem.circuit import Circuit
from symbwt.problem.constants import Ball, ball
from symbwt.problem.expansion import Ring, TooLargeError, expanded
from symbwt.problem.instance import Instance

# Terms this small beside the rest are taken for rounding in the user's numbers.
_NEGLIGIBLE = 1e-13

_NOT_LINEAR = "it is not linear in |H|²"
_CONSTRAINT_NOT_LINEAR = "a constraint is not linear in |H|² (give vanishing moments as moments=)"


@dataclass(frozen=True)
class LagForm:
    """A polynomial in orthogonal taps, as ``Σ weights[k] r_k`` within `error`.

    Here r_k is the taps' autocorrelation, which is 1 at lag 0 and 0 at the other even lags.
    """

    weights: list[Ball]
    error: Ball

    def of(self, response: Any) -> Ball:
        """Its value where |H|² is this polynomial in cos ω."""
        return sum(
            (
                weight * self.weights[lag] * math.comb(n, (n - lag) // 2) / 2**n
                for n, weight in enumerate(response.coeffs())
                for lag in range(n % 2, n + 1, 2)
                if weight
            ),
            flint.arb(0),
        )


def lag_terms(
    circuit: Circuit, constant: Callable[[sp.Expr], Any], support: range
) -> list[tuple[list[Any], list[Any]]]:
    """For each output: each lag's weight, and the coefficients of the terms that those leave.

    The taps outside the `support` are zero.
    """
    if max(circuit.degrees, default=0) > 2:
        raise TooLargeError(_NOT_LINEAR)
    ring, zero, forms = Ring(circuit, len(circuit.taps)), constant(sp.S.Zero), []
    for output in ring.run([tap * (k in support) for k, tap in enumerate(ring.variables)]):
        terms = {
            tuple(k for k, power in enumerate(exponents) for _ in range(power)): sum(parts)
            for exponents, parts in ring.coefficients(output, constant).items()
        }
        weights, rest = [], []
        for lag in range(len(support)):
            first, *others = (terms.pop((k, k + lag), zero) for k in support if k + lag in support)
            weights.append(first)
            rest += [other - first for other in others]
        weights[0] += terms.pop((), zero)
        forms.append((weights, [*rest, *terms.values()]))
    return forms


class LagProblem:
    """An instance as forms in the lags. Making one raises `TooLargeError` if there is none.

    Attributes
    ----------
    support : range
        The taps that need not be zero.
    zeros : list of ball
        The cosines of the frequencies at which H must be zero.
    """

    def __init__(self, instance: Instance) -> None:
        if not instance.family.has_lattice:
            raise TooLargeError("")
        circuit, count = instance.circuit, len(instance.family.taps)
        if not instance.statement.is_polynomial:
            raise TooLargeError("it is no polynomial")
        if circuit.selected([instance.goal]).degrees[0] > 2:
            raise TooLargeError(_NOT_LINEAR)
        degrees = circuit.selected(instance.equations).degrees
        linear = [
            node for node, degree in zip(instance.equations, degrees, strict=True) if degree == 1
        ]
        rows = list(map(_row, expanded(circuit.selected(linear), ball)))
        pinned = {row.index(max(row, key=abs)) for row in rows if sum(map(bool, row)) == 1}
        kept = sorted(set(range(count)) - pinned)
        self.support = range(min(kept, default=0), max(kept, default=0) + 1)
        if (
            len(kept) != len(self.support)
            or len(kept) % 2
            or len(kept) < 2 * instance.family.moments[0]
        ):
            raise TooLargeError(_CONSTRAINT_NOT_LINEAR)
        others = [row[self.support.start : self.support.stop] for row in rows]
        self.zeros = list(_circle_zeros([row for row in others if any(row)]))
        curved = [node for node in instance.equations if node not in linear]
        nodes = [instance.goal, *curved, *(each.slack for each in instance.inequalities)]
        forms = []
        for weights, rest in lag_terms(circuit.selected(nodes), ball, self.support):
            # No tap exceeds 1 in size.
            forms.append(LagForm(weights, sum(map(abs, rest), flint.arb(0)).upper()))
            if not forms[-1].error <= _NEGLIGIBLE * sum(map(abs, weights[1:]), flint.arb(0)):
                raise TooLargeError(_CONSTRAINT_NOT_LINEAR if forms[1:] else _NOT_LINEAR)
        self.goal, self.equations, self.slacks = (
            forms[0],
            forms[1 : 1 + len(curved)],
            forms[1 + len(curved) :],
        )


def _row(equation: Any) -> list[Any]:
    count = equation.context().nvars()
    if equation[(0,) * count]:
        raise TooLargeError(_CONSTRAINT_NOT_LINEAR)
    return [equation[tuple(int(j == k) for j in range(count))] for k in range(count)]


def _circle_zeros(rows: list[list[Any]]) -> Iterator[Ball]:
    """H(ω) = 0 is two independent rows a with a[k - 1] + a[k + 1] = 2 a[k] cos ω."""
    noise = flint.arb(10) ** -(flint.ctx.dps * 3 // 4)
    cosines = []
    for row in rows:
        a = [flint.arb(entry / max(map(abs, row))) for entry in row]
        triples = list(zip(a, a[1:], a[2:], strict=False))
        x = sum((p + r) * q for p, q, r in triples) / sum(
            (2 * q * q for _, q, _ in triples), flint.arb(0)
        )
        if not abs(x) < 1 - noise or not all(abs(p + r - 2 * x * q) < noise for p, q, r in triples):
            raise TooLargeError(_CONSTRAINT_NOT_LINEAR)
        cosines.append(x)
    cosines.sort(key=flint.arb.mid)
    for first, second in zip(cosines[::2], [*cosines[1::2], flint.arb(2)], strict=False):
        if not abs(first - second) < noise:
            raise TooLargeError(_CONSTRAINT_NOT_LINEAR)
        yield first + flint.arb(0, noise)
