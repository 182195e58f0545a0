"""The certificate of an inversion: the same as that of the `Problem` which states it."""

import sympy as sp

from symbwt.banks.conventions import Matching
from symbwt.certify.proof import Certificate
from symbwt.core.arrays import FloatArray
from symbwt.problem.blocks import matched_matrix
from symbwt.problem.certifying.certificate import Recipe
from symbwt.problem.statement import Statement
from symbwt.symbolic.lattice import tap_symbols


def inversion_certificate(
    target: FloatArray, matching: Matching, lowpass: FloatArray, moments: int
) -> Certificate:
    """For the target's entries as the decimals that they print as, and the bank of least error."""
    h, size = tap_symbols(len(lowpass)), len(target)
    entries = [[repr(entry) for entry in row] for row in target.tolist()]
    differences = sp.Matrix([list(map(sp.Rational, row)) for row in entries]) - matched_matrix(
        h, size, matching
    )
    statement = Statement(h, sp.Add(*(each**2 for each in differences)), None, (), moments)
    # The checker knows the matrix B, so a reader sees the target and the matching.
    text = " + ".join(
        f"({entry} {'-' if sign > 0 else '+'} B{size}_{row}_{column})**2"
        for own, row, sign in zip(entries, matching.rows, matching.signs, strict=True)
        for entry, column in zip(own, matching.columns, strict=True)
    )
    return Recipe(statement, {}, tuple(map(repr, lowpass.tolist())), True, None, text)()
