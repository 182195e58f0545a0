"""The lattice: orthogonal filter pairs as products of rotations and delays.

Rotations and delays keep energy, so their product is the polyphase matrix of an orthogonal bank,
whatever the angles. Fixing the angles' sum at π/4 gives the bank a vanishing moment.
"""

from collections.abc import Sequence
from functools import cache, partial

import sympy as sp

from symbwt.core.checks import check_taps
from symbwt.core.errors import SymbwtError
from symbwt.symbolic.derivation import Check, Derivation
from symbwt.symbolic.printed import is_identity, through
from symbwt.symbolic.trig import fourier_form, vanishes

# w stands for the delay 1/z, which keeps every transfer function a polynomial.
DELAY = sp.Symbol("w")
ALPHA = sp.Symbol("alpha", real=True)


def angle_symbols(taps: int) -> tuple[sp.Symbol, ...]:
    """The free angles θ₁ … of a bank with this many taps."""
    check_taps(taps)
    return tuple(sp.symbols(f"theta1:{taps // 2}", real=True))


def tap_symbols(taps: int, letter: str = "h") -> tuple[sp.Symbol, ...]:
    """The taps h₀ … as plain symbols. For a `Problem` they mean ``Orthogonal(taps)``."""
    # No use that SymPy can finish needs more, and making a million takes a gigabyte.
    check_taps(taps, 1 << 16)
    return tuple(sp.symbols(f"{letter}:{taps}", real=True))


def rotation(angle: sp.Expr) -> sp.Matrix:
    """The rotation of one lattice stage."""
    return sp.Matrix([[sp.cos(angle), sp.sin(angle)], [-sp.sin(angle), sp.cos(angle)]])


def closing_angle(angles: Sequence[sp.Expr]) -> sp.Expr:
    """The last angle, which puts a zero of the low-pass filter at z = -1."""
    return sp.pi / 4 - sp.Add(*angles)


def polyphase_factors(angles: Sequence[sp.Expr]) -> list[sp.Matrix]:
    """The factors R(θ_K), Λ, …, Λ, R(θ₁) of the polyphase matrix, given all K angles."""
    factors = [rotation(angles[-1])]
    for angle in reversed(angles[:-1]):
        factors += [sp.diag(1, DELAY), rotation(angle)]
    return factors


def _taps_of(angles: Sequence[sp.Expr]) -> list[sp.Expr]:
    """The low-pass taps as products of sines and cosines, given all K angles."""
    first, *rest = polyphase_factors(angles)
    row = first[0, :]
    for factor in rest:
        row = (row * factor).expand(trig=False)
    return [row[j].coeff(DELAY, n) for n in range(len(angles)) for j in (0, 1)]


@cache
def _fourier_taps(taps: int) -> sp.ImmutableMatrix:
    free, last = angle_symbols(taps), sp.Dummy("last")
    products = sp.ImmutableMatrix(_taps_of([*free, last]))
    return fourier_form(products.xreplace({last: closing_angle(free)}), free)


def lowpass(taps: int) -> sp.ImmutableMatrix:
    """The low-pass taps, as Fourier sums in `angle_symbols`.

    >>> lowpass(4)[0]
    sqrt(2)*sin(2*theta1)/4 + sqrt(2)*cos(2*theta1)/4 + sqrt(2)/4
    """
    check_taps(taps)
    return _fourier_taps(int(taps))


def highpass(lowpass: Sequence[sp.Expr]) -> sp.ImmutableMatrix:
    """The alternating flip, g[k] = (-1)^k h[L-1-k]."""
    if len(lowpass) % 2:
        raise SymbwtError(f"a filter needs an even number of taps, not {len(lowpass)}")
    return sp.ImmutableMatrix([(-1) ** k * tap for k, tap in enumerate(list(lowpass)[::-1])])


def alpha_of(angle: sp.Expr) -> sp.Expr:
    """The usual parameter α of four taps, from their free angle."""
    return sp.pi - 2 * angle


def in_alpha(expression: sp.Expr) -> sp.Expr:
    """Rewrite a four-tap expression in α = π - 2θ₁."""
    (angle,) = angle_symbols(4)
    return expression.subs(angle, sp.solve(alpha_of(angle) - ALPHA, angle)[0])


def correlation(first: Sequence[sp.Expr], second: Sequence[sp.Expr], shift: int) -> sp.Expr:
    """Σ first[k] second[k + shift]."""
    return sp.Add(*(a * b for a, b in zip(first, list(second)[shift:], strict=False)))


def alternating_sum(taps: Sequence[sp.Expr]) -> sp.Expr:
    """The filter's response at z = -1."""
    return sp.Add(*((-1) ** k * tap for k, tap in enumerate(taps)))


def add_filter_steps(
    derivation: Derivation, taps: int, introduce: bool = True
) -> tuple[sp.Symbol, ...]:
    """Add the steps "closing angle" and "lowpass", and return the symbols of the taps."""
    free, h = angle_symbols(taps), tap_symbols(taps)
    last = sp.Symbol(f"theta{taps // 2}", real=True)
    stage = sp.latex(rotation(sp.Symbol("theta")), mat_str="smallmatrix")
    stage = stage.replace(r"{\left(", " ").replace(r" \right)}", "")
    opening = (
        rf"A bank of {taps} taps is a lattice \cite{{lattice}} of rotations $R(\theta) = {stage}$, "
        "with a delay of the second channel between each and the next. "
    )
    derivation.add(
        "closing angle",
        opening
        * introduce
        + r"At $z = 1$ the delays drop out and the rotations add. A total of $\pi/4$ makes the "
        "even taps sum to the same value as the odd ones, so the last angle is",
        last,
        closing_angle(free),
        Check(
            r"the rotations compose to $R(\pi/4)$",
            lambda: vanishes(
                sp.prod(rotation(angle) for angle in (derivation.expand(last), *free))
                - rotation(sp.pi / 4)
            ),
        ),
    )
    derivation.add(
        "lowpass",
        "The first row of the lattice's polyphase matrix holds the even and the odd taps of the "
        "low-pass filter:",
        h,
        _taps_of([*free, last]),
        Check(
            r"these taps are those of the polyphase matrix, and sum to $\sqrt{2}$",
            lambda: (
                is_first_row(through(derivation, sp.Matrix(h), "lowpass"), [*free, last])
                and vanishes(derivation.expand(sum(h)) - sp.sqrt(2))
            ),
        ),
    )
    return h


def polyphase_row(taps: Sequence[sp.Expr]) -> sp.Matrix:
    """The even and the odd taps, as polynomials in the delay."""
    taps = list(taps)
    return sp.Matrix([[sum(tap * DELAY**n for n, tap in enumerate(taps[j::2])) for j in (0, 1)]])


def is_first_row(taps: Sequence[sp.Expr], angles: Sequence[sp.Expr]) -> bool:
    return vanishes(polyphase_row(taps) - sp.prod(polyphase_factors(angles))[0, :])


def lattice_derivation(taps: int = 8) -> Derivation:
    """The lattice filters of any even length, with exact proofs that they are orthogonal."""
    derivation = Derivation(
        f"lattice{taps}",
        f"The {taps}-tap lattice and its orthogonality",
        f"The {taps} taps of an orthogonal two-channel filter bank obey quadratic constraints. We "
        "want parameters in which these hold by themselves, so that a design may search freely.",
        "For every choice of its free angles, the lattice gives a low-pass filter "
        r"\eqref{lowpass} and a high-pass filter \eqref{highpass} that are orthonormal under even "
        "shifts, and a wavelet with a vanishing moment.",
    )
    angle = sp.Symbol("theta", real=True)
    derivation.section("The filters")
    derivation.add(
        "rotation",
        r"In the lattice of Vaidyanathan and Hoang \cite{lattice}, a bank of $2K$ taps has the "
        "polyphase matrix "
        r"$E(z) = R(\theta_K)\,\Lambda(z) \cdots \allowbreak \Lambda(z)\,R(\theta_1)$, in which "
        r"$\Lambda(z) = \mathrm{diag}(1, z^{-1})$ is a delay. The low-pass tap $h_{2n+j}$ is the "
        r"coefficient of $z^{-n}$ in $E_{0j}(z)$, and each rotation is",
        sp.Function("R")(angle),
        rotation(angle),
        Check(
            "a rotation is orthogonal, and angles add",
            lambda: _is_rotation(derivation["rotation"].expression, angle),
        ),
    )
    h = add_filter_steps(derivation, taps, introduce=False)
    g = tap_symbols(taps, "g")
    shifts = range(0, taps, 2)

    def add_identity(
        name: str, reason: str, claim: str, left: list[sp.Expr], right: list[sp.Expr]
    ) -> None:
        check = Check(claim, partial(is_identity, derivation, name))
        derivation.add(name, reason, left, right, check, needs=["lowpass"], defines=False)

    cross = [correlation(a, b, shift) for a, b in ((h, g), (g, h)) for shift in shifts]
    own = [correlation(g, g, shift) - correlation(h, h, shift) for shift in shifts]
    derivation.section("Their orthogonality")
    derivation.add(
        "highpass",
        "The high-pass filter is the alternating flip of the low-pass filter,",
        g,
        highpass(h),
        Check(
            "$g$ is orthogonal to every even shift of $h$, and correlates with itself as $h$ does",
            lambda: vanishes(through(derivation, sp.Matrix(cross + own), "highpass")),
        ),
        remark="so its products with each even shift of that filter cancel in pairs, and its "
        "products with its own even shifts are those of $h$.",
    )
    add_identity(
        "orthogonality",
        "Written out in the angles, the products of $h$ with its own even shifts are Fourier "
        "sums in which every term but the constant cancels:",
        "the low-pass filter has unit norm and is orthogonal to its even shifts",
        [correlation(h, h, shift) for shift in shifts],
        [sp.Integer(shift == 0) for shift in shifts],
    )
    add_identity(
        "zero at -1",
        "The closing angle gives the low-pass filter a zero at $z = -1$, so the wavelet has a "
        "vanishing moment:",
        "the low-pass filter vanishes at $z = -1$",
        [alternating_sum(h)],
        [sp.Integer(0)],
    )
    return derivation


def _is_rotation(matrix: sp.Matrix, angle: sp.Symbol) -> bool:
    other = sp.Symbol("other", real=True)
    added = matrix * matrix.subs(angle, other) - matrix.subs(angle, angle + other)
    return vanishes(matrix.T * matrix - sp.eye(2), added)


def stage_derivation() -> Derivation:
    """The rule for one lattice stage, which is chained where whole formulas would explode."""
    derivation = Derivation(
        "stage",
        "One lattice stage",
        "A lattice of any length repeats one rule on a pair of sequences, with a delay of the "
        "lower sequence between repeats.",
    )
    angle, upper, lower = sp.symbols("theta x y", real=True)
    pair = sp.Matrix([upper, lower])
    rotated = rotation(angle) * pair
    turned = sp.Matrix(sp.symbols("u v", real=True))
    derivation.add(
        "stage",
        "A stage rotates each pair of samples.",
        turned,
        rotated,
        Check(
            "a stage is a rotation of its input",
            lambda: (
                _is_rotation(matrix := derivation.expand(turned).jacobian(pair), angle)
                and vanishes(derivation.expand(turned) - matrix * pair)
            ),
        ),
    )
    generator = rotation(angle).diff(angle).subs(angle, 0)
    derivation.add(
        "slope",
        "Its derivative is a quarter turn of its own output, and needs no further sine or cosine.",
        [sp.Derivative(output, angle, evaluate=False) for output in turned],
        generator * turned,
        Check(
            "the quarter turn is the derivative",
            lambda: vanishes(derivation.expand("slope") - derivation.expand(turned).diff(angle)),
        ),
    )
    total = sp.Symbol("sigma", real=True)
    derivation.add(
        "closing angle",
        r"If the free angles sum to $\sigma$, the last stage equalises the two polyphase sums.",
        sp.Symbol("theta_K", real=True),
        closing_angle([total]),
        Check(
            "the low-pass filter vanishes at $z = -1$",
            lambda: vanishes(
                alternating_sum(
                    (rotation(derivation["closing angle"].expression) * rotation(total))[0, :]
                )
            ),
        ),
    )
    slope = derivation["slope"].expression
    derivation.add_kernel(
        "rotate",
        "One lattice stage applied to a pair of samples.",
        {"angle": angle, "upper": upper, "lower": lower},
        {"upper": rotated[0], "lower": rotated[1]},
    )
    derivation.add_kernel(
        "slope",
        "The derivative of a stage's output with respect to its angle, from that output.",
        {"upper": turned[0], "lower": turned[1]},
        {"upper": slope[0], "lower": slope[1]},
    )
    derivation.add_kernel(
        "closing_angle",
        "The last angle of a lattice, from the sum of its free angles.",
        {"total": total},
        {"angle": "closing angle"},
    )
    return derivation
