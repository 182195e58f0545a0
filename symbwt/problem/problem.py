"""The one door: state a problem, then solve it, derive it or export it."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import sympy as sp

from symbwt import export
from symbwt.core.errors import warn
from symbwt.problem.reduction import Reduced
from symbwt.problem.statement import Statement
from symbwt.symbolic.derivation import Derivation

if TYPE_CHECKING:
    from symbwt.problem.solution import Solution


class Problem:
    """The best orthogonal bank by a measure of your own.

    Parameters
    ----------
    taps : sequence of Symbol
        The low-pass taps, up to 64, as from `tap_symbols`. They are always orthogonal to their
        even shifts, and sum to √2.
    minimise, maximise : Expr
        A real polynomial in the taps. Leave both out if the rest leaves no freedom.
    subject_to : sequence of Expr or Eq
        Polynomials that must be zero. A complex one gives two equations.
    moments : int
        The least number of vanishing moments.

    Every other symbol is a real parameter. A float stands for the decimal that it prints as.

    >>> from symbwt import symbolic
    >>> h, edge = symbolic.tap_symbols(6), sp.Symbol("edge")
    >>> problem = Problem(h, minimise=symbolic.stopband_energy(h, edge))
    >>> problem.solve({edge: 0.6 * sp.pi})
    <Solution: 6 taps, value 0.0167473093..., proved, subdivision, ...>

    Beyond the reach of the proofs, the answer is a search's best, and `proved` is False.
    """

    def __init__(
        self,
        taps: Any,
        minimise: Any = None,
        maximise: Any = None,
        subject_to: Any = (),
        moments: int = 1,
    ) -> None:
        self._statement = Statement(taps, minimise, maximise, subject_to, moments)

    @property
    def parameters(self) -> tuple[sp.Symbol, ...]:
        """The symbols that need values, in the order in which exported solvers take them."""
        return self._statement.parameters

    def solve(
        self, values: Any = None, digits: int | None = None, *, phase: str = "minimum"
    ) -> "Solution":
        """Solve by the strongest method that applies.

        `values` maps each parameter, or its name, to a number; a matrix of parameters may take a
        matrix. With `digits`, taps and values are SymPy's floats of that precision. Of banks that
        tie, such as the spectral factors of one response, `phase` puts first the one whose energy
        comes earliest ("minimum") or latest ("maximum"), or the most "symmetric".
        """
        # Only solving needs the generated kernels, and `symbwt derive` must run without them.
        from symbwt.problem.solving import solve

        return solve(self._statement, values, digits, phase)

    def derivation(self, values: Any = None) -> Derivation:
        """The problem, its reduction and its stationary equations, with the parameters as symbols.

        With `values`, or with no parameters, it ends with the result.
        """
        return self._derived(values)[0]

    def export(self, folder: Any, values: Any = None) -> list[Path]:
        """Check the `derivation`, write it as LaTeX with stand-alone solvers, and return the paths.

        ``python/solver.py``, ``matlab/best_lowpass.m`` and ``c/solver.c`` take the parameters at
        run time, and need no starting guess. They exist where at most three angles matter, as with
        up to eight taps; where parameters get no solvers, a warning says why.
        """
        derivation, obstacle = self._derived(values)
        if obstacle and self.parameters:
            warn(f"this problem gets a note but no stand-alone solvers, as {obstacle}")
        return export.export_problem(derivation, self._statement, folder)

    def __repr__(self) -> str:
        return f"<Problem: {self._statement}>"

    def _repr_markdown_(self) -> str:
        return f"**A problem** of {export.markdown_text(str(self._statement))}."

    def _derived(self, values: Any) -> tuple[Derivation, str]:
        from symbwt.problem.note.outline import derive

        return derive(self._statement, values, export.latex_text)


def reduced_form(problem: Problem) -> Reduced:
    """A problem in the fewest phases, for a note that is written round it."""
    return Reduced.of(problem._statement.symbolic)
