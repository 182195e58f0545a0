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
    """The best bank of a family, by a measure of your own.

    Parameters
    ----------
    taps : Orthogonal, Biorthogonal, or sequence of Symbol
        The family. Plain symbols, as from `tap_symbols`, are the low-pass taps of two orthogonal
        bands.
    minimise, maximise : Expr
        A real function of the taps; only polynomials and peaks are proved. Leave both out if the
        rest leaves no freedom.
    subject_to : sequence of Expr, Eq or inequality
        An expression must be zero, and a complex one gives two equations. A strict inequality
        includes its boundary.
    moments : int, or a pair for a `Biorthogonal`
        The least number of vanishing moments, as zeros of `lowpass` and of `dual`. With any, each
        sums to the square root of the number of bands. With none, the sum is only not negative.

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
        moments: int | tuple[int, int] = 1,
    ) -> None:
        self._statement = Statement(taps, minimise, maximise, subject_to, moments)

    @property
    def parameters(self) -> tuple[sp.Symbol, ...]:
        """The symbols that need values, in the order in which exported solvers take them."""
        return self._statement.parameters

    def solve(
        self,
        values: Any = None,
        digits: int | None = None,
        *,
        phase: str = "minimum",
        start: Any = None,
    ) -> "Solution":
        """Solve by the strongest method that applies.

        `values` maps each parameter, or its name, to a number; a matrix of parameters may take a
        matrix. With `digits`, taps and values are SymPy's floats of that precision. Of banks that
        tie, such as the spectral factors of one response, `phase` puts first the one whose energy
        comes earliest ("minimum") or latest ("maximum"), or that agrees best with its own mirror
        image ("symmetric"). That is not always the symlet, which ``start="sym8"`` gives.

        A `start` is taps, or anything that `FilterBank.of` takes. The result is then the solution
        next to it, or the local optimum that it leads to, and no other bank is looked for.
        """
        # Only solving needs the generated kernels, and `symbwt derive` must run without them.
        from symbwt.problem.solving import solve

        return solve(self._statement, values, digits, phase, start)

    def derivation(self, values: Any = None) -> Derivation:
        """The problem, its reduction and its stationary equations, with the parameters as symbols.

        With `values`, or with no parameters, it ends with the result.
        """
        return self._derived(values)[0]

    def export(self, folder: Any, values: Any = None) -> list[Path]:
        """Check the `derivation`, write it as LaTeX with stand-alone solvers, and return the paths.

        With `values`, or with no parameters, the folder also gets the best bank's filters and,
        where there is one, ``certificate.json`` with its checker ``check.py``.

        ``python/solver.py``, ``matlab/best_lowpass.m`` and ``c/solver.c`` take the parameters at
        run time, and need no starting guess. They exist for two orthogonal bands with no
        inequality, where at most three angles matter, as with up to eight taps. Where parameters
        get no solvers, a warning says why.
        """
        derivation, obstacle, found = self._derived(values)
        if obstacle and self.parameters:
            warn(f"this problem gets a note but no stand-alone solvers, as {obstacle}")
        return export.export_problem(derivation, self._statement, found, folder)

    def __repr__(self) -> str:
        return f"<Problem: {self._statement}>"

    def _repr_markdown_(self) -> str:
        return f"**A problem** of {export.markdown_text(str(self._statement))}."

    def _derived(self, values: Any) -> tuple[Derivation, str, "Solution | None"]:
        from symbwt.problem.note.outline import derive

        return derive(self._statement, values, export.latex_text)


def reduced_form(problem: Problem) -> Reduced:
    """A problem in the fewest phases, for a note that is written round it."""
    return Reduced.of(problem._statement.symbolic)
