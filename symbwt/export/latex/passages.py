"""A derivation as running text and displays, before they are given any markup."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import count

import sympy as sp

from symbwt.export.latex.displays import ABRIDGED, DOCUMENT_LINE, Equation, rows_of
from symbwt.export.latex.formulas import Notation, formula
from symbwt.export.latex.parts import name_parts
from symbwt.symbolic.derivation import RELATIONS, Derivation, Step

# A step of more rows is abridged. Up to these other bounds, an appendix then has it in full.
_MOST_ROWS = 24
_MOST_EQUATIONS = 64
_MOST_TERMS = 600
_KEPT = 3
# In ems: what a left side, the sign of equality and an indent take from a line.
_MARGIN = 6

Sides = Sequence[tuple[sp.Basic, sp.Basic]]


@dataclass(frozen=True)
class Passage:
    """Text, then a display with this label if there are `rows`. A heading opens a section."""

    text: str
    rows: Sequence[str] = ()
    label: str = ""
    heading: str = ""


@dataclass(frozen=True)
class Note:
    body: list[Passage]
    appendix: list[Passage]


def note_of(derivation: Derivation, line: float) -> Note:
    """The steps in order, but for those of the appendix, which leave their headings behind."""
    body, moved, heading = [], [], ""
    for step in derivation:
        heading = step.heading or heading
        if step.appendix:
            moved.append(replace(step, heading=""))
        else:
            body.append(replace(step, heading=heading))
            heading = ""
    names, in_full = _part_names(derivation.notation), list[Passage]()
    passages = _passages(body, line, names, in_full)
    return Note(passages, [*_passages(moved, line, names, None, whole=True), *in_full])


def passages_of(step: Step, line: float) -> list[Passage]:
    """One step on its own."""
    return _passages([step], line, _part_names(step.notation), None)


def _part_names(notation: Notation) -> Iterator[sp.Symbol]:
    names = (sp.Symbol(f"gamma{number}") for number in count(1))
    return (name for name in names if formula(name) not in notation.values())


def _of_step(sides: Sides, step: Step, line: float) -> list[Equation]:
    equations = printed(sides, step.notation, line)
    return [replace(e, relation=RELATIONS[step.relation], in_full=step.in_full) for e in equations]


def _passages(
    steps: Sequence[Step],
    line: float,
    names: Iterator[sp.Symbol],
    appendix: list[Passage] | None,
    whole: bool = False,
) -> list[Passage]:
    """Unless `whole`, a long step is abridged; if there is an `appendix`, it is added there."""
    passages = []
    for step, following in zip(steps, [*(later.reason for later in steps[1:]), ""], strict=False):
        # A sentence that goes on after the display needs a comma there.
        stop = "," if (step.remark or following)[:1].islower() else "."
        sides, rows, is_long = sides_of(step, line), [], False
        parts: dict[sp.Symbol, sp.Expr] = {}
        if step.in_full or len(sides) <= _KEPT or _is_printable([right for _, right in sides]):
            rights, parts = name_parts([right for _, right in sides], names)
            sides = list(zip((left for left, _ in sides), rights, strict=True))
            rows = rows_of(_of_step(sides, step, line), line, "," if parts else stop)
            is_whole = whole or step.in_full or len(sides) <= _KEPT or bool(parts)
            is_long = not is_whole and _is_long(sides, step)
        remark = step.remark
        if not rows or is_long:
            in_full = appendix is not None and is_long and not any(ABRIDGED in row for row in rows)
            if appendix is not None and in_full:
                text, rows[-1] = rf"In full, \eqref{{{step.name}}} is", f"{rows[-1][:-1]}."
                appendix.append(Passage(text, rows, f"{step.name} in full"))
            kept = _of_step([*sides[: _KEPT - 1], sides[-1]], step, line)
            rows = _abridged(kept, line, stop)
            remark = f"{remark} {_on_abridging(step, len(sides), in_full)}".strip()
        passages.append(Passage(step.reason, rows, step.name, step.heading))
        if parts:
            named = rows_of(
                _of_step(list(parts.items()), replace(step, relation="="), line), line, stop
            )
            passages.append(Passage("where the repeated parts are", named, f"{step.name} parts"))
        if remark:
            passages.append(Passage(remark))
    return passages


def _is_long(sides: Sides, step: Step) -> bool:
    """Judged at one width, so that a note has the same labels at every width."""
    return len(rows_of(printed(sides, step.notation), DOCUMENT_LINE)) > _MOST_ROWS


def _is_printable(expressions: Sequence[sp.Basic]) -> bool:
    terms = sum(len(each.args) if each.is_Add else 1 for each in expressions)
    return len(expressions) <= _MOST_EQUATIONS and terms <= _MOST_TERMS


def _abridged(kept: Sequence[Equation], line: float, stop: str) -> list[str]:
    rows = rows_of(kept, line, stop, most_columns=1)
    last = max(place for place, row in enumerate(rows[:-1], start=1) if row.endswith(","))
    return [*rows[:last], r"&\;\;\vdots", *rows[last:]]


def _on_abridging(step: Step, equations: int, in_appendix: bool) -> str:
    if in_appendix:
        return rf"All {equations} are written out in \eqref{{{step.name} in full}}."
    return (
        f"(Abridged: {_KEPT} of {equations} equations. "
        f"The derivation's step ``{step.name}'' holds them all.)"
    )


def sides_of(step: Step, line: float) -> list[tuple[sp.Basic, sp.Basic]]:
    """What a step displays. A matrix that is too wide for the page is listed by its entries."""
    sides = []
    for left, right in step.shown or step.equations:
        if not isinstance(right, sp.MatrixBase):
            sides.append((left, right))
        elif right.shape == (1, 1):
            sides.append((left, right[0]))
        elif (
            _is_printable(list(right))
            and printed([(left, right)], step.notation, line)[0].width <= line
        ):
            sides.append((left, right))
        else:
            entry = sp.IndexedBase(str(left))
            rows, columns = map(range, right.shape)
            sides += [(entry[i + 1, j + 1], right[i, j]) for i in rows for j in columns]
    return sides


def printed(sides: Sides, notation: Notation, line: float = DOCUMENT_LINE) -> list[Equation]:
    room = line - _MARGIN
    return [
        Equation(formula(left, notation, room), _right(right, notation, room))
        for left, right in sides
    ]


def _right(expression: sp.Basic, notation: Notation, room: float) -> str:
    """A fraction that stands in every entry of a matrix is written once, before it."""
    if isinstance(expression, sp.MatrixBase):
        factors = [
            entry.as_independent(*entry.free_symbols, as_Add=False)[0] for entry in expression
        ]
        if all(entry.free_symbols for entry in expression) and not {1, -1} & set(factors):
            inside = (expression / factors[0]).expand(mul=True, deep=False)
            return f"{formula(factors[0])} {formula(inside, notation, room - 2)}"
    return formula(expression, notation, room)
