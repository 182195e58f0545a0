"""No freedom left: every real solution of the constraints, exactly."""

from collections.abc import Iterator
from functools import cache, partial
from typing import Any

import sympy as sp

from symbwt.core.optional import flint
from symbwt.problem.circuit import Circuit
from symbwt.problem.constants import Ball, ball, in_sympy
from symbwt.problem.expansion import Ring, TooLargeError, is_surd
from symbwt.problem.findings import Candidate, Findings, Instance, nothing_meets
from symbwt.problem.methods.univariate import Shape, shape_of
from symbwt.symbolic.notes.daubechies import daubechies_filters

# The limits of `daubechies_filters`.
_MOST_EXACT_MOMENTS = 5
_MOST_MOMENTS = 16

_ROOT = sp.Symbol("t", real=True)


def by_elimination(instance: Instance) -> Findings:
    statement = instance.statement
    half = len(statement.taps) // 2
    if len(instance.circuit.outputs) < half:
        raise TooLargeError("")
    is_daubechies = statement.moments == half and not statement.constraints
    solutions = _daubechies(half) if is_daubechies else _solutions(instance)
    banks = [Candidate(taps, instance.value_at(taps), exact=exact) for taps, exact in solutions]
    if not banks and instance.circuit.has_floats:
        raise TooLargeError("its floats make the constraints contradict each other")
    if not banks:
        raise nothing_meets(True)
    values = [bank.value for bank in banks]
    tie = 4 * max(value.rad() for value in values)
    return Findings("elimination", banks, min(v.lower() for v in values), tie, tie, complete=True)


def _daubechies(moments: int) -> Iterator[tuple[list[Ball], Any]]:
    if moments > _MOST_MOMENTS:
        raise TooLargeError(f"all of Daubechies' filters are listed up to {2 * _MOST_MOMENTS} taps")
    digits = flint.ctx.dps
    error = flint.arb(0, flint.arb(10) ** (2 - digits))
    for place, taps in enumerate(daubechies_filters(moments, digits)):
        exact = partial(_exact_daubechies, moments, place)
        balls = [ball(sp.Rational(tap)) + error for tap in taps]
        yield balls, exact if moments <= _MOST_EXACT_MOMENTS else None


def _exact_daubechies(moments: int, place: int) -> sp.ImmutableMatrix:
    return daubechies_filters(moments)[place]


def eliminated(circuit: Circuit) -> tuple[Shape, list[sp.Expr]]:
    """The solutions in the taps c = √2·h and then in some surds, and those surds.

    The surds are unknowns like the taps, so their conjugates solve the equations too.
    """
    ring = Ring(circuit, len(circuit.taps))
    c = ring.variables
    # A common factor √2 would double the number of solutions.
    equations = [
        equation / ring.root_two if not equation % ring.root_two else equation
        for equation in ring.run([tap * ring.root_two / 2 for tap in c], slice(1, None))
    ]
    degrees = zip(*(equation.degrees() for equation in (c[0], *equations)), strict=True)
    used = [max(each) > 0 for each in degrees][len(c) :]
    surds = [atom for atom, is_used in zip(ring.atoms, used, strict=True) if is_used]
    if not all(map(is_surd, surds)):
        raise TooLargeError("exact elimination takes rational numbers and their roots only")
    unknowns = [*c, *(ring.generator_of[surd] for surd in surds)]
    equations += [ring.relation_of(surd) for surd in surds]
    equations += [sum(c[0::2]) - 1, sum(c[1::2]) - 1]
    equations += [
        sum(a * b for a, b in zip(c, c[shift:], strict=False)) for shift in range(2, len(c), 2)
    ]
    return shape_of(equations, unknowns), surds


def _solutions(instance: Instance) -> list[tuple[list[Ball], Any]]:
    shape, surds = eliminated(instance.circuit)
    count = len(instance.circuit.taps)
    solutions = []
    for factor in shape.factors:
        parts = [each % factor for each in (shape.denominator, *shape.numerators)]
        # Their coefficients may be long, and cancel.
        with flint.ctx.extraprec(factor.numer().height_bits() * 2 + 16 * factor.degree()):
            roots = [root.real for root, _ in factor.complex_roots() if root.imag.is_zero()]
            for place, root in enumerate(sorted(roots, key=flint.arb.mid)):
                below, *above = (flint.arb_poly(part)(root) for part in parts)
                values = [each / below for each in above]
                if not all(
                    value.rad() < flint.arb(10) ** -(instance.digits + 6) for value in values
                ):
                    raise TooLargeError("its solutions lie too close together")
                if all(map(flint.arb.overlaps, values[count:], map(ball, surds))):
                    exact = partial(_exact, shape, count, factor, place)
                    solutions.append(([c / flint.arb(2).sqrt() for c in values[:count]], exact))
    return solutions


@cache
def _real_roots(polynomial: sp.Poly) -> list[sp.Expr]:
    """In rising order; in square roots, where those are enough."""
    roots = sp.roots(polynomial, cubics=False, quartics=False) if polynomial.degree() <= 4 else {}
    radicals = [root for root in roots if root.is_real]
    if len(radicals) == polynomial.count_roots():
        return sorted(radicals, key=sp.N)
    return list(polynomial.real_roots())


def _exact(shape: Shape, count: int, factor: Any, place: int) -> sp.ImmutableMatrix:
    root = _real_roots(in_sympy(factor, _ROOT))[place]
    scaled = sp.ImmutableMatrix(
        [in_sympy(c, _ROOT).as_expr() for c in shape.polynomials(factor)[:count]]
    )
    scaled = scaled.xreplace({_ROOT: root})
    return (scaled if root.has(sp.CRootOf) else scaled.expand().applyfunc(sp.together)) / sp.sqrt(2)
