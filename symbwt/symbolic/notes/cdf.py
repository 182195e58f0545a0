"""The symmetric 5/3 and 9/7 banks, from their lifting steps and vanishing moments alone."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import sympy as sp

from symbwt.core.checks import check_choice, check_count
from symbwt.core.precision import PRECISION
from symbwt.symbolic.derivation import Check, Derivation

_X = sp.Symbol("x", real=True)
_TOTAL = sp.Symbol("T", positive=True)
_UNKNOWNS = {
    "5/3": sp.symbols("a b", real=True),
    "9/7": sp.symbols("alpha beta gamma delta", real=True),
}
_DIGITS = 20


def _responses(coefficients: Sequence[sp.Expr]) -> list[sp.Expr]:
    """The even and the odd channel's response to a sinusoid, in x = 2 cos ω."""
    channels = [sp.S.One, sp.S.One]
    for turn, coefficient in enumerate(coefficients):
        channels[1 - turn % 2] += coefficient * _X * channels[turn % 2]
    return [sp.expand(channel) for channel in channels]


def _conditions(coefficients: Sequence[sp.Expr]) -> list[sp.Expr]:
    """Zero when each filter has as many vanishing moments as there are steps."""
    low, high = _responses(coefficients)
    return [
        response.diff(_X, order).subs(_X, end)
        for response, end in ((high, 2), (low, -2))
        for order in range(len(coefficients) // 2)
    ]


@dataclass(frozen=True)
class _Solved:
    """The first coefficient is the real root of `eliminant`; the rest are polynomials in it."""

    eliminant: sp.Poly
    root: sp.Expr
    coefficients: tuple[sp.Expr, ...]

    def reduced(self, expression: sp.Expr) -> sp.Expr:
        """A rational function of the root, as a polynomial of least degree."""
        modulus, first = self.eliminant.as_expr(), self.eliminant.gen
        above, below = sp.fraction(sp.together(expression))
        return sp.rem(sp.expand(above * sp.invert(below, modulus, first)), modulus, first)


def _basis(equations: Sequence[sp.Expr], unknowns: Sequence[sp.Symbol]) -> list[sp.Expr]:
    return list(sp.groebner(equations, *unknowns[::-1], order="lex", domain=sp.QQ).exprs)


@cache
def _solved(name: str) -> _Solved:
    first, *rest = unknowns = _UNKNOWNS[name]
    *others, last = _basis(_conditions(unknowns), unknowns)
    (values,) = sp.linsolve(others, rest)
    eliminant = sp.Poly(last, first).clear_denoms(True)[1]
    (root,) = (root for root in sp.roots(eliminant) if root.is_real)
    return _Solved(eliminant, root, (first, *values))


def cdf_filters(
    name: str, digits: int | None = None
) -> tuple[sp.ImmutableMatrix, sp.ImmutableMatrix]:
    """The analysis and the synthesis low-pass taps of the "5/3" or the "9/7" bank.

    Each sums to √2. They are exact, or with `digits` numbers of that many digits.

    >>> list(cdf_filters("5/3")[1])
    [sqrt(2)/4, sqrt(2)/2, sqrt(2)/4]
    >>> cdf_filters("9/7", digits=30)[0][4]
    0.852698679009403419311799910580
    """
    check_choice("name", name, list(_UNKNOWNS))
    if digits is not None:
        check_count("digits", digits)
    solved = _solved(name)
    low, high = _responses(solved.coefficients)
    pair = []
    for response in (low, high.subs(_X, -_X)):
        z, total = sp.Dummy("z"), response.subs(_X, 2)
        taps = sp.Poly(sp.expand(response.subs(_X, z + 1 / z) * z ** sp.degree(response, _X)), z)
        exact = sp.Matrix([solved.reduced(tap / total) for tap in taps.all_coeffs()]) * sp.sqrt(2)
        # Radicals give many digits faster than refining the root's interval does.
        root = solved.eliminant.real_roots()[0] if digits is None else solved.root
        exact = sp.ImmutableMatrix(exact.xreplace({solved.eliminant.gen: root}))
        with PRECISION:
            pair.append(exact if digits is None else exact.evalf(int(digits)))
    return pair[0], pair[1]


def cdf_derivation() -> Derivation:
    """The only symmetric banks of two and of four lifting steps with the most moments."""
    note = Derivation(
        "cdf",
        "The 5/3 and 9/7 banks from their lifting steps",
        r"Split a signal into its even and odd samples. A \emph{predict} step adds to each odd "
        r"sample a multiple of the sum of its two neighbours, and an \emph{update} step does the "
        r"same to each even one. Whatever the multiples, the even samples end as a low band and "
        r"the odd ones as a high band of a symmetric bank that reconstructs perfectly "
        r"\cite{daubechies1998}. We seek the multiples that give both wavelets as many vanishing "
        r"moments as there are steps, taking the steps in turn from a predict.",
        r"Exactly one bank of two steps has two vanishing moments in each wavelet: the 5/3 bank "
        r"\eqref{5/3}. Exactly one real bank of four steps has four in each: the 9/7 bank "
        r"\eqref{9/7}, whose coefficients are polynomials in the real root of \eqref{cubic}.",
    )
    _add_responses(note)
    _add_five_three(note)
    _add_nine_seven(note)
    return note


def _add_responses(note: Derivation) -> None:
    unknowns = a, b = _UNKNOWNS["5/3"]
    note.section("Two steps")
    note.add(
        "responses",
        r"For a sinusoid $e^{i\omega n}$, the two neighbours of a sample sum to $x = 2\cos\omega$ "
        r"times the sinusoid there. So a step with the multiple $c$ adds $cx$ times one channel's "
        r"response to the other's, and both start from 1. A predict by $a$ and an update by $b$ "
        r"leave the low and the high band with the responses",
        sp.symbols("H G"),
        _responses(unknowns),
        Check(
            "the steps, run on a sinusoid, give these",
            lambda: _fits_a_wave(note["responses"].expression, a, b),
        ),
        remark=r"Near $\omega = 0$, $2 - x$ is of order $\omega^2$, and so is $2 + x$ in "
        r"$\pi - \omega$. Hence the wavelets have $2m$ vanishing moments each just when $G$ has a "
        r"zero of order $m$ at $x = 2$, and $H$ one at $x = -2$.",
    )


def _fits_a_wave(responses: sp.Matrix, predict: sp.Expr, update: sp.Expr) -> bool:
    """Whether the steps, run as they are defined on the samples z^n, give these responses."""
    z = sp.Dummy("z")
    odd = {n: z**n + predict * (z ** (n - 1) + z ** (n + 1)) for n in (-1, 1)}
    bands = sp.Matrix([1 + update * (odd[-1] + odd[1]), odd[1] / z])
    return not any((responses.subs(_X, z + 1 / z) - bands).expand())


def _add_five_three(note: Derivation) -> None:
    unknowns, solved = _UNKNOWNS["5/3"], _solved("5/3")

    def is_only_solution() -> bool:
        low, high = note["responses"].expression
        stated = [left - right for left, right in note["5/3"].equations]
        return _basis(stated, unknowns) == _basis([high.subs(_X, 2), low.subs(_X, -2)], unknowns)

    note.add(
        "5/3",
        r"For $m = 1$, $G(2) = 0$ is linear in $a$, and then $H(-2) = 0$ is linear in $b$:",
        unknowns,
        [value.subs(unknowns[0], solved.root) for value in solved.coefficients],
        Check("these are equivalent to the two conditions", is_only_solution),
        needs=["responses"],
    )


def _add_nine_seven(note: Derivation) -> None:
    first, *rest = unknowns = _UNKNOWNS["9/7"]
    solved = _solved("9/7")
    note.section("Four steps")

    def printed_conditions() -> list[sp.Expr]:
        return list(note["conditions"].expression)

    def cubic() -> sp.Poly:
        return sp.Poly(note["cubic"].expression, first)

    note.add(
        "conditions",
        r"Take the multiples $\alpha$, $\beta$, $\gamma$, $\delta$ and $m = 2$. The same recursion "
        r"gives $G$ and $H$, and the conditions $G(2) = G'(2) = H(-2) = H'(-2) = 0$ are",
        [0] * len(unknowns),
        _conditions(unknowns),
        Check(
            "they are the responses and their slopes at the two ends",
            lambda: printed_conditions() == _conditions(unknowns),
        ),
    )
    note.add(
        "cubic",
        r"Their reduced Gr\"obner basis, in the lexicographic order with $\alpha$ last, has the "
        r"same solutions. One of its members is a cubic in $\alpha$ alone,",
        0,
        solved.eliminant.as_expr(),
        Check(
            f"its discriminant is ${sp.discriminant(solved.eliminant)}$",
            lambda: cubic().discriminant() == sp.discriminant(solved.eliminant) < 0,
        ),
        needs=["conditions"],
    )
    note.add(
        "9/7",
        r"and the other three give the remaining multiples:",
        rest,
        solved.coefficients[1:],
        Check(
            r"with the cubic, these generate the same ideal as \eqref{conditions}",
            lambda: (
                _basis(printed_conditions(), unknowns)
                == _basis(
                    [cubic().as_expr(), *(left - right for left, right in note["9/7"].equations)],
                    unknowns,
                )
            ),
        ),
        needs=["cubic"],
        defines=False,
        remark=r"So each root of the cubic gives exactly one solution.",
    )
    radical = sp.Symbol("w", positive=True)
    (radicand,) = {power.base for power in solved.root.atoms(sp.Pow) if power.exp.q == 3}
    note.add(
        "radical",
        "The cubic's discriminant is negative, so just one root is real. With",
        radical,
        sp.cbrt(radicand),
    )
    note.add(
        "root",
        "that root is, by Cardano's formula,",
        first,
        solved.root.xreplace({radicand: radical**3}),
        Check(
            "it is real, and its minimal polynomial is the cubic",
            lambda: (
                bool(note.expand("root").is_real)
                and sp.minimal_polynomial(note.expand("root"), first) == cubic().as_expr()
            ),
        ),
        needs=["cubic"],
    )
    _add_scale(note)


def _add_scale(note: Derivation) -> None:
    unknowns, solved, scale = _UNKNOWNS["9/7"], _solved("9/7"), sp.Symbol("K", positive=True)

    def response() -> sp.Expr:
        return _responses([unknowns[0], *note["9/7"].expression])[0].subs(_X, 2)

    def numbers() -> sp.Matrix:
        exact = [unknowns[0], *note["9/7"].expression, scale]
        return sp.Matrix([note.expand(value).subs(_TOTAL, sp.sqrt(2)) for value in exact])

    note.add(
        "scale",
        r"Last, multiply the low band by $K$ and divide the high band by it. The low-pass taps "
        r"sum to $T = K\,H(2)$, so",
        scale,
        _TOTAL * sp.together(solved.reduced(1 / response())),
        Check(
            r"$K\,H(2) = T$ at every root of the cubic",
            lambda: solved.reduced(note["scale"].expression * response() - _TOTAL) == 0,
        ),
        needs=["9/7"],
    )
    note.add(
        "numbers",
        r"These can be evaluated to any precision. With $T = \sqrt{2}$,",
        [*unknowns, scale],
        numbers().evalf(_DIGITS),
        Check(
            f"they are right to {_DIGITS - 1} places",
            lambda: all(
                abs(gap.evalf(5)) < 10.0 ** (1 - _DIGITS)
                for gap in note["numbers"].expression - numbers().evalf(2 * _DIGITS)
            ),
        ),
        needs=["scale", "root"],
        defines=False,
    )
    for name, kernel in (("5/3", "five_three"), ("9/7", "nine_seven")):
        steps = [_UNKNOWNS[name][0], *_solved(name).coefficients[1:]]
        at_zero = _solved(name).reduced(_responses(steps)[0].subs(_X, 2))
        note.add_kernel(
            kernel,
            f"The {name} bank's steps, and the scale that makes its low-pass taps sum to `total`.",
            {"total": _TOTAL},
            {"steps": steps, "scale": scale if name == "9/7" else _TOTAL / at_zero},
        )
