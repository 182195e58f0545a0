"""The derivation of an inversion, at the size, length and matching that the user chooses."""

from symbwt.banks.conventions import Matching, definite_matching
from symbwt.core.checks import check_size, check_taps
from symbwt.problem.shipped.inversion4 import MOST_TAPS, inversion4_derivation
from symbwt.symbolic.derivation import Derivation
from symbwt.symbolic.notes.chained import chained_derivation
from symbwt.symbolic.notes.inversion8 import inversion8_derivation


def inversion_derivation(
    size: int, taps: int | None = None, matching: str | Matching = "fixed", *, hessian: bool = True
) -> Derivation:
    """The steps from the lattice to the error against a symbolic target, and beyond.

    Every derivation has the steps "lowpass", "matrix" and "error", and past two taps "gradient"
    and "hessian". At size 4 with 4 to 12 taps, and at size 8 with 8, it goes on to the solution.
    `taps` defaults to the size. `matching` is "fixed", "none" or a `Matching`.

    >>> inversion_derivation(4)["solution"].expression
    atan2(U + V, U - V)

    Other sizes are chained: use their `evaluate`, since `expand` grows exponentially with the
    taps. Their Hessian takes minutes at size 32; ``hessian=False`` leaves it out.
    """
    check_size(size)
    taps = size if taps is None else taps
    check_taps(taps)
    definite = definite_matching(matching, size)
    if size == 4 <= taps <= MOST_TAPS:
        return inversion4_derivation(definite, taps)
    if size == taps == 8:
        return inversion8_derivation(definite)
    return chained_derivation(definite, taps, hessian)
