"""A derivation: a graph of named steps, from which code and LaTeX are both printed."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import mpmath
import networkx as nx
import sympy as sp

from symbwt import export
from symbwt.core.errors import SymbwtError, brief, warn
from symbwt.core.precision import PRECISION

_GUARD_BITS = 32

# What may stand between the sides of a step, and its LaTeX.
RELATIONS = {"=": "=", "<=": r"\le", ">=": r"\ge", "<": "<", ">": ">"}


@dataclass(frozen=True)
class Check:
    """A claim, with LaTeX between dollar signs, and the exact computation that decides it."""

    claim: str
    holds: Callable[[], bool]


@dataclass(frozen=True)
class Step:
    """One equation, ``symbol = expression``, with its reasoning and its proof.

    Attributes
    ----------
    name : str
        Its key in the derivation.
    reason : str
        A sentence or two that lead up to the equation, with LaTeX between dollar signs.
    symbol : Expr or Matrix
        The left side. A symbol, or a matrix of symbols, is defined by this step for later ones.
    expression : Expr or Matrix
        The right side.
    check : Check or None
        None only where the step is a definition that claims nothing.
    remark : str
        What is said after the equation. In any prose, ``\\eqref{name}`` refers to a step.
    shown : tuple of (left, right)
        The same equations in a form that reads better, where they have one.
    heading : str
        The title of the section that this step opens, if it opens one.
    appendix : bool
        Whether a note moves the step, with its reason and remark, to its appendix.
    relation : str
        What stands between the sides: "=", or for an inequality "<=", ">=", "<" or ">".
    in_full : bool
        Whether the step is printed whole, however long it is.
    """

    name: str
    reason: str
    symbol: sp.Basic
    expression: sp.Basic
    check: Check | None
    remark: str = ""
    shown: tuple[tuple[sp.Basic, sp.Basic], ...] = ()
    heading: str = ""
    notation: Mapping[sp.Symbol, str] = field(default_factory=dict, compare=False, repr=False)
    appendix: bool = False
    relation: str = "="
    in_full: bool = False

    @property
    def equations(self) -> list[tuple[sp.Basic, sp.Basic]]:
        """The (left, right) pairs: one for each entry where the left side is a matrix."""
        if isinstance(self.symbol, sp.MatrixBase):
            return list(zip(self.symbol, self.expression, strict=True))
        return [(self.symbol, self.expression)]

    def _repr_markdown_(self) -> str:
        return export.step_markdown(self)

    def _repr_latex_(self) -> str:
        return export.step_math(self)


@dataclass(frozen=True, eq=False)
class Kernel:
    """A function cut from a derivation, in no particular language.

    Attributes
    ----------
    inputs, outputs : mapping
        Name to `sympy.Array` (of symbols, of expressions), or to a scalar.
    definitions : tuple of (Symbol, Expr)
        The derivation's named quantities that the outputs need, each after those it uses.
    """

    name: str
    summary: str
    inputs: Mapping[str, sp.Basic]
    definitions: tuple[tuple[sp.Symbol, sp.Expr], ...]
    outputs: Mapping[str, sp.Basic]


class Derivation:
    """Steps in the order of their reasoning. ``graph`` has an edge to each step from those it uses.

    Index it by name for a `Step`; `expand` gives a step's expression with nothing left named.
    Symbols are named as identifiers, for code; ``notation`` gives LaTeX where that would be ugly.
    The `summary` states the problem, and the `theorem`, if there is one, what the steps prove.
    A step that would fill pages is abridged in print, unless the derivation is `in_full`.
    """

    def __init__(
        self, name: str, title: str, summary: str, theorem: str = "", *, in_full: bool = False
    ) -> None:
        self.name = name
        self.title = title
        self.summary = summary
        self.theorem = theorem
        self.in_full = in_full
        self.graph = nx.DiGraph()
        self.kernels: dict[str, Kernel] = {}
        self.notation: dict[sp.Symbol, str] = {}
        self._defining_step: dict[sp.Symbol, str] = {}
        self._next_heading = ""

    def __iter__(self) -> Iterator[Step]:
        return (step for _, step in self.graph.nodes(data="step"))

    def __getitem__(self, name: str) -> Step:
        if name not in self.graph:
            raise SymbwtError(f"{self.name} has no step {name!r}; it has {', '.join(self.graph)}")
        step: Step = self.graph.nodes[name]["step"]
        return step

    def __repr__(self) -> str:
        return f"<Derivation {self.name}: {', '.join(self.graph)}>"

    @property
    def _definitions(self) -> dict[sp.Symbol, sp.Expr]:
        """Read from the steps, so that what is computed with is always what is printed."""
        return {
            left: right
            for step in self
            for left, right in step.equations
            if self._defining_step.get(left) == step.name
        }

    def _repr_markdown_(self) -> str:
        return export.derivation_markdown(self)

    def to_latex(
        self, fragment: bool = False, *, width: float | None = None, prefix: str | None = None
    ) -> str:
        r"""The derivation as a whole LaTeX document, or as a fragment to ``\input``.

        `width` is that of a line, in ems. A fragment's default, 25, fits a column of IEEEtran.
        Equations are labelled ``eq:PREFIX:STEP``, where `prefix` is by default the derivation's
        name. Notes of one name need their own prefixes to stand in one document.
        """
        return export.note_latex(self, fragment, width, prefix)

    def section(self, heading: str) -> None:
        """Let the next step open a section."""
        self._next_heading = heading

    def add(
        self,
        name: str,
        reason: str,
        symbol: sp.Basic,
        expression: sp.Basic,
        check: Check | None = None,
        *,
        needs: Sequence[str] = (),
        defines: bool = True,
        remark: str = "",
        shown: Sequence[tuple[sp.Basic, sp.Basic]] = (),
        appendix: bool = False,
        relation: str = "=",
    ) -> Step:
        """Append a step. It depends on `needs` and on the steps that define its symbols.

        Pass ``defines=False`` where the equation solves for, or restates, a known symbol. An
        inequality, as with ``relation=">="``, defines nothing.
        """
        if name in self.graph:
            raise SymbwtError(f"{self.name} already has a step {name!r}")
        if relation not in list(RELATIONS):
            raise SymbwtError(
                f"a step's relation is one of {' '.join(RELATIONS)}, not {brief(relation)}"
            )
        sides = _frozen(symbol), _frozen(expression)
        layout = tuple(shown), self._next_heading, self.notation, appendix, relation, self.in_full
        step = Step(name, reason, sides[0], sides[1], check, remark, *layout)
        self._next_heading = ""
        is_equation = relation == "="
        read = step.expression if is_equation else sp.Tuple(*sides)
        used = read.free_symbols & self._defining_step.keys()
        sources = {self[need].name for need in needs} | {self._defining_step[s] for s in used}
        self.graph.add_node(name, step=step)
        self.graph.add_edges_from((source, name) for source in sorted(sources))
        for left, right in step.equations if defines and is_equation else ():
            if left.is_Symbol and not isinstance(right, sp.MatrixBase):
                if left in self._defining_step or right.has(left):
                    raise SymbwtError(f"step {name!r} redefines {left}; pass defines=False")
                self._defining_step[left] = name
        return step

    def expand(self, what: str | sp.Basic) -> sp.Basic:
        """A step's expression, or any expression, with each named quantity written out."""
        expression = self[what].expression if isinstance(what, str) else what
        definitions = self._definitions
        while expression.free_symbols & definitions.keys():
            expression = expression.xreplace(definitions)
        return expression

    def evaluate(self, what: str | sp.Basic, values: Mapping[sp.Symbol | str, Any]) -> sp.Basic:
        """Like `expand` at given numbers, but step by step, so that nothing grows large.

        A key is a symbol or its name. Floats are carried at the precision of the most precise.
        """
        wanted = self[what].expression if isinstance(what, str) else what
        known = self._by_symbol(values, wanted)
        floats = set().union(*(value.atoms(sp.Float) for value in known.values()))
        bits = max((number._prec for number in floats), default=53)
        known = {key: _at_precision(value, bits + _GUARD_BITS) for key, value in known.items()}
        digits = mpmath.libmp.prec_to_dps(bits + _GUARD_BITS)
        with PRECISION:
            for symbol, expression in self._definitions.items():
                if symbol not in known:
                    value = expression.xreplace(known)
                    known[symbol] = value.evalf(digits) if value.has(sp.Float) else value
            result = wanted.xreplace(known)
            return _at_precision(result, bits) if floats else result

    def _by_symbol(self, values: Mapping[Any, Any], wanted: sp.Basic) -> dict[sp.Basic, sp.Basic]:
        """The values, keyed by this derivation's own symbols of the same names."""
        sides = sp.Tuple(wanted, *(side for s in self for side in (s.symbol, s.expression)))
        given = {key: _as_number(value) for key, value in values.items()}
        by_name = {str(key): value for key, value in given.items()}
        symbols = sides.free_symbols | self.notation.keys()
        known = {s: given.get(s, by_name[str(s)]) for s in symbols if str(s) in by_name}
        known |= {k: v for k, v in given.items() if _is_compound(k) and sides.has(k)}
        if unmatched := sorted(by_name.keys() - set(map(str, known))):
            warn(f"{self.name} has no symbol {', '.join(unmatched)}, so that value is not used")
        return known

    def add_kernel(
        self, name: str, summary: str, inputs: Mapping[str, Any], outputs: Mapping[str, Any]
    ) -> None:
        """Offer `outputs`, as a function of `inputs`, to the printers.

        A value is an expression, a list or a matrix (one column makes a vector). An output may
        also be the name of a step. Named quantities that are inputs are not worked out again.
        """
        arguments = {key: _as_array(value) for key, value in inputs.items()}
        results = {
            key: _as_array(self[value].expression if isinstance(value, str) else value)
            for key, value in outputs.items()
        }
        given = set().union(*(value.free_symbols for value in arguments.values()))
        wanted = set().union(*(value.free_symbols for value in results.values())) - given
        definitions = []
        for symbol, expression in reversed(self._definitions.items()):
            if symbol in wanted:
                wanted = (wanted - {symbol}) | (expression.free_symbols - given)
                definitions.append((symbol, expression))
        if wanted:
            raise SymbwtError(f"kernel {name!r} lacks the inputs {sorted(map(str, wanted))}")
        self.kernels[name] = Kernel(name, summary, arguments, tuple(definitions[::-1]), results)

    def failures(self) -> list[Step]:
        """Run every check, and return the steps whose claim is false."""
        return [step for step in self if fails(step)]


def fails(step: Step) -> bool:
    """Whether the step has a check, and that is false or cannot be decided."""
    try:
        return step.check is not None and not step.check.holds()
    except SymbwtError:
        return True


def _is_compound(key: Any) -> bool:
    return isinstance(key, sp.Basic) and not key.is_Symbol


def _as_number(value: Any) -> sp.Basic:
    """SymPy would round an mpmath number to the precision of the moment, not its own."""
    if isinstance(value, mpmath.mpf):
        return sp.Float(value, precision=max(value.bc, mpmath.mp.prec))
    return sp.sympify(value)


def _at_precision(expression: sp.Basic, bits: int) -> sp.Basic:
    return expression.xreplace({x: sp.Float(x, precision=bits) for x in expression.atoms(sp.Float)})


def _frozen(value: Any) -> sp.Basic:
    return sp.ImmutableMatrix(value) if isinstance(value, list | tuple) else sp.sympify(value)


def _as_array(value: Any) -> sp.Basic:
    value = _frozen(value)
    if isinstance(value, sp.MatrixBase):
        return sp.Array(list(value) if value.cols == 1 else value.tolist())
    return value
