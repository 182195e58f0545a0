"""Exact solutions of small systems whose solutions are known."""

from itertools import product

import flint
import numpy as np
import pytest

from symbwt.problem.expansion import TooLargeError
from symbwt.problem.methods import univariate

X, Y, Z = UNKNOWNS = flint.fmpq_mpoly_ctx.get(("x", "y", "z"), "degrevlex").gens()


def solutions(equations):
    """All of them, which here are whole numbers."""
    shape = univariate.shape_of(equations, UNKNOWNS)
    assert all(factor.degree() == 1 for factor in shape.factors)
    return sorted(tuple(int(c[0]) for c in shape.polynomials(factor)) for factor in shape.factors)


@pytest.mark.parametrize(
    ("equations", "expected"),
    [
        # No single unknown tells these apart, and nor does their sum.
        ([X**2 - 1, Y**2 - 1, Z**2 - 1], list(product((-1, 1), repeat=3))),
        ([X + Y + Z - 6, X * Y + Y * Z + Z * X - 11, X * Y * Z - 6, (X - 1) * (Y - 1)],
         [(1, 2, 3), (1, 3, 2), (2, 1, 3), (3, 1, 2)]),
        # A solution of multiplicity 4 that defeats every linear form, beside a simple one.
        ([(X - 1) ** 2, (Y - 2) ** 2, Z - 3], [(1, 2, 3)]),
        ([X**2 * (X - 1), Y**2, Z - X - 2], [(0, 0, 2), (1, 0, 3)]),
        # Only S-polynomials show that these have few solutions, or none.
        ([X * Y - 2, Y * Z - 6, Z * X - 3], [(-1, -2, -3), (1, 2, 3)]),
        ([X * Y - 1, X * Z - 2, Y * Z - 2, X**2 - 4], []),
        ([X**2 * Y - 4, X * Y**2 - 2, X * Z - 6, X**2 + Y * Z - 7], [(2, 1, 3)]),
    ],
)  # fmt: skip
def test_every_solution_is_found_once(equations, expected):
    assert solutions(equations) == expected


@pytest.mark.parametrize("seed", range(20))
def test_a_basis_is_flint_s_own(seed):
    # Sparse equations leave many pairs, of which none may be skipped wrongly.
    powers = np.random.default_rng(seed).integers(0, 4, (4, 2, 3)).tolist()
    equations = [X**a * Y**b * Z**c - 2 * X**d * Y**e * Z**f for (a, b, c), (d, e, f) in powers]
    whole = flint.fmpz_mpoly_ctx.get(("x", "y", "z"), "degrevlex")
    given = [whole.from_dict({k: int(c) for k, c in each.terms()}) for each in equations]
    known = flint.fmpz_mpoly_vec(given, whole).buchberger_naive().autoreduction()
    found = univariate._groebner(equations, univariate._Divider())
    assert sorted(each.monomial(0) for each in found) == sorted(each.monomial(0) for each in known)


@pytest.mark.parametrize(
    ("equations", "cause"),
    [
        ([X * Y - 1, Z], "a family"),
        ([X**5 - 1, Y**13 - 1, Z], "over 64"),
        ([X**65 - 1, Y, Z], "grows too large"),
    ],
)
def test_what_is_out_of_reach_is_declined(equations, cause):
    with pytest.raises(TooLargeError, match=cause):
        univariate.shape_of(equations, UNKNOWNS)


def test_the_work_and_the_unknowns_are_limited(monkeypatch):
    monkeypatch.setattr(univariate, "_MOST_UNKNOWNS", 2)
    assert solutions([X - 1, Y**2, Z**2]) == [(1, 0, 0)]
    with pytest.raises(TooLargeError, match="reaches 2 unknowns"):
        solutions([X**2, Y**2, Z**2])
    monkeypatch.setattr(univariate, "_MOST_WORK", 1000)
    with pytest.raises(TooLargeError, match="grows too large"):
        solutions([X - 1, Y**2, Z**2])
