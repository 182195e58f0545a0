"""The derivations' own steps, worked through on the numbers of one design."""

from collections.abc import Iterator, Mapping

import numpy as np
import sympy as sp

from symbwt.banks.conventions import identity_matching
from symbwt.core.arrays import FloatArray
from symbwt.core.optional import flint
from symbwt.core.precision import PRECISION
from symbwt.design.result import Design
from symbwt.export.derive import catalogue
from symbwt.export.derive.derived import Problem
from symbwt.export.latex.displays import DOCUMENT_LINE, Equation, rows_of
from symbwt.export.latex.formulas import formula, matrix
from symbwt.export.latex.passages import Passage, printed, sides_of
from symbwt.export.report.setting import fixed
from symbwt.symbolic.derivation import Derivation
from symbwt.symbolic.lattice import angle_symbols
from symbwt.symbolic.notes.chained import chained_derivation
from symbwt.symbolic.notes.matched import TARGET_ENERGY, describe, target_matrix

_PLACES = 6
_LARGEST_PRINTED = 8
_LARGEST_CHAINED = 16


class Worked:
    """A derivation at given values of its free symbols."""

    def __init__(self, derivation: Derivation, values: Mapping[sp.Symbol, float]) -> None:
        self.derivation = derivation
        given = {symbol: sp.Float(value) for symbol, value in values.items()}
        sides = (left for step in derivation for left, _ in step.equations)
        named = sp.Tuple(*dict.fromkeys(left for left in sides if left.is_Symbol))
        self._values = given | dict(zip(named, derivation.evaluate(named, given), strict=True))

    def value(self, expression: sp.Basic) -> FloatArray:
        with PRECISION:
            return np.array(expression.xreplace(self._values).evalf(), dtype=np.float64)

    def step(self, name: str, text: str, stop: str = ".", formulas: bool = True) -> Passage:
        """A step's equations, each followed by its value; or the values alone."""
        step, equations = self.derivation[name], []
        pairs = step.equations
        shown = printed(sides_of(step, DOCUMENT_LINE) if formulas else pairs, step.notation)
        for equation, (_, right) in zip(shown, pairs, strict=True):
            value = _numbers(self.value(right))
            equations.append(Equation(equation.left, f"{equation.right} = " * formulas + value))
        return Passage(text, rows_of(equations, DOCUMENT_LINE, stop), name)


def _numbers(values: FloatArray) -> str:
    if values.size == 1:
        return fixed(values.item(), _PLACES)
    places = 3 if len(values) > 4 else 4
    return matrix([[fixed(value, places) for value in row] for row in values])


def work(design: Design) -> Worked:
    """The design's inversion; or, where that is too large, just its lattice or its last stage."""
    if design.taps > _LARGEST_CHAINED:
        stage = catalogue.derivation("stage")
        (total,) = stage["closing angle"].expression.free_symbols
        return Worked(stage, {total: design.angles.sum()})
    values = dict(zip(angle_symbols(design.taps), design.angles.tolist(), strict=True))
    if not _has_error_steps(design):
        return Worked(Problem(design.taps, identity_matching(2)).inversion(hessian=False), values)
    values |= dict(zip(target_matrix(design.size), design.target.ravel().tolist(), strict=True))
    values[TARGET_ENERGY] = float((design.target**2).sum())
    if not flint:  # which only the solutions need, and not the error
        return Worked(chained_derivation(design.matching, design.taps, hessian=False), values)
    return Worked(Problem(design.taps, design.matching).inversion(hessian=False), values)


def _has_error_steps(design: Design) -> bool:
    return max(design.size, design.taps) <= _LARGEST_CHAINED


def lattice_passages(worked: Worked, design: Design) -> Iterator[Passage]:
    if design.taps > 2:
        angles = zip(angle_symbols(design.taps), design.angles, strict=True)
        equations = [Equation(formula(name), fixed(value, _PLACES)) for name, value in angles]
        yield Passage(
            "The bank is a lattice of rotations and delays, and so is orthogonal. In radians, its "
            f"free {'angles are' if len(equations) > 1 else 'angle is'}",
            rows_of(equations, DOCUMENT_LINE),
            "angles",
        )
    total = r"Let $\sigma$ be their sum. " * (design.taps > _LARGEST_CHAINED)
    yield worked.step("closing angle", f"{total}A zero at $z = -1$ fixes the last angle,")
    if design.taps > _LARGEST_PRINTED:
        return
    stages = [step for step in worked.derivation if step.name.startswith("lattice stage")]
    for step in stages:
        yield worked.step(step.name, step.reason)
    yield worked.step("lowpass", "The low-pass taps are then")


def gain_passage() -> Passage:
    """The rule that the table of bands applies."""
    step = catalogue.derivation("gain_rule")["term"]
    rows = rows_of(printed(step.equations, step.notation), DOCUMENT_LINE)
    return Passage(f"Let $v$ be the variance of a band. {step.reason}", rows, step.name)


def matrix_passages(worked: Worked, design: Design) -> Iterator[Passage]:
    if design.size <= _LARGEST_PRINTED:
        target = rows_of([Equation("K", _numbers(design.target))], DOCUMENT_LINE)
        yield Passage("The target is the KLT of the data's blocks,", target, "target")
        shown = rows_of([Equation("B", _numbers(design.matrix))], DOCUMENT_LINE)
        text = f"With the {describe(design.matching)}, the bank's matched block transform is"
        yield Passage(text, shown, "matrix")


def error_passages(worked: Worked, design: Design) -> Iterator[Passage]:
    if design.size == design.taps == 4 and flint:
        yield from _four_taps(worked)
    elif design.size == design.taps == 8 and flint:
        yield from _eight_taps(worked)
    elif _has_error_steps(design):
        text = "The sum of the squared differences between the KLT and the matched transform is"
        yield worked.step("error", text, formulas=False)
        if design.taps > 2:
            text = "The product rule, carried through the lattice and the tree, gives its gradient,"
            yield worked.step("gradient", text, formulas=False)
    else:
        yield Passage(
            "The sum of the squared differences between the KLT and the matched transform is "
            f"$e = {fixed(design.error, _PLACES)}$."
        )


def _four_taps(worked: Worked) -> Iterator[Passage]:
    yield worked.step("alpha", "In the usual parameter of four taps,", ",")
    yield worked.step("magnitudes", "the entries that vary are, up to sign,")
    yield worked.step("forms", "The target acts on them through two sums,", ",")
    yield worked.step("score", "which make the sinusoid")
    yield worked.step("constant", "With the constant", ",")
    yield worked.step("reduced error", "the sum of the squared differences is", ",")
    yield worked.step("gradient", "and its slope is")
    sine, cosine = worked.derivation["solution"].expression.args
    if np.hypot(worked.value(sine), worked.value(cosine)) < 1e-9:
        yield Passage(r"As $U$ and $V$ vanish, every $\alpha$ has the same error.")
    else:
        yield worked.step("solution", r"Of all four-tap banks, the nearest has, modulo $2\pi$,")


def _eight_taps(worked: Worked) -> Iterator[Passage]:
    yield worked.step("phases", "The error is simplest in three phases,")
    yield worked.step(
        "sums", "Each magnitude of $B$ multiplies a signed sum of entries of $K$,", ","
    )
    yield worked.step("forms", "and the target acts through ten forms in these,")
    yield worked.step("coefficients", r"At this $\phi$ they give five coefficients,", ",")
    yield worked.step("score", "and with those the score is")
    yield worked.step("constant", "With the constant", ",")
    yield worked.step("reduced error", "the sum of the squared differences is")
    yield worked.step(
        "score gradient", r"With a prime for the derivative in $\phi$, the score's slopes", ","
    )
    yield worked.step("gradient", "give the error's gradient", ",")
    yield worked.step("hessian", "and its Hessian is", formulas=False)
    text = r"With $\phi$ and $c$ held, the error is least where, modulo $2\pi$,"
    yield worked.step("closed form for b", text, ",")
    yield worked.step("closed form for c", r"and with $\phi$ and $b$ held, where")
