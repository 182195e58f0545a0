"""`verify`: the verdict of the stand-alone checker, as a `Proof`."""

import math
from fractions import Fraction
from functools import partial
from typing import Any

from symbwt.certify import check
from symbwt.certify.proof import Certificate, Proof, is_narrow
from symbwt.core.errors import SymbwtError
from symbwt.core.paths import PathLike, as_path

FILE_NAME = "certificate.json"
# A certificate proves its value optimal if the gap is within this share of the summed sizes of
# the objective's coefficients, or within the last digits of the value.
MARGIN = Fraction(1, 10**8)


def verify(path: PathLike) -> Proof:
    """Check a certificate, or the ``certificate.json`` of a folder, from the file alone.

    If it holds, the result's `statement` is what it proves, and `proved` says whether its gap is
    small. If it does not, `proved` is False, `bound` is None, and `reason` says what failed. A file
    that is no certificate, or passes a limit on its size, raises `SymbwtError`.
    """
    file = as_path(path)
    try:
        return checked(check.load(file / FILE_NAME if file.is_dir() else file))
    except check.MalformedError as error:
        raise SymbwtError(f"{file}: is no certificate that can be checked: {error}") from None


def checked(record: Certificate) -> Proof:
    known: dict[str, Any] = {"proved": False, "bound": None, "gap": None, "method": "certificate"}
    try:
        size = check.check(record)
    except check.UnprovedError as error:
        claim = f"The certificate does not hold: {error}"
        return Proof(**known, reason=str(error), _claim=claim, _certify="this one is wrong")
    sign = 1 if "minimise" in record["problem"] else -1
    bound, value = (sign * Fraction(record[key]) for key in ("bound", "value"))
    proved = is_narrow(value - bound, value, max(MARGIN * size, abs(value) / 10**12))
    known |= {"proved": proved, "bound": sign * floor(bound), "gap": -floor(bound - value)}
    reason = "" if proved else "it holds, but its gap is too wide to call the value optimal"
    claim = " ".join(check.claim(record))
    return Proof(**known, reason=reason, _claim=claim, _certify=partial(dict, record))


def floor(number: Fraction) -> float:
    """The largest double that is no larger."""
    try:
        nearest = float(number)
    except OverflowError:
        return math.nextafter(math.inf, 0) if number > 0 else -math.inf
    return nearest if nearest <= number else math.nextafter(nearest, -math.inf)
