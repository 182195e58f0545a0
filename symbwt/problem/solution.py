"""What `Problem.solve` returns."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import sympy as sp

from symbwt.banks.bank import FilterBank, orthogonal_bank
from symbwt.banks.lattice import highpass, nearest_angles, wrap
from symbwt.certify.proof import Proof
from symbwt.core.arrays import FloatArray
from symbwt.problem.findings import Method

_SHOWN_POINTS = 12


@dataclass(frozen=True, eq=False, repr=False)
class Point:
    """One orthogonal bank.

    Attributes
    ----------
    lowpass : ndarray
        The taps: doubles, or SymPy's floats if `digits` were asked for.
    value : float or sympy.Float
        The objective; 0 if there is none.
    kind : str
        A local "minimum" or "maximum" of the objective, or a "saddle"; "degenerate" where the
        Hessian cannot tell; "solution" where the constraints leave no freedom.
    """

    lowpass: Any
    value: Any
    kind: str
    _doubles: FloatArray
    _angles: list[float] | None = None
    _exact: Callable[[], sp.ImmutableMatrix] | None = None

    @property
    def bank(self) -> FilterBank:
        return orthogonal_bank(self._doubles, "a problem's solution")

    @property
    def highpass(self) -> Any:
        """The alternating flip g[k] = (-1)^k h[L-1-k]."""
        return highpass(self.lowpass)

    @cached_property
    def angles(self) -> FloatArray:
        """The free lattice angles, each in [0, π)."""
        return nearest_angles(self._doubles)[0] if self._angles is None else wrap(self._angles)

    @cached_property
    def exact(self) -> sp.ImmutableMatrix | None:
        """The taps as algebraic numbers, where elimination gave them."""
        return self._exact and self._exact()

    def to_pywt(self, name: str = "symbwt") -> Any:
        """The bank as an orthogonal `pywt.Wavelet`, whose ``dec_lo`` is `lowpass`."""
        return self.bank.to_pywt(name)

    def plot(self, ax: Any = None) -> Any:
        """Draw the frequency responses, beside Daubechies', and return the axes."""
        return self.bank.plot(ax)

    def __getstate__(self) -> dict[str, Any]:
        # FLINT's polynomials cannot be pickled, so what they stand for is worked out now.
        return vars(self) | {"exact": self.exact, "_exact": None}

    def __repr__(self) -> str:
        return f"<Point: {len(self.lowpass)} taps, {self.kind}, value {float(self.value):.10g}>"

    def _repr_markdown_(self) -> str:
        head = f"**A bank of {len(self.lowpass)} taps**, of value {float(self.value):.10g}."
        return f"{head}\n\n{self._table()}"

    def _table(self) -> str:
        taps = enumerate(zip(self._doubles, highpass(self._doubles), strict=True))
        rows = (f"| {k} | {low:z.12f} | {high:z.12f} |" for k, (low, high) in taps)
        return "\n".join(["| $k$ | low-pass $h_k$ | high-pass $g_k$ |", "|--:|--:|--:|", *rows])


@dataclass(frozen=True, eq=False, repr=False)
class Solution:
    """The banks that solve a problem, and what is proved of them.

    Attributes
    ----------
    points : tuple of Point
        From the best value to the worst, each filter once.
    method : str
        "closed form", "elimination", "subdivision", "convex" or "search".
    proved : bool
        Whether the best value meets `bound`: within 1e-9 of the summed amplitudes of the
        objective's waves in the angles, or, by the convex method, of the value itself. The gap
        is also under 1e-3 of the value, or of 1 if that is more.
    complete : bool
        Whether it is proved that `points` holds every stationary point, or every solution.
    bound : float or None
        No bank that meets the constraints does better than this, rounding included.
    tied : bool
        Whether other banks are known to be as good as the best.
    reason : str
        Why something is not proved, and which of the tied banks comes first.
    """

    points: tuple[Point, ...]
    method: Method
    proved: bool
    complete: bool
    bound: float | None
    tied: bool
    reason: str

    @property
    def bank(self) -> FilterBank:
        """That of the best point."""
        return self.best.bank

    @property
    def proof(self) -> Proof:
        gap = None if self.bound is None else abs(float(self.best.value) - self.bound)
        return Proof(
            proved=self.proved,
            bound=self.bound,
            gap=gap,
            method=self.method,
            reason=self.reason,
            _claim=f"The value {float(self.best.value):.10g} is {'not ' * (not self.proved)}proved",
        )

    @property
    def best(self) -> Point:
        return self.points[0]

    def plot(self, ax: Any = None) -> Any:
        """Draw the best bank's frequency responses, beside Daubechies', and return the axes."""
        return self.best.plot(ax)

    def __repr__(self) -> str:
        count = f"{'all ' * self.complete}{len(self.points)} point{'s' * (len(self.points) > 1)}"
        return (
            f"<Solution: {len(self.best.lowpass)} taps, value {float(self.best.value):.10g}, "
            f"{'' if self.proved else 'not '}proved, {self.method}, {count}>"
        )

    def _repr_markdown_(self) -> str:
        bound = "" if self.bound is None else f", and the bound is {self.bound:.10g}"
        reason = self.reason.replace("|", "&#124;")
        listed = self.points[:_SHOWN_POINTS]
        lines = [
            f"**{'Proved best' if self.proved else 'Not proved best'}** ({self.method}): the value "
            f"is {float(self.best.value):.10g}{bound}. "
            + "The list of points is complete. " * self.complete
            + f"{reason[:1].upper()}{reason[1:]}{'.' * bool(reason)}",
            "",
            self.best._table(),
            "",
            "| point | value | kind |\n|--:|--:|:--|",
            *(f"| {n} | {float(p.value):.10g} | {p.kind} |" for n, p in enumerate(listed)),
        ]
        if len(listed) < len(self.points):
            lines.append(f"| … | {len(self.points) - len(listed)} more | |")
        return "\n".join(lines)
