"""A lattice of 16 taps that has any given unit vectors of size 8, in closed form."""

from collections.abc import Sequence
from functools import cache

import sympy as sp

from symbwt.symbolic import lattice
from symbwt.symbolic.derivation import Check, Derivation
from symbwt.symbolic.trig import vanishes

ROOT = sp.ImmutableMatrix(sp.symbols("u1:3", real=True))
NODE = sp.ImmutableMatrix(sp.symbols("q1:5", real=True))

_ANGLES = lattice.angle_symbols(16)
# With the other three zero, these are one angle for each degree of freedom.
_FIRST, _SECOND, _THIRD, _SIXTH = (_ANGLES[number - 1] for number in (1, 2, 3, 6))
_USED = [angle if angle in (_FIRST, _SECOND, _THIRD, _SIXTH) else sp.S.Zero for angle in _ANGLES]


def response(taps: Sequence[sp.Expr], frequency: sp.Expr) -> sp.Expr:
    """Σ taps[n] exp(-i n frequency), in sines and cosines."""
    return sp.Add(*(tap * _phasor(-n * frequency) for n, tap in enumerate(taps)))


def _phasor(angle: sp.Expr) -> sp.Expr:
    return sp.cos(angle) + sp.I * sp.sin(angle)


def _parts(*numbers: sp.Expr) -> sp.Matrix:
    """The real and the imaginary part of each in turn."""
    return sp.Matrix([part for z in numbers for part in sp.expand(z).as_real_imag()])


def is_angle_of(angle: sp.Expr, point: Sequence[sp.Expr]) -> bool:
    """Whether an expression is the two-argument arctangent of this (x, y)."""
    return isinstance(angle, sp.atan2) and vanishes(sp.Matrix(angle.args[::-1]) - sp.Matrix(point))


def vectors_of(taps: Sequence[sp.Expr]) -> sp.Matrix:
    """The entries of u, then of q."""
    quarter, *eighths = (response(taps, k * sp.pi / 4) for k in (2, 1, 3))
    return _parts(quarter, *(value / sp.sqrt(2) for value in eighths))


@cache
def _lattice_taps() -> tuple[sp.Expr, ...]:
    first, *rest = lattice.polyphase_factors([*_USED, lattice.closing_angle(_USED)])
    row = sp.prod(rest, start=first[0, :]).expand(trig=False)
    return tuple(row[j].coeff(lattice.DELAY, n) for n in range(8) for j in (0, 1))


def _spinor() -> sp.Matrix:
    """Two complex numbers, linear in q, on which the rotations of the lattice act as phases.

    They are the row (1, i) E in the rotations' eigenvectors (1, ±i), where E is the polyphase
    matrix at the frequency of q; the second is turned by u, and then the two are mixed.
    """
    u, eighth = ROOT[0] + sp.I * ROOT[1], _phasor(sp.pi / 4)
    here, across = sp.sqrt(2) * (NODE[0] + sp.I * NODE[1]), sp.sqrt(2) * (NODE[2] - sp.I * NODE[3])
    even, odd = (here + across) / 2, eighth * (here - across) / 2
    delay = (-sp.I) ** 7
    left, right = even - sp.I * delay * odd.conjugate(), odd + sp.I * delay * even.conjugate()
    first, second = (left - sp.I * right) / 2, (left + sp.I * right) / 2
    second *= -sp.I * u * eighth.conjugate()
    return _parts(-(first + second) / sp.sqrt(2), (first - second) / sp.sqrt(2))


def add_lattice_steps(derivation: Derivation) -> None:
    z, w = (sp.Matrix(sp.symbols(f"{letter}1:5", real=True)) for letter in "zw")

    def on_lattice(expression: sp.Basic) -> sp.Basic:
        for name in ("mixed", "spinor"):
            expression = expression.xreplace(dict(derivation[name].equations))
        return expression.xreplace(dict(zip([*ROOT, *NODE], vectors, strict=True)))

    def length_of(name: str) -> sp.Expr:
        return derivation[name].expression.dot(derivation[name].expression)

    vectors = vectors_of(_lattice_taps())
    derivation.add(
        "spinor",
        "For each unit vector $u$, this is an isometry from $q$ to $z$:",
        z,
        _spinor().applyfunc(sp.factor_terms),
        Check(
            "$|z| = |q|$ where $|u| = 1$",
            lambda: vanishes(
                (length_of("spinor") - NODE.dot(NODE)).xreplace(
                    dict(zip(ROOT, _parts(_phasor(_FIRST)), strict=True))
                )
            ),
        ),
        appendix=True,
    )
    derivation.section("Size 8: the lattice")
    a, d = z[0] + sp.I * z[1], z[2] + sp.I * z[3]
    cosine, sine = sp.cos(_THIRD), sp.sin(_THIRD)
    mixed = _parts(sp.I * (a * cosine + sp.I * d * sine), d * cosine + sp.I * a * sine)
    balance = sp.Matrix([sp.im(sp.expand(d * a.conjugate())), z[0] ** 2 + z[1] ** 2])
    derivation.add(
        "third angle",
        r"It remains to find a bank with a given $u$ and $q$. The isometry \eqref{spinor} takes "
        r"$q$ to $z$. In the lattice of 16 taps \cite{lattice}, set $\theta_4 = \theta_5 = "
        r"\theta_7 = 0$, and choose in $[0, \pi/2]$",
        _THIRD,
        sp.atan2(*balance[::-1]) / 2,
        Check(
            r"this angle makes $w_1^2 + w_2^2 = |z|^2 \sin^2\theta_3$ below",
            lambda: (
                is_angle_of(2 * derivation["third angle"].expression, balance)
                and vanishes(
                    mixed[:2, 0].dot(mixed[:2, 0])
                    - z.dot(z) * sine**2
                    - (lattice.rotation(2 * _THIRD) * balance)[1]
                )
            ),
        ),
    )
    polar = _parts(sine * _phasor(2 * _SIXTH), cosine * _phasor(2 * (_SIXTH + _SECOND)))
    derivation.add(
        "mixed",
        "A second isometry takes $z$ to",
        w,
        mixed,
        Check(
            r"$|w| = |z|$, and the lattice's own vectors give this polar form",
            lambda: vanishes(length_of("mixed") - z.dot(z), on_lattice(w) - polar),
        ),
        remark=r"Here $(w_1, w_2)$ has the length $\sin\theta_3$, by the choice of that angle, and "
        r"so $(w_3, w_4)$ has $\cos\theta_3$. Any lattice of this form has these lengths too, at "
        r"the angles $2\theta_6$ and $2(\theta_2 + \theta_6)$, and its $u$ lies at the angle "
        r"$\pi/4 - 2(\theta_1 + \theta_3)$.",
    )
    phase = sp.pi / 4 - 2 * (_FIRST + _THIRD)

    def reproduces() -> bool:
        sixth, second, first = derivation["angles"].expression
        return (
            is_angle_of(2 * sixth, w[:2])
            and is_angle_of(sp.expand(2 * (second + _SIXTH)), w[2:])
            and is_angle_of(sp.expand(phase.subs(_FIRST, first)), ROOT)
            and vanishes(vectors[:2, 0] - _parts(_phasor(phase)))
        )

    derivation.add(
        "angles",
        "So the lattice has the given $u$ and $w$, and hence the given $q$, if",
        [_SIXTH, _SECOND, _FIRST],
        [
            sp.atan2(w[1], w[0]) / 2,
            sp.atan2(w[3], w[2]) / 2 - _SIXTH,
            sp.solve(phase - sp.atan2(ROOT[1], ROOT[0]), _FIRST)[0],
        ],
        Check("these angles give the directions of $w$ and of $u$", reproduces),
        remark="Where both arguments of an arctangent are zero, any angle does. This proves (iv). "
        "For larger $N$ we have no proof that $2N$ taps always suffice; the solver finds such a "
        "lattice numerically, and measures its error.",
    )
    derivation.add_kernel(
        "long_angles",
        "The free angles of a 16-tap lattice with the vectors u and q, where u has unit length.",
        {"vectors": [*ROOT, *NODE]},
        {"angles": _USED},
    )
    derivation.add_kernel(
        "long_lowpass",
        "The taps of a 16-tap lattice whose fourth, fifth and seventh angles are zero.",
        {"angles": _ANGLES},
        {"lowpass": _lattice_taps()},
    )
