"""Prints kernels as the static methods of a class, in the language that MATLAB and Octave share.

Each works on many points at once: a column of scalars, vectors as rows, or matrices as pages. The
file must define ``stacked``, which checks an input and puts its points along the first dimension.
"""

import textwrap
from collections.abc import Iterable, Iterator

import sympy as sp
from sympy.printing.octave import OctaveCodePrinter

from symbwt.export.printers.program import Index, Program, Variable, wrap_sum

# Methods stand two levels deep in a file of 100 columns.
_WIDTH = 92
_INDENT = " " * 4
_GUARD = "0./("


class _ExpressionPrinter(OctaveCodePrinter):  # type: ignore[misc]
    """Outside a function's real domain MATLAB would turn complex, so the argument is made NaN."""

    def __init__(self) -> None:
        super().__init__({"strict": True})

    def _guarded(self, argument: sp.Expr, condition: str) -> str:
        return f"({self._print(argument)} + {_GUARD}{condition}))"

    def _print_Pow(self, power: sp.Expr) -> str:
        base, exponent = power.args
        if exponent.is_integer or base.is_nonnegative:
            return str(super()._print_Pow(power))
        condition = f"{self._print(base)} >= 0"
        if not exponent.is_Rational:
            condition += f" | mod({self._print(exponent)}, 1) == 0"
        stand_in = sp.Symbol(self._guarded(base, condition))
        return str(super()._print_Pow(sp.Pow(stand_in, exponent, evaluate=False)))

    def _print_log(self, call: sp.Expr) -> str:
        (argument,) = call.args
        if argument.is_nonnegative:
            return f"log({self._print(argument)})"
        return "log" + self._guarded(argument, f"{self._print(argument)} >= 0")

    def _print_asin(self, call: sp.Expr) -> str:
        (argument,) = call.args
        return f"{call.func}{self._guarded(argument, f'abs({self._print(argument)}) <= 1')}"

    _print_acos = _print_asin


def method(program: Program) -> str:
    """One function, not yet indented for its place in a ``methods`` block."""
    show = _ExpressionPrinter().doprint
    names = ["out" if len(program.outputs) == 1 else f"out_{v.name}" for v in program.outputs]
    results = names[0] if len(names) == 1 else f"[{', '.join(names)}]"
    sections = {
        "Inputs": list(_inputs(program)),
        "Intermediates": [
            line for name, value in program.intermediates for line in _assign(name, show(value))
        ],
        "Outputs": list(_outputs(program, names)),
    }
    body = [
        *_comment(program.summary),
        *_comment(f"{_shapes(program.inputs)} -> {_shapes(program.outputs)}"),
        f"\n% Operations: {program.operations}",
    ]
    if any(_GUARD in line for lines in sections.values() for line in lines):
        body.append("% 0./(condition) is 0 where the condition holds, and NaN elsewhere.")
    for heading, lines in sections.items():
        if lines:
            body += [f"\n% {heading}", *lines]
    head = f"function {results} = {program.name}({', '.join(v.name for v in program.inputs)})"
    return "\n".join([head, textwrap.indent("\n".join(body), _INDENT), "end\n"])


def _comment(text: str) -> list[str]:
    return [f"% {line}" for line in textwrap.wrap(text, _WIDTH - len(_INDENT) - 2)]


def _shapes(variables: Iterable[Variable]) -> str:
    def extents(shape: Index) -> tuple[object, ...]:
        return (*shape, "n") if len(shape) == 2 else ("n", *(shape or (1,)))

    return ", ".join(f"{v.name}({', '.join(map(str, extents(v.shape)))})" for v in variables)


def _entry(name: str, index: Index) -> str:
    return f"{name}(:, {', '.join(str(position + 1) for position in index)})" if index else name


def _inputs(program: Program) -> Iterator[str]:
    for variable in program.inputs:
        name, shape = variable.name, " ".join(map(str, variable.shape))
        shape = shape if len(variable.shape) == 1 else f"[{shape}]"
        yield f"{name} = stacked({name}, {shape}, '{name}');"
        for index, symbol in variable.entries.items():
            if _entry(name, index) != str(symbol):
                yield f"{symbol} = {_entry(name, index)};"


def _outputs(program: Program, names: list[str]) -> Iterator[str]:
    show = _ExpressionPrinter().doprint
    if any(variable.shape for variable in program.outputs):
        # The sum has the length that the inputs broadcast to, also where that is zero.
        firsts = (_entry(v.name, (0,) * len(v.shape)) for v in program.inputs)
        yield f"batch = numel({' + '.join(firsts)});"
    for name, variable in zip(names, program.outputs, strict=True):
        if variable.shape:
            yield f"{name} = zeros(batch, {', '.join(map(str, variable.shape))});"
        for index, value in variable.entries.items():
            if value != 0 or not index:
                yield from _assign(_entry(name, index), show(value))
        if len(variable.shape) == 2:
            yield f"{name} = permute({name}, [2 3 1]);"


def _assign(left: object, right: str) -> Iterator[str]:
    if len(f"{_INDENT}{left} = {right};") <= _WIDTH:
        yield f"{left} = {right};"
    else:
        *first, last = wrap_sum(right, _WIDTH - 3 * len(_INDENT))
        yield f"{left} = ..."
        yield from (f"{_INDENT}{line} ..." for line in first)
        yield f"{_INDENT}{last};"
