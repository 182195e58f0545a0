"""A scheme's numbers as a reader wants them: exact where that is short, and else in decimals."""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import sympy as sp

from symbwt.design.lifting.scheme import LiftingScheme, ladder_of
from symbwt.design.lifting.steps import CHANNELS, Ladder, Output, Step, target_of, terms_of
from symbwt.export.latex.formulas import formula

ROOT = sp.Symbol("r")
# Of an exact number as SymPy prints it. Longer radicals tell a reader nothing.
_MOST_CHARACTERS = 48
_PLACES = 14


class Shown(NamedTuple):
    """Coefficients are floats or SymPy numbers. `ROOT` is the real root of `polynomial`."""

    ladder: Ladder
    polynomial: sp.Expr | None = None


def shown(scheme: LiftingScheme) -> Shown:
    plain = ladder_of(scheme)
    if scheme.bits is not None:
        return Shown(converted(plain, sp.Rational)._replace(outputs=plain.outputs))
    if (exact := scheme.exact()) is None:
        return Shown(plain)
    roots = sp.Tuple(*_numbers(exact)).atoms(sp.CRootOf)
    named = converted(exact, lambda x: sp.together(x.xreplace(dict.fromkeys(roots, ROOT))))
    is_ambiguous = len(roots) > 1 or any(root.poly.count_roots() > 1 for root in roots)
    if is_ambiguous or any(len(str(number)) > _MOST_CHARACTERS for number in _numbers(named)):
        return Shown(plain)
    return Shown(named, *(root.poly.as_expr(ROOT) for root in roots))


def _numbers(ladder: Ladder) -> list[Any]:
    return [x for s in ladder.steps for x in s.coefficients] + [o.scale for o in ladder.outputs]


def converted(ladder: Ladder, convert: Callable[[Any], Any]) -> Ladder:
    steps = (s._replace(coefficients=tuple(map(convert, s.coefficients))) for s in ladder.steps)
    low, high = (output._replace(scale=convert(output.scale)) for output in ladder.outputs)
    return Ladder(tuple(steps), (low, high))


def _sum(terms: Iterable[tuple[Any, str]], as_latex: bool) -> str:
    """Coefficients times names, with the names under one magnitude in brackets."""
    groups: dict[Any, list[tuple[bool, str]]] = {}
    for value, name in terms:
        is_negative = value < 0 if isinstance(value, float) else value.could_extract_minus_sign()
        groups.setdefault(-value if is_negative else value, []).append((is_negative, name))
    parts = []
    for size, ((is_negative, name), *rest) in groups.items():
        if rest:
            others = "".join(f" {'+' if sign == is_negative else '-'} {x}" for sign, x in rest)
            name = f"({name}{others})"
        if isinstance(size, float):
            factor = f"{size:.{_PLACES}f}".rstrip("0").rstrip(".")
        else:
            factor = formula(size) if as_latex else str(size)
            factor = f"({factor})" if size.is_Add else factor
        factors = [text for text in (factor, name) if text != "1"] or ["1"]
        parts.append(f"{'-' if is_negative else '+'} {(' ' if as_latex else ' * ').join(factors)}")
    text = " ".join(parts)
    return "-" * text.startswith("-") + text[2:]


def _sample(channel: str, offset: int) -> str:
    return f"{channel}[i{offset:+}]".replace("+0]", "]")


def _power(offset: int) -> str:
    return {0: "1", 1: "z"}.get(offset, f"z^{{{offset}}}")


def statements(ladder: Ladder) -> list[str]:
    """Each step, and then each band, as a line of a program."""
    lines = []
    for step in ladder.steps:
        target, source = CHANNELS[target_of(step)], CHANNELS[1 - target_of(step)]
        total = _sum(((x, _sample(source, k)) for k, x in terms_of(step)), as_latex=False)
        lines.append(f"{target + '[i]':<7} += {total}")
    for band, (channel, shift, scale) in zip(("low", "high"), ladder.outputs, strict=True):
        lines.append(f"{band + '[i]':<7}  = {_sum([(scale, _sample(channel, shift))], False)}")
    return lines


def step_name(number: int, step: Step) -> str:
    return f"{step.kind[0].upper()}_{{{number}}}"


def output_name(place: int) -> str:
    return f"K_{{\\mathrm{{{'LH'[place]}}}}}"


def transfer_functions(ladder: Ladder) -> list[tuple[str, str]]:
    """Both sides, in LaTeX, of each step's and each output's polynomial in the advance z."""

    def polynomial(part: Step | Output) -> str:
        terms = terms_of(part) if isinstance(part, Step) else [(part.shift, part.scale)]
        return _sum(((value, _power(offset)) for offset, value in terms), as_latex=True)

    names = [step_name(*each) for each in enumerate(ladder.steps, 1)] + [*map(output_name, (0, 1))]
    sums = [*map(polynomial, ladder.steps), *map(polynomial, ladder.outputs)]
    return list(zip(names, sums, strict=True))
