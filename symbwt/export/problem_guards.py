"""What lets a stand-alone solver tell when it cannot be trusted.

The coefficients of a problem's Fourier sums are formulas in its parameters. Near a degeneracy
their terms cancel, and what double precision leaves of a sum may be rounding alone. So a solver
gets a bound on each sum's rounding, and the number of sums that stand when nothing degenerates.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cache

import mpmath
import numpy as np
import sympy as sp

from symbwt.problem.statement import Statement
from symbwt.symbolic.derivation import Kernel

_UNIT = sp.Float(2.0**-52)
# Below this, a double has begun to underflow.
_TINY = sp.Float(1e-300)
_DIGITS = 120

# For each sum, its Fourier coefficients, the constant first.
Sums = Sequence[Sequence[sp.Expr]]


class Abs(sp.Abs):  # type: ignore[misc]
    """SymPy's own would rewrite itself in real and imaginary parts, which no printer spells."""

    @classmethod
    def eval(cls, argument: sp.Expr) -> sp.Expr | None:
        return abs(argument.evalf()) if argument.is_number else None


def sums_of(table: Kernel, phases: int) -> Sums:
    """From the kernel ``fourier_table``. The objective's constant, which decides nothing, is 0."""
    named = dict(table.definitions)
    rows = table.outputs["table"].tolist()
    sums = [
        [entry.xreplace(named) for row in rows for entry in row[first : first + 2]]
        for first in range(phases, len(rows[0]), 2)
    ]
    sums[0][0] = sp.S.Zero
    return sums


def guard_kernels(statement: Statement, table: Kernel, sums: Sums) -> list[Kernel]:
    """The kernels ``rounding``, ``part_sizes`` and ``band_edges``, in the inputs of `table`."""
    ours = dict(zip(map(str, statement.parameters), table.inputs["parameters"], strict=False))
    objective = statement.objective or sp.S.Zero

    def kernel(name: str, summary: str, values: Iterable[sp.Expr], rename: bool = True) -> Kernel:
        listed = sp.Tuple(*dict.fromkeys(values)) if rename else sp.Tuple(*values)
        names = {s: ours[str(s)] for s in listed.free_symbols} if rename else {}
        return Kernel(
            name, summary, table.inputs, (), {name: sp.Array(listed.xreplace(names) or [0])}
        )

    parts: dict[sp.Expr, float] = {}
    for weight, factor in (
        part.as_independent(*part.free_symbols, as_Add=False)
        for part in _parts(objective, set(statement.taps))
    ):
        parts[factor] = min(parts.get(factor, np.inf), abs(weight.evalf()))
    return [
        kernel(
            "rounding",
            "For each sum, a bound on the rounding of all its coefficients.",
            map(_rounding, sums),
            rename=False,
        ),
        kernel(
            "part_sizes",
            "The weights of the parts that the objective adds up.",
            (weight * Abs(factor) for factor, weight in parts.items()),
        ),
        kernel("band_edges", "The edges of the stop bands.", statement.edges),
    ]


def generic_count(sums: Sums) -> int:
    """Away from degeneracies: the sums that are not zero, plus those that are independent.

    The objective counts as independent whenever it is not zero.
    """
    if sp.Tuple(*map(sp.Tuple.fromiter, sums)).has(sp.Float):
        # Decimals may hide a difference, so every constraint is taken to count.
        return 2 * (len(sums) - 1 + any(sums[0]))
    random, context = np.random.default_rng(0), mpmath.mp.clone()
    context.dps = _DIGITS
    symbols = sorted(sp.Tuple(*map(sp.Tuple.fromiter, sums)).free_symbols, key=str)
    point = {symbol: sp.Float(random.uniform(0.1, 0.9), _DIGITS) for symbol in symbols}

    @cache
    def number(factor: sp.Expr) -> mpmath.mpc:
        return context.mpc(*factor.xreplace(point).evalf(_DIGITS).as_real_imag())

    count, basis = 0, list[mpmath.matrix]()
    for place, coefficients in enumerate(sums):
        terms = [
            [context.fprod(map(number, sp.Mul.make_args(term))) for term in sp.Add.make_args(each)]
            for each in coefficients
        ]
        noise = context.fsum((term for each in terms for term in each), absolute=True) / 10 ** (
            _DIGITS - 20
        )
        vector = context.matrix(list(map(context.fsum, terms)))
        count += context.norm(vector) > noise
        for unit in basis:
            vector -= unit * context.fdot(vector, unit, conjugate=True)
        if (length := context.norm(vector)) > noise:
            count += 1
            basis += [vector / length] * bool(place)
    return count


def _rounding(coefficients: Sequence[sp.Expr]) -> sp.Expr:
    weights: dict[sp.Expr, sp.Expr] = defaultdict(lambda: sp.S.Zero)
    for coefficient in coefficients:
        # A coefficient without parameters is worked out before it is printed.
        for term in [coefficient] if coefficient.is_number else sp.Add.make_args(coefficient):
            weight, factor = term.as_independent(*term.free_symbols, as_Add=False)
            weights[factor] += abs(weight.evalf())
    return _TINY + _UNIT * sp.Add(
        *(weight * (Abs(factor) + _error(factor)) for factor, weight in weights.items())
    )


def _error(expression: sp.Expr) -> sp.Expr:
    """To first order and in units of the last place, where the parameters are rounded too."""
    if expression.is_number or expression.is_Symbol:
        return Abs(expression)
    total = Abs(expression)
    for place, argument in enumerate(expression.args):
        if argument.is_number:
            continue
        x, error = sp.Dummy(real=True), _error(argument)
        slope = expression.func(*expression.args[:place], x, *expression.args[place + 1 :]).diff(x)
        # A root is infinitely steep at zero, but moves by a finite amount.
        steep = {
            root: (Abs(root.base) + _UNIT * error + _TINY) ** root.exp
            for root in slope.atoms(sp.Pow)
            if root.exp.is_negative and not root.exp.is_integer and root.has(x)
        }
        total += Abs(slope.xreplace(steep | {sp.sign(x): sp.S.One}).xreplace({x: argument})) * error
    return total


def _parts(expression: sp.Expr, taps: set[sp.Symbol]) -> Iterator[sp.Expr]:
    """What multiplies each of the polynomials that it adds up, with sines and cosines at most."""
    names = set(map(str, taps))
    for term in sp.Add.make_args(expression):
        weight, rest = term.as_independent(
            *(s for s in term.free_symbols if str(s) in names), as_Add=False
        )
        weight = (
            weight.xreplace(dict.fromkeys(weight.atoms(sp.sin, sp.cos), sp.S.One))
            if weight.is_Mul or weight.is_Function
            else weight
        )
        if rest.is_Add:
            yield from (weight * part for part in _parts(rest, taps))
        elif rest != 1:
            yield weight
