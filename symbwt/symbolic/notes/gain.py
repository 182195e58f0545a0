"""The coding gain: band variances as forms in second moments, and the gain's gradient."""

from collections.abc import Sequence
from itertools import product

import sympy as sp

from symbwt.symbolic import lattice
from symbwt.symbolic.derivation import Check, Derivation
from symbwt.symbolic.lattice import ALPHA
from symbwt.symbolic.notes.stationary import BANDS, VARIANCES, add_stationary_steps
from symbwt.symbolic.tree import stage_matrix
from symbwt.symbolic.trig import fourier_terms
from symbwt.symbolic.variances import (
    band_variances,
    gain_from,
    span,
)

GAIN = sp.Symbol("G", positive=True)


def gain_rule_derivation() -> Derivation:
    """The rule for one band, which is summed over a tree of any shape."""
    derivation = Derivation(
        "gain_rule",
        "One band of the coding gain",
        "The logarithm of the coding gain is a sum over the bands, so one rule gives the gain and "
        "its gradient for a tree of any shape and a filter of any length.",
    )
    squares, total, count, rate, mean = sp.symbols("Q S n w A", positive=True)
    variance, term = sp.symbols("v t", positive=True)
    samples = sp.symbols("y:3", real=True)
    of_samples = {squares: sum(y**2 for y in samples), total: sum(samples), count: len(samples)}
    spread = sum((y - sum(samples) / len(samples)) ** 2 for y in samples) / len(samples)
    from_totals = squares / count - (total / count) ** 2
    derivation.add(
        "variance",
        "Let the $n$ coefficients of a band have the sum $S$ and the sum of squares $Q$. Both add "
        "over lines and files, and they give the band's variance.",
        variance,
        from_totals,
        Check(
            "for three coefficients this is the mean squared deviation",
            lambda: sp.expand(derivation.expand(variance).subs(of_samples) - spread) == 0,
        ),
    )
    # One band, and a second that stands for all the others.
    other = sp.Symbol("u", positive=True)
    two_bands = {mean: rate * variance + (1 - rate) * other}
    gain = mean / (variance**rate * other ** (1 - rate))
    share = rate * sp.log(mean / variance)

    def both_shares() -> sp.Expr:
        printed = derivation["term"].expression
        return printed + printed.xreplace({rate: 1 - rate, variance: other})

    derivation.add(
        "term",
        r"A band that holds the share $w$ of all coefficients enters the mean $A = \sum_b w_b v_b$ "
        r"and the gain $G = A / \prod_b v_b^{w_b}$ with that weight. As the shares sum to one, "
        r"$\ln G$ is the sum over the bands of",
        term,
        share,
        Check(
            r"the terms of a band and of the rest sum to $\ln G$",
            lambda: sp.expand(sp.expand_log(both_shares() - sp.log(gain))) == 0,
        ),
    )
    log_gain = sp.expand_log(sp.log(gain))
    slope = log_gain.diff(variance) + log_gain.diff(mean) * two_bands[mean].diff(variance)
    derivation.add(
        "slope",
        "A band's variance moves its own term and, through the mean, every other.",
        sp.Derivative(sp.log(GAIN), variance, evaluate=False),
        slope,
        Check(
            "this is the derivative of the sum of the terms",
            lambda: (
                sp.cancel(
                    both_shares().subs(two_bands).diff(variance)
                    - derivation["slope"].expression.subs(two_bands)
                )
                == 0
            ),
        ),
        needs=["term"],
    )
    derivation.add_kernel(
        "variance",
        "A band's variance from its totals, and its derivatives with respect to them.",
        {"squares": squares, "total": total, "count": count},
        {
            "variance": from_totals,
            "by_squares": from_totals.diff(squares),
            "by_total": from_totals.diff(total),
        },
    )
    derivation.add_kernel(
        "band_term",
        "A band's term of the log gain, and the log gain's derivative in its variance.",
        {"rate": rate, "variance": variance, "mean": mean},
        {"term": share, "slope": slope},
    )
    return derivation


def gain_derivation() -> Derivation:
    """The subband gain of four taps at size 4, from the lattice to its gradient."""
    derivation = Derivation(
        "gain",
        "The coding gain as a function of second moments",
        "The coding gain of a subband tree is defined by the variances of its bands. We want it, "
        "and its gradient in the lattice angle, without filtering the signal again for each bank. "
        "The note works this through for four taps and four bands; larger trees repeat the steps.",
        r"Each band variance is the quadratic form \eqref{variances} in the signal's second "
        r"moments, and the gain has the gradient \eqref{gradient}. On a stationary signal the gain "
        r"of a bank with a vanishing moment depends on the product $h_0 h_3$ alone.",
    )
    derivation.section("The bands")
    h = lattice.add_filter_steps(derivation, 4)
    z = sp.Symbol("z")
    pair = {"L": sp.Function("H_0"), "H": sp.Function("H_1")}
    derivation.add(
        "filters",
        r"Let $H_0(z) = \sum_k h_k z^{-k}$, and let $H_1$ be its alternating flip. Two stages of "
        r"filtering and decimation amount to one filter $F_b(z) = \sum_k f_{b,k} z^{-k}$ for each "
        r"band $b$, followed by decimation by four:",
        [sp.Function(f"F_{band}")(z) for band in BANDS],
        [pair[first](z) * pair[second](z**2) for first, second in map(tuple, BANDS)],
        Check(
            "these filters give the tree's coefficients",
            lambda: _filters_match_tree(h, derivation["filters"].expression, z),
        ),
        needs=["lowpass"],
    )
    band, k, m = sp.symbols("b k l", integer=True)
    f, c, v = map(sp.IndexedBase, "fcv")
    window = ((k, 0, span(4, 4) - 1), (m, 0, span(4, 4) - 1))
    form = sp.Sum(f[band, k] * f[band, m] * c[k, m], *window)

    lags = range(span(4, 4))
    samples, slopes = sp.IndexedBase("x"), sp.IndexedBase("d")
    # Any covariance is a sum of such outer products, and the forms are linear in it.
    of_one_window = {c[i, j]: samples[i] * samples[j] for i, j in product(lags, repeat=2)}
    coefficient = sp.Add(*(f[band, i] * samples[i] for i in lags))

    def is_the_variance() -> bool:
        printed = derivation["variances"].expression.doit().xreplace(of_one_window)
        return sp.expand(printed - coefficient**2) == 0 and all(
            max(fourier_terms(lattice.in_alpha(variance), [ALPHA])) == (4,)
            for variance in band_variances(4)
        )

    derivation.section("The gain and its gradient")
    derivation.add(
        "variances",
        r"Let $c_{k,l}$ be the covariance of the samples $k$ and $l$ places before the last of a "
        r"block, averaged over the blocks. This keeps the block phase, which an autocorrelation "
        r"would average away. The variance of a band is the quadratic form",
        v[band],
        form,
        Check(
            r"this is the mean square of a coefficient, and has degree 4 in $\alpha$",
            is_the_variance,
        ),
        needs=["filters"],
    )
    tap = sp.Symbol("h_j", real=True)
    filter_slope = sp.Derivative(f[band, k], tap, evaluate=False)
    slope = 2 * sp.Sum(filter_slope * f[band, m] * c[k, m], *window)

    def is_the_slope() -> bool:
        printed = derivation["variance slopes"].expression.xreplace({filter_slope: slopes[k]})
        by_chain_rule = sum((coefficient**2).diff(f[band, i]).doit() * slopes[i] for i in lags)
        return bool(sp.expand(printed.doit().xreplace(of_one_window) - by_chain_rule) == 0)

    derivation.add(
        "variance slopes",
        r"In $\alpha = \pi - 2\theta_1$ it is a trigonometric polynomial of degree four. Since $c$ "
        r"is symmetric, its derivative with respect to a tap is",
        sp.Derivative(v[band], tap, evaluate=False),
        slope,
        Check("this is the derivative of the form", is_the_slope),
        needs=["variances"],
    )
    _add_gain_steps(derivation)
    correlations = sp.symbols(f"r:{span(4, 4)}", real=True)
    derivation.section("Stationary signals")
    add_stationary_steps(
        derivation, correlations, r"With an autocorrelation, $c_{k,l} = r_{|k-l|}$", defines=False
    )
    return derivation


def _filters_match_tree(h: Sequence[sp.Symbol], printed: sp.Matrix, z: sp.Symbol) -> bool:
    """Send impulses through the stage matrices, on a period too long for anything to wrap."""
    period, pair = 16, {"L": h, "H": lattice.highpass(h)}
    for name, taps in zip(("H_0", "H_1"), pair.values(), strict=True):
        response = sp.Lambda(z, sum(tap * z**-k for k, tap in enumerate(taps)))
        printed = printed.replace(sp.Function(name), response)
    for response, (first, second) in zip(printed, map(tuple, BANDS), strict=True):
        output = stage_matrix(pair[second], period // 2)[0, :] * stage_matrix(pair[first], period)
        if sp.expand(response - sum(output[-lag] * z**-lag for lag in range(period))) != 0:
            return False
    return True


def is_the_gain(derivation: Derivation, variances: Sequence[sp.Expr]) -> bool:
    """Whether the step "gain" is the mean of these over the geometric mean of `VARIANCES`."""
    mean = derivation["gain"].expression * sp.root(sp.Mul(*VARIANCES), len(VARIANCES))
    return bool(sp.expand(mean - sum(variances) / len(variances)) == 0)


def _add_gain_steps(derivation: Derivation) -> None:
    gain, mean = gain_from(VARIANCES), sum(VARIANCES) / len(VARIANCES)
    derivation.add(
        "gain",
        "The subband gain is the arithmetic over the geometric mean of the variances,",
        GAIN,
        sp.together(gain),
        Check("this is the ratio of the two means", lambda: is_the_gain(derivation, VARIANCES)),
        needs=["variances"],
        defines=False,
    )
    average, theta = sp.Symbol("A", positive=True), lattice.angle_symbols(4)[0]
    rule = gain_rule_derivation()["slope"].expression
    rate, variance = (next(s for s in rule.free_symbols if s.name == name) for name in "wv")
    weights = [rule.subs({rate: sp.Rational(1, 4), variance: each}) for each in VARIANCES]

    def is_the_gradient() -> bool:
        by_chain_rule = sum(
            sp.log(derivation["gain"].expression).diff(v) * sp.Derivative(v, theta, evaluate=False)
            for v in VARIANCES
        )
        difference = derivation["gradient"].expression.xreplace({average: mean}) - by_chain_rule
        slopes = {slope: sp.Dummy() for slope in difference.atoms(sp.Derivative)}
        return bool(sp.cancel(sp.together(difference.xreplace(slopes))) == 0)

    derivation.add(
        "gradient",
        "With $A$ for the arithmetic mean, and the lattice's own derivatives carrying those in "
        "the taps over to the angle, the gradient is",
        sp.Derivative(sp.log(GAIN), theta, evaluate=False),
        sum(
            w * sp.Derivative(each, theta, evaluate=False)
            for w, each in zip(weights, VARIANCES, strict=True)
        ),
        Check(
            r"each weight is the derivative of $\ln G$ in its variance",
            is_the_gradient,
        ),
        needs=["gain", "variance slopes"],
    )
