"""No freedom left: every real solution of the constraints, exactly."""

from collections.abc import Iterator
from functools import cache, partial
from typing import Any

import sympy as sp

from symbwt.core.errors import SymbwtError
from symbwt.core.optional import flint
from symbwt.problem.circuit import Circuit
from symbwt.problem.constants import Ball, ball, in_sympy
from symbwt.problem.expansion import Ring, TooLargeError, is_surd
from symbwt.problem.families import Family
from symbwt.problem.findings import Candidate, Findings
from symbwt.problem.instance import Instance
from symbwt.problem.methods.univariate import Shape, shape_of
from symbwt.symbolic.notes.daubechies import daubechies_filters

# The limits of `daubechies_filters`.
_MOST_EXACT_MOMENTS = 5
_MOST_MOMENTS = 16

_ROOT = sp.Symbol("t", real=True)


def by_elimination(instance: Instance) -> Findings:
    family, equations = instance.family, instance.equations
    if family.is_wavelet:
        freedom = len(family.taps) // 2 - family.moments[0]
    else:
        freedom = len(family.taps) - len(instance.own)
    if len(equations) < freedom:
        raise TooLargeError("")
    if family.is_wavelet and not freedom and not equations:
        solutions = list(_daubechies(family.moments[0]))
    else:
        solutions = _solutions(instance)
    banks = []
    for taps, exact in solutions:
        slacks = instance.circuit.selected(instance.slacks).run(taps, instance.constant)
        limits = (band for band in instance.peaks if band.level is not None)
        slacks += [instance.constant(b.level) - instance.peak_at(b, taps) for b in limits]
        if all(slack.is_finite() and not slack < 0 for slack in slacks):
            standing: Any = "exact" if all(slack >= 0 for slack in slacks) else "dependent"
            banks.append(Candidate(taps, instance.value_at(taps), exact=exact, standing=standing))
    if not solutions and instance.circuit.has_floats:
        raise TooLargeError("its floats make the constraints contradict each other")
    if not banks:
        raise instance.infeasible(True)
    values = [bank.value for bank in banks]
    if not all(value.is_finite() for value in values):
        raise SymbwtError(
            "the objective is infinite or undefined at a bank that meets the constraints"
        )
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


def eliminated(circuit: Circuit, family: Family) -> tuple[Shape, list[sp.Expr]]:
    """The family's members at which the outputs are zero, and the surds that these hold.

    The unknowns are c = √M·h, for M bands, and then the surds, whose conjugates solve it too.
    """
    own = [circuit.add(zero)[0] for zero in family.equations() if zero != 0]
    whole, surd = sp.sqrt(family.bands).as_coeff_Mul()
    ring = Ring(circuit.selected([*circuit.outputs, *own]), len(circuit.taps), [surd] * (surd != 1))
    c = ring.variables
    root = ring.generator_of.get(surd, c[0] ** 0)
    # A common factor √M would double the number of solutions.
    equations = [
        equation / root if not equation % root else equation
        for equation in ring.run([tap * root * int(whole) / family.bands for tap in c])
    ]
    degrees = zip(*(equation.degrees() for equation in (c[0], *equations)), strict=True)
    used = [max(each) > 0 for each in degrees][len(c) :]
    surds = [atom for atom, is_used in zip(ring.atoms, used, strict=True) if is_used]
    if not all(map(is_surd, surds)):
        raise TooLargeError("exact elimination takes rational numbers and their roots only")
    unknowns = [*c, *(ring.generator_of[surd] for surd in surds)]
    equations += [ring.relation_of(surd) for surd in surds]
    return shape_of(equations, unknowns), surds


def _solutions(instance: Instance) -> list[tuple[list[Ball], Any]]:
    shape, surds = eliminated(instance.circuit.selected(instance.equations), instance.family)
    bands = instance.family.bands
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
                    exact = partial(_exact, shape, count, factor, place, bands)
                    solutions.append(([c / flint.arb(bands).sqrt() for c in values[:count]], exact))
    return solutions


@cache
def _real_roots(polynomial: sp.Poly) -> list[sp.Expr]:
    """In rising order; in square roots, where those are enough."""
    roots = sp.roots(polynomial, cubics=False, quartics=False) if polynomial.degree() <= 4 else {}
    radicals = [root for root in roots if root.is_real]
    if len(radicals) == polynomial.count_roots():
        return sorted(radicals, key=sp.N)
    return list(polynomial.real_roots())


def _exact(shape: Shape, count: int, factor: Any, place: int, bands: int) -> sp.ImmutableMatrix:
    root = _real_roots(in_sympy(factor, _ROOT))[place]
    scaled = sp.ImmutableMatrix(
        [in_sympy(c, _ROOT).as_expr() for c in shape.polynomials(factor)[:count]]
    )
    scaled = scaled.xreplace({_ROOT: root})
    return (scaled if root.has(sp.CRootOf) else scaled.expand().applyfunc(sp.together)) / sp.sqrt(
        bands
    )
