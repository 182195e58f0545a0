"""Finds the parts that a group of long sums repeats, so that each is written once."""

from collections.abc import Iterator, Sequence

import sympy as sp

from symbwt.export.latex.formulas import order_key

_LONG_SUM = 16


def name_parts(
    expressions: Sequence[sp.Expr], names: Iterator[sp.Symbol]
) -> tuple[list[sp.Expr], dict[sp.Symbol, sp.Expr]]:
    """The expressions in terms of named parts, and what each name stands for.

    Terms belong to one part when they enter every long sum in the same proportion. Nothing is
    named unless that halves the number of terms.
    """
    split = [_split(expression) for expression in expressions]
    long = [i for i, (_, terms) in enumerate(split) if len(terms) >= _LONG_SUM]
    if len(long) < 2:
        return list(expressions), {}
    members: dict[tuple[sp.Expr, ...], list[sp.Expr]] = {}
    for term in sorted({term for i in long for term in split[i][1]}, key=order_key):
        weights = [split[i][1].get(term, sp.S.Zero) for i in long]
        lead = next(filter(None, weights))
        pattern = tuple(weight / lead for weight in weights)
        members.setdefault(pattern, []).append(lead * term)
    groups = {pattern: sp.Add(*terms) for pattern, terms in members.items()}
    before = sum(len(split[i][1]) for i in long)
    after = sum(len(sp.Add.make_args(v)) + sum(map(bool, k)) for k, v in groups.items())
    if 2 * after > before:
        return list(expressions), {}
    sums = [part for part in groups.values() if part.is_Add]
    name_of = dict(zip(sums, names, strict=False))
    rewritten = list(expressions)
    for place, i in enumerate(long):
        total = sum(pattern[place] * name_of.get(part, part) for pattern, part in groups.items())
        rewritten[i] = split[i][0] * total
    return rewritten, {name: part for part, name in name_of.items()}


def _split(expression: sp.Expr) -> tuple[sp.Expr, dict[sp.Expr, sp.Expr]]:
    """A constant factor, and the weight of each term of the sum that it multiplies."""
    if not isinstance(expression, sp.Add | sp.Mul) or expression.is_Matrix:
        return sp.S.One, {}
    if expression.is_Add:
        return sp.S.One, dict(expression.as_coefficients_dict())
    factor, total = expression.as_independent(*expression.free_symbols, as_Add=False)
    return factor, dict(total.as_coefficients_dict())
