"""`Proof`: what is known about an optimum, in the same terms from every method."""

from collections.abc import Callable
from dataclasses import dataclass, field
from decimal import ROUND_CEILING, Context, Decimal
from functools import cached_property
from os import PathLike
from typing import Any

from symbwt import export
from symbwt.core.errors import SymbwtError

Certificate = dict[str, Any]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Proof:
    """What is proved of an optimum.

    Attributes
    ----------
    proved : bool
        Whether no bank of the family does better by more than `gap`, and that gap is small.
    bound : float or None
        No bank that meets the constraints does better than this, rounding included. It can be
        known where the optimum is not proved.
    gap : float or None
        How much better than the result any such bank can be, at most.
    method : str
        What found the result.
    reason : str
        Why something is not proved, or what else there is to know. It may be empty.
    """

    proved: bool
    bound: float | None
    gap: float | None
    method: str
    reason: str
    _claim: str | Callable[[], str]
    # Makes the certificate, or raises a SymbwtError that says why there is none. Text says so now.
    _certify: Callable[[], Certificate] | str = field(default="this method gives none")

    @property
    def checkable(self) -> bool:
        """Whether `save` can write a certificate. Asking makes it, which can take seconds."""
        return not isinstance(self._certificate, str)

    @property
    def statement(self) -> str:
        """The claim in one sentence, with the family, every constraint and the margin."""
        claim = self._claim if isinstance(self._claim, str) else self._claim()
        if isinstance(self._certificate, str):
            return f"{claim}; there is no certificate to check, as {self._certificate}."
        return f"{claim}."

    def save(self, path: str | PathLike[str]) -> None:
        """Write the certificate, as JSON that `symbwt.verify` checks."""
        if isinstance(self._certificate, str):
            raise SymbwtError(f"there is no certificate to save, as {self._certificate}")
        export.save_record(self._certificate, path)

    @cached_property
    def _certificate(self) -> Certificate | str:
        try:
            return self._certify if isinstance(self._certify, str) else self._certify()
        except SymbwtError as obstacle:
            return str(obstacle)

    def __repr__(self) -> str:
        gap = "" if self.gap is None else f", gap {rounded_up(self.gap)}"
        return f"<Proof: {'' if self.proved else 'not '}proved, {self.method}{gap}>"


def is_narrow(gap: Any, value: Any, margin: Any) -> bool:
    """Whether a gap proves a value: within a method's margin, and within 1e-6 of the value or 1e-7.

    The margin scales with the objective. Under a huge penalty it alone would pass a gap as wide as
    the value.
    """
    return bool(gap <= margin and (10**6 * gap <= abs(value) or 10**7 * gap <= 1))


def rounded_up(margin: float, least: float = 1e-16) -> str:
    """A margin to one digit, and never understated."""
    return f"{float(Context(1, ROUND_CEILING).plus(Decimal(max(margin, least)))):g}"


def orthogonal_family(taps: int, moments: int) -> str:
    """The rivals of a two-band design, in words."""
    plural = "s" * (moments != 1)
    return f"orthogonal bank of {taps} taps with at least {moments} vanishing moment{plural}"
