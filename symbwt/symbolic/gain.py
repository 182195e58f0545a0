"""The coding gain: band variances as forms in second moments, and the gain's gradient."""

import sympy as sp

from symbwt.symbolic.derivation import Check, Derivation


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
            lambda: sp.expand(from_totals.subs(of_samples) - spread) == 0,
        ),
    )
    # One band, and a second that stands for all the others.
    other = sp.Symbol("u", positive=True)
    two_bands = {mean: rate * variance + (1 - rate) * other}
    gain = mean / (variance**rate * other ** (1 - rate))
    share = rate * sp.log(mean / variance)
    both_shares = share + share.xreplace({rate: 1 - rate, variance: other})
    derivation.add(
        "term",
        r"A band that holds the share $w$ of all coefficients enters the mean $A = \sum_b w_b v_b$ "
        r"and the gain $G = A / \prod_b v_b^{w_b}$ with that weight. As the shares sum to one, "
        r"$\ln G$ is the sum over the bands of",
        term,
        share,
        Check(
            "the terms of a band and of the rest sum to ln G",
            lambda: sp.expand(sp.expand_log(both_shares - sp.log(gain))) == 0,
        ),
    )
    log_gain = sp.expand_log(sp.log(gain))
    slope = log_gain.diff(variance) + log_gain.diff(mean) * two_bands[mean].diff(variance)
    derivation.add(
        "slope",
        "A band's variance moves its own term and, through the mean, every other.",
        sp.Derivative(sp.log(sp.Symbol("G", positive=True)), variance, evaluate=False),
        slope,
        Check(
            "this is the derivative of the sum of the terms",
            lambda: (
                sp.cancel(both_shares.subs(two_bands).diff(variance) - slope.subs(two_bands)) == 0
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
        "A band's term of the log gain, and the log gain's derivative with respect to its variance.",
        {"rate": rate, "variance": variance, "mean": mean},
        {"term": share, "slope": slope},
    )
    return derivation
