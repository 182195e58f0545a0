"""The notes of the methods that work in the taps: elimination, convexity, and the search."""

from dataclasses import replace

import sympy as sp

from symbwt.problem.constants import in_sympy
from symbwt.problem.expansion import TooLargeError
from symbwt.problem.measures import StopbandPeak
from symbwt.problem.methods.convex import response_family
from symbwt.problem.methods.elimination import eliminated
from symbwt.problem.methods.lags import lag_terms
from symbwt.problem.methods.univariate import Shape
from symbwt.problem.note.draft import Draft
from symbwt.symbolic.derivation import Check
from symbwt.symbolic.printed import residuals

# In bits. A longer number does not fit a line.
_LONGEST_NUMBER = 100


def add_elimination_steps(draft: Draft, values: list[sp.Expr]) -> str:
    """Add "eliminant" where it can be printed, and return the theorem."""
    derivation, t = draft.derivation, draft.symbol("t", "x", "tau")
    theorem = "The conditions have finitely many solutions."

    def eliminant(shape: Shape) -> sp.Expr:
        return sp.Mul(*(in_sympy(factor.numer(), t).as_expr() for factor in shape.factors))

    def solutions() -> Shape:
        circuit = draft.circuit(values)
        return eliminated(circuit.selected(circuit.outputs[1:]), draft.family)[0]

    def is_the_eliminant() -> bool:
        (printed,) = residuals(derivation, "eliminant")
        return bool(sp.expand(printed - eliminant(solutions())) == 0)

    try:
        shape = solutions()
    except TooLargeError:
        return theorem
    if any(factor.numer().height_bits() > _LONGEST_NUMBER for factor in shape.factors):
        return theorem
    surds = len(shape.numerators) > len(draft.taps)
    terms = (shape.base**k * tap for k, tap in enumerate(draft.taps))
    form = draft.latex(sp.Mul(sp.sqrt(draft.family.bands), sp.Add(*terms), evaluate=False))
    derivation.section("The elimination")
    derivation.add(
        "eliminant",
        r"Together, the conditions leave no freedom. A Gr\"obner basis makes each tap a "
        + (
            f"rational function of one unknown ${draft.latex(t)}$, a linear form in the taps and "
            "in the surds of the constraints, whose conjugates are carried along. It is a root of"
            if surds
            else f"rational function of ${draft.latex(t)} = {form}$, which is a root of"
        ),
        eliminant(shape),
        0,
        Check("eliminating the taps from the conditions gives this polynomial", is_the_eliminant),
        needs=draft.stated(),
    )
    return r"Each solution of the conditions is given by one real root of \eqref{eliminant}."


def is_linear_in_response(draft: Draft) -> bool:
    """Whether every parameter value makes the objective and the user's constraints so."""
    if not draft.family.has_lattice:
        return False
    circuit, own = draft.circuit(), max(draft.statement.moments - 1, 0)
    steps = (draft.derivation[name] for name in draft.limits)
    limits = [step.expression - step.symbol for step in steps if not step.symbol.has(StopbandPeak)]
    outputs = [
        circuit.outputs[0],
        *circuit.outputs[1 + own :],
        *(circuit.add(x)[0] for x in limits),
    ]
    try:
        forms = lag_terms(circuit.selected(outputs), lambda leaf: leaf, range(len(draft.taps)))
    except TooLargeError:
        return False
    return not any(any(rest) for _, rest in forms)


def add_convex_steps(draft: Draft) -> str:
    """Add "response" and "linear objective", and return the theorem."""
    derivation, moments, count = draft.derivation, draft.statement.moments, len(draft.taps)
    x, response = draft.symbol("x", "y", "xi"), draft.symbol("P", "S")
    unknown, lag = draft.letter("u", "v", "w"), draft.lag_letter("h")
    family = [in_sympy(each, x).as_expr() for each in response_family(count, moments)]
    weights = sp.symbols(f"{unknown}1:{len(family)}", real=True)
    common = x * (1 - x**2) ** moments
    free = sum(w * sp.quo(each, common, x) for w, each in zip(weights, family[1:], strict=True))

    def is_every_response() -> bool:
        parts = sp.Poly(derivation["response"].expression, x, *weights)
        opposite = sp.Poly(derivation["response"].expression.xreplace({x: -x}), x, *weights)
        slopes = [sp.Poly(parts.diff(weight), x) for weight in weights]
        return bool(
            parts + opposite == 2
            and parts.rem(sp.Poly((1 + x) ** moments, x, *weights)).is_zero
            and [each.degree() for each in slopes] == list(range(2 * moments + 1, count, 2))
        )

    p, variable = draft.latex(response), draft.latex(x)
    derivation.section("The reduction")
    derivation.add(
        "response",
        rf"In ${variable} = \cos\omega$, the response ${p} = |H(\omega)|^2$ is a polynomial. "
        f"Orthogonality says ${p}({variable}) + {p}(-{variable}) = 2$, and the moments that "
        f"$(1 + {variable})^{{{moments}}}$ divides it. All such polynomials are",
        response,
        family[0] + common * free,
        Check("these are just the polynomials that meet both conditions", is_every_response),
        remark="Each that is not negative on $[-1, 1]$ is the response of some filters, its "
        r"spectral factors \cite{daubechies1988}.",
    )
    if draft.statement.edge is None and is_linear_in_response(draft):
        lags = {k: sp.Symbol(f"{lag}{k}", real=True) for k in range(1, count, 2)}

        def in_lags() -> sp.Expr:
            circuit = draft.circuit()
            ((terms, _),) = lag_terms(
                circuit.selected(circuit.outputs[:1]), lambda leaf: leaf, range(count)
            )
            return sp.Add(terms[0], *(terms[k] * symbol for k, symbol in lags.items()))

        r = sp.latex(sp.Symbol(lag))
        derivation.add(
            "linear objective",
            rf"The autocorrelation ${{{r}}}_k = \sum_n h_n h_{{n+k}}$ is 1 at lag 0 and 0 at the "
            rf"other even lags, and ${p} = 1 + 2 \sum_{{k>0}} {{{r}}}_k \cos k\omega$. So the "
            f"objective is linear in ${p}$:",
            draft.value,
            in_lags(),
            Check(
                "this is the objective",
                lambda: (
                    is_linear_in_response(draft)
                    and sp.expand(derivation["linear objective"].expression - in_lags()) == 0
                ),
            ),
            needs=draft.stated(),
            defines=False,
        )
    _add_duality(draft, response, x)
    return (
        r"The optimal filters are the spectral factors of a response \eqref{response} that solves "
        r"a linear programme, and the weights in \eqref{stationary equations} bound every bank."
    )


def _add_duality(draft: Draft, response: sp.Symbol, x: sp.Symbol) -> None:
    p, variable, moments = draft.latex(response), draft.latex(x), draft.statement.moments
    i, n, y = sp.Symbol("i"), sp.Symbol("n"), sp.IndexedBase(draft.letter("y", "z", "nu"))
    slack, total = sp.IndexedBase(draft.letter("s", "sigma")), draft.symbol("Lambda", "L")
    peak = (
        rf", and ${draft.latex(draft.value)} - {p}({variable}) \ge 0$ for each ${variable}$ "
        "of the stop band, where the peak is one more unknown"
    )
    draft.derivation.section("The stationary equations")
    draft.derivation.add(
        "stationary equations",
        "That makes a linear programme, with the inequality "
        rf"${p}({variable}) / (1 + {variable})^{{{moments}}} \ge 0$ for each ${variable}$"
        + peak * (draft.statement.edge is not None)
        + ", and two for each equation" * bool(draft.statement.constraints)
        + ", and one for each limit, at each frequency where it is on a peak" * bool(draft.limits)
        + rf". Let ${draft.latex(slack[i])} \ge 0$ be finitely many of these, with weights "
        rf"${draft.latex(y[i])} \ge 0$. At the optimum, every derivative vanishes of",
        total,
        draft.statement.sign * draft.value - sp.Sum(y[i] * slack[i], (i, 1, n)),
        remark=f"Then ${draft.latex(total)}$ is a constant, and a lower bound on "
        f"${draft.latex(draft.statement.sign * draft.value)}$ for every bank. symbwt finds "
        "the weights by the dual simplex method, and bounds what rounding leaves of the "
        "derivatives in ball arithmetic.",
    )


def add_general_steps(draft: Draft) -> str:
    """Add "orthogonality" and "stationary equations", and return the theorem."""
    derivation, family, statement = draft.derivation, draft.family, draft.statement
    letter, weight = draft.letter("s", "sigma"), draft.letter("mu", "nu")
    # The note of a wavelet states its further moments with the constraints.
    own = replace(family, moments=(1,)) if family.is_wavelet else family
    conditions = [zero for zero in own.equations() if zero != 0]
    names = list(sp.symbols(f"{letter}1:{len(conditions) + 1}", real=True))
    derivation.section("The stationary equations")
    lead = "The family's sums, moments and correlations set these to zero:"
    derivation.add("orthogonality", lead, names, conditions)
    count = len(statement.equations)
    names += sp.symbols(f"{draft.constraint_letter}1:{count + 1}", real=True)
    weights = sp.symbols(f"{weight}:{len(names) + 1}", real=True)
    is_compact = family.is_orthogonal and statement.is_polynomial
    is_smooth = statement.edge is None and statement.is_polynomial
    has_limits = bool(draft.limits) or not any(family.moments)
    where = " and ".join(
        ["the functions are smooth"] * (not is_smooth) + ["no inequality is active"] * has_limits
    )
    derivation.add(
        "stationary equations",
        "The filters form a compact set, so the optimum is reached. "
        * is_compact
        + f"At an optimum{f' where {where}' * bool(where)}, the gradients in the taps are "
        "dependent: for multipliers that are not all zero, every derivative vanishes of",
        draft.symbol("Lambda", "L"),
        sp.Matrix(weights).dot([draft.value, *names]),
        remark="A complex constraint counts as two, its real and its imaginary part. "
        * (len(statement.symbolic.outputs) > count + 1)
        + "An inequality that is active adds a term like an equation's. " * has_limits
        + "symbwt finds such points by descents, "
        + (
            r"in the angles of the lattice \cite{lattice}, which keep the filter orthogonal."
            if family.has_lattice
            else "in the taps, which it projects onto the equations."
        ),
    )
    return (
        f"Every optimum{f' where {where}' * bool(where)} is a stationary point of "
        r"\eqref{stationary equations}."
    )
