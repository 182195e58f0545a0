"""One phase and no constraint: an arctangent, or the roots of one polynomial."""

from collections.abc import Callable
from functools import cache

import sympy as sp

from symbwt.core.optional import flint
from symbwt.symbolic.derivation import Check, Derivation
from symbwt.symbolic.printed import residuals, through
from symbwt.symbolic.trig import fourier_terms, vanishes

# Reads the objective, as a Fourier sum in the phase, from a derivation's steps.
Printed = Callable[[], sp.Expr]


@cache
def half_angle_rows(degree: int) -> tuple[list[list[int]], list[list[int]]]:
    """The slopes of cos kφ and of sin kφ, for k up to `degree`, times (1 + t²)^degree.

    Each is a polynomial in t = tan(φ/2), given by its coefficients from the constant up.
    """
    t = flint.fmpz_poly([0, 1])
    real, imaginary = t**0, 0 * t
    cosines: list[list[int]] = []
    sines: list[list[int]] = []
    for k in range(degree + 1):
        # Here real + i·imaginary is (1 + it)^{2k}, which is e^{ikφ} (1 + t²)^k.
        rest = k * (1 + t * t) ** (degree - k)
        for rows, slope in ((cosines, -imaginary * rest), (sines, real * rest)):
            rows.append([int(slope[n]) for n in range(2 * degree + 1)])
        for _ in range(2):
            real, imaginary = real - t * imaginary, imaginary + t * real
    return cosines, sines


def add_arctangent(
    derivation: Derivation,
    objective: Printed,
    symbols: tuple[sp.Symbol, sp.Symbol, sp.Symbol],
    needs: str,
    sign: int = 1,
) -> None:
    """Add "radius", "stationary points", "second-order condition" and "solution".

    `symbols` are those of the objective, its phase and the amplitude. A `sign` of -1 maximises.
    """
    value, phase, radius = symbols
    harmonics = sp.Matrix([sp.cos(phase), sp.sin(phase)])
    direction = -sign * sp.Matrix(fourier_terms(objective(), [phase])[1,])
    f, x, r = (derivation.notation.get(symbol) or sp.latex(symbol) for symbol in symbols)
    best, worst = ("minimum", "maximum")[::sign]
    here, opposite = ("positive", "negative")[::sign]

    def holds(zero: sp.Expr) -> bool:
        return bool(sp.cancel(through(derivation, zero, "stationary points", "radius")) == 0)

    def is_stationary() -> bool:
        return holds(objective().diff(phase)) and holds(harmonics.dot(harmonics) - 1)

    def bends_rightly() -> bool:
        printed = derivation["second-order condition"].expression
        return holds(objective().diff(phase, 2) - printed) and bool((sign * printed).is_positive)

    def is_its_angle() -> bool:
        angle, point = derivation["solution"].expression, derivation["stationary points"].expression
        return isinstance(angle, sp.atan2) and vanishes(
            sp.Matrix(angle.args[::-1]) - radius * point
        )

    amplitude = sp.sqrt(sp.expand(direction.dot(direction)))
    derivation.add("radius", "The sinusoid's amplitude is", radius, amplitude)
    derivation.add(
        "stationary points",
        rf"The equation $\partial {f} / \partial {x} = 0$ is linear in $(\cos {x}, \sin {x})$. "
        f"If ${r} > 0$, this line meets the unit circle at",
        harmonics,
        direction / radius,
        Check("this point lies on the unit circle and makes the slope vanish", is_stationary),
        needs=[needs],
        remark="and at the opposite point.",
    )
    derivation.add(
        "second-order condition",
        f"The second derivative is {opposite} at the opposite point, and at the first "
        f"it is {here},",
        sp.Derivative(value, phase, 2, evaluate=False),
        sign * radius,
        Check("one point is the minimum and the other the maximum", bends_rightly),
        needs=["stationary points"],
    )
    derivation.add(
        "solution",
        f"so the global {best} is at",
        phase,
        sp.atan2(direction[1], direction[0]),
        Check(f"the arctangent is the angle of the {best}", is_its_angle),
        needs=["second-order condition"],
        remark=f"An arctangent of one argument loses the signs, and can return the {worst} "
        f"instead. If ${r} = 0$, every ${x}$ ties.",
        defines=False,
    )


def add_polynomial(
    derivation: Derivation,
    objective: Printed,
    symbols: tuple[sp.Symbol, sp.Symbol, sp.Symbol],
    needs: str,
) -> list[sp.Symbol]:
    """Add "polynomial coefficients" and "polynomial", and return the coefficients' symbols.

    `symbols` are those of the phase, of its half angle's tangent, and of the polynomial.
    """
    phase, tangent, letter = symbols
    harmonics = fourier_terms(objective(), [phase])
    (degree,) = max(harmonics)
    cosines, sines = half_angle_rows(degree)
    weights = [sp.Symbol(f"{letter}{n}", real=True) for n in range(2 * degree + 1)]
    x, t = sp.latex(phase), sp.latex(tangent)

    def is_the_slope() -> bool:
        (printed,), half = residuals(derivation, "polynomial"), sp.Dummy("half", real=True)
        terms = sp.Poly(through(derivation, printed, "polynomial coefficients"), tangent).terms()
        cleared = sum(c * sp.sin(half) ** n * sp.cos(half) ** (2 * degree - n) for (n,), c in terms)
        return vanishes(cleared - objective().diff(phase).subs(phase, 2 * half))

    derivation.add(
        "polynomial coefficients",
        rf"In ${t} = \tan({x}/2)$, each sine and cosine is a rational function. Times "
        f"$(1 + {t}^2)^{{{degree}}}$, the slope in ${x}$ is a polynomial with the coefficients",
        weights,
        [
            sum(a * cosines[k][n] + b * sines[k][n] for (k,), (a, b) in harmonics.items())
            for n in range(len(weights))
        ],
        needs=[needs],
    )
    derivation.add(
        "polynomial",
        rf"The stationary points are ${x} = 2 \arctan {t}$ for the real roots of",
        sum(weight * tangent**n for n, weight in enumerate(weights)),
        0,
        Check("this polynomial is the slope, with its denominator cleared", is_the_slope),
        needs=["polynomial coefficients"],
        remark=rf"and ${x} = \pi$ if the leading coefficient is zero. The optimum is the best of "
        "them.",
    )
    return weights
