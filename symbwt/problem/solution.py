"""What `Problem.solve` returns."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import sympy as sp

from symbwt import export
from symbwt.banks.bank import FilterBank
from symbwt.banks.completion import completed
from symbwt.banks.lattice import highpass, nearest_angles, wrap
from symbwt.banks.pairs import paired
from symbwt.certify.proof import Proof
from symbwt.core.arrays import FloatArray
from symbwt.core.errors import SymbwtError
from symbwt.problem.families import Family

_SHOWN_POINTS = 12
_NAME = "a problem's solution"


@dataclass(frozen=True, eq=False, repr=False)
class Point:
    """One bank of a problem's family.

    Attributes
    ----------
    lowpass, dual : ndarray
        The taps: doubles, or SymPy's floats if `digits` were asked for. Orthogonal taps are their
        own dual.
    value : float or sympy.Float
        The objective; 0 if there is none.
    kind : str
        A local "minimum" or "maximum" of the objective, or a "saddle"; "degenerate" where the
        Hessian cannot tell; "solution" where the constraints leave no freedom.
    """

    lowpass: Any
    dual: Any
    value: Any
    kind: str
    _family: Family
    _doubles: tuple[FloatArray, ...]
    _angles: list[float] | None = None
    _exact: Callable[[], sp.ImmutableMatrix] | None = None

    @cached_property
    def bank(self) -> FilterBank:
        """Every filter. With more than two bands, the others are as selective as can be found."""
        if self._family.is_orthogonal:
            return completed(self._doubles[0], self._family.bands, _NAME)
        filters = paired(self._doubles[0], self._doubles[1][::-1])
        return FilterBank(filters[:2], filters[2:], _NAME)

    @property
    def highpass(self) -> Any:
        """The dual's alternating flip, g[k] = (-1)^k d[L-1-k]."""
        if self._family.bands > 2:
            raise SymbwtError("this bank has several high-pass filters; they are in bank.analysis")
        return highpass(self.dual)

    @cached_property
    def angles(self) -> FloatArray:
        """The free lattice angles, each in [0, π)."""
        if not self._family.is_wavelet:
            raise SymbwtError("only two orthogonal bands with a vanishing moment have these angles")
        return nearest_angles(self._doubles[0])[0] if self._angles is None else wrap(self._angles)

    @cached_property
    def _exact_filters(self) -> list[Any]:
        if self._exact is None:
            return [None]
        return list(map(sp.ImmutableMatrix, self._family.spread(list(self._exact()))))

    @property
    def exact(self) -> sp.ImmutableMatrix | None:
        """The taps as algebraic numbers, where elimination gave them."""
        return self._exact_filters[0]

    @property
    def exact_dual(self) -> sp.ImmutableMatrix | None:
        return self._exact_filters[-1]

    def to_pywt(self, name: str = "symbwt") -> Any:
        """The bank as a `pywt.Wavelet`, whose ``dec_lo`` is `lowpass`."""
        return self.bank.to_pywt(name)

    def plot(self, ax: Any = None) -> Any:
        """Draw the frequency responses, and return the axes."""
        return self.bank.plot(ax)

    def __getstate__(self) -> dict[str, Any]:
        # FLINT's polynomials cannot be pickled, so what they stand for is worked out now.
        return vars(self) | {"_exact_filters": self._exact_filters, "_exact": None}

    def __repr__(self) -> str:
        return f"<Point: {self._family}, {self.kind}, value {float(self.value):.10g}>"

    def _repr_markdown_(self) -> str:
        head = f"**A bank of {len(self.lowpass)} taps**, of value {float(self.value):.10g}."
        return f"{head}\n\n{self._table()}"

    def _table(self) -> str:
        if not self._family.has_lattice:
            return export.bank_markdown(self.bank)
        (taps,) = self._doubles
        return export.taps_markdown({"low-pass $h_k$": taps, "high-pass $g_k$": highpass(taps)})


@dataclass(frozen=True, eq=False, repr=False)
class Solution:
    """The banks that solve a problem, and what is proved of them.

    Attributes
    ----------
    points : tuple of Point
        From the best value to the worst, each filter once.
    proof : Proof
        What is proved of the best value. `method`, `proved`, `bound` and `reason` are its own.
    complete : bool
        Whether it is proved that `points` holds every stationary point, or every solution.
    tied : bool
        Whether other banks are known to be as good as the best.
    active : tuple
        Those inequalities of `subject_to` that the best bank meets with equality.
    """

    points: tuple[Point, ...]
    proof: Proof
    complete: bool
    tied: bool
    active: tuple[sp.Rel, ...] = ()

    @property
    def method(self) -> str:
        """One of: closed form, elimination, subdivision, convex, relaxation, search."""
        return self.proof.method

    @property
    def proved(self) -> bool:
        return self.proof.proved

    @property
    def bound(self) -> float | None:
        return self.proof.bound

    @property
    def reason(self) -> str:
        return self.proof.reason

    @property
    def bank(self) -> FilterBank:
        """That of the best point."""
        return self.best.bank

    @property
    def best(self) -> Point:
        return self.points[0]

    def plot(self, ax: Any = None) -> Any:
        """Draw the best bank's frequency responses, and return the axes."""
        return self.best.plot(ax)

    def __repr__(self) -> str:
        count = f"{'all ' * self.complete}{len(self.points)} point{'s' * (len(self.points) > 1)}"
        return (
            f"<Solution: {self.best._family}, value {float(self.best.value):.10g}, "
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
