"""Prints kernels as C99. Arrays are flat, and matrices are stored row by row."""

import math
import textwrap
from collections.abc import Iterator

import numpy as np
import sympy as sp
from sympy.printing.c import C99CodePrinter

from symbwt.export.printers.program import Index, Program, Variable, wrap_sum

_WIDTH = 100
_INDENT = " " * 4


class _ExpressionPrinter(C99CodePrinter):  # type: ignore[misc]
    def __init__(self) -> None:
        # M_PI and M_SQRT2 belong to POSIX, not to C99.
        super().__init__({"math_macros": {}, "strict": True})

    def _print_Pi(self, _: sp.Expr) -> str:
        return "PI"

    def _print_Pow(self, power: sp.Expr) -> str:
        # cbrt would give a negative number's real root, which is not SymPy's principal one.
        if power.exp == sp.Rational(1, 3):
            return f"pow({self._print(power.base)}, 1.0/3.0)"
        return str(super()._print_Pow(power))


def declaration(program: Program, prefix: str) -> str:
    """A function's comment and prototype, for a header."""
    return f"{_comment(program.summary)}\n{_signature(program, prefix)};\n"


def definition(program: Program, prefix: str, *, static: bool = False) -> str:
    """A function. It reads every input before it writes, so an output may share an input's place.

    One scalar output is returned; any others go through pointers. The file must define PI.
    """
    show = _ExpressionPrinter().doprint
    sections = {
        "Inputs": list(_inputs(program)),
        "Intermediates": [
            line
            for name, value in program.intermediates
            for line in _statement(f"const double {name} =", show(value))
        ],
        "Outputs": list(_outputs(program)),
    }
    lines = [_comment(program.summary), _signature(program, prefix, "static " * static), "{"]
    lines.append(f"{_INDENT}/* Operations: {program.operations} */")
    for heading, body in sections.items():
        if body:
            lines += [f"\n{_INDENT}/* {heading} */", *(_INDENT + line for line in body)]
    return "\n".join([*lines, "}\n"])


def _comment(text: str) -> str:
    return textwrap.fill(f"/* {text}", _WIDTH - 3, subsequent_indent=" * ") + " */"


def _returns(program: Program) -> bool:
    return len(program.outputs) == 1 and not program.outputs[0].shape


def _output_name(program: Program, variable: Variable) -> str:
    taken = {given.name for given in program.inputs}
    taken |= {str(symbol) for given in program.inputs for symbol in given.entries.values()}
    taken |= {str(symbol) for symbol, _ in program.intermediates}
    return f"out_{variable.name}" if variable.name in taken else variable.name


def _signature(program: Program, prefix: str, storage: str = "") -> str:
    parameters = [
        f"const double {v.name}[{math.prod(v.shape)}]" if v.shape else f"double {v.name}"
        for v in program.inputs
    ]
    for variable in () if _returns(program) else program.outputs:
        name = _output_name(program, variable)
        extent = math.prod(variable.shape)
        parameters.append(f"double {name}[{extent}]" if variable.shape else f"double *{name}")
    head = f"{storage}{'double' if _returns(program) else 'void'} {prefix}{program.name}("
    line = head + ", ".join(parameters) + ")"
    return line if len(line) < _WIDTH else head + f",\n{' ' * len(head)}".join(parameters) + ")"


def _entry(name: str, index: Index, shape: Index) -> str:
    return f"{name}[{np.ravel_multi_index(index, shape)}]"


def _inputs(program: Program) -> Iterator[str]:
    for variable in program.inputs:
        if not variable.entries:
            yield f"(void){variable.name};"
        for index, symbol in variable.entries.items():
            entry = _entry(variable.name, index, variable.shape) if index else variable.name
            if entry != str(symbol):
                yield f"const double {symbol} = {entry};"


def _outputs(program: Program) -> Iterator[str]:
    show = _ExpressionPrinter().doprint
    for variable in program.outputs:
        name = _output_name(program, variable)
        for index, value in variable.entries.items():
            place = _entry(name, index, variable.shape) if index else f"*{name}"
            yield from _statement("return" if _returns(program) else f"{place} =", show(value))


def _statement(start: str, expression: str) -> Iterator[str]:
    if len(f"{_INDENT}{start} {expression};") <= _WIDTH:
        yield f"{start} {expression};"
    else:
        yield start
        yield from (_INDENT + line for line in wrap_sum(f"{expression};", _WIDTH - 8))
