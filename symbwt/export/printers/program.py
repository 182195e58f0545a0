"""Lowers a kernel to straight-line code that every language printer shares.

In doubles, each operation gives SymPy's value where that is real, and NaN where it is not.
"""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import lru_cache
from itertools import product

import sympy as sp

from symbwt.symbolic.derivation import Kernel

Index = tuple[int, ...]


@dataclass(frozen=True)
class Variable:
    """An input or an output: its shape, () for a scalar, and its entries by index."""

    name: str
    shape: Index
    entries: Mapping[Index, sp.Expr]


@dataclass(frozen=True)
class Program:
    """A kernel with its common subexpressions shared. Inputs list only the entries it reads."""

    name: str
    summary: str
    inputs: tuple[Variable, ...]
    intermediates: tuple[tuple[sp.Symbol, sp.Expr], ...]
    outputs: tuple[Variable, ...]
    operations: int


@lru_cache(64)
def lower(kernel: Kernel) -> Program:
    """Share subexpressions, keep the derivation's own names, and order the assignments."""
    outputs = [_variable(name, value) for name, value in kernel.outputs.items()]
    named = [symbol for symbol, _ in kernel.definitions]
    right_sides = [expression for _, expression in kernel.definitions]
    right_sides += [entry for output in outputs for entry in output.entries.values()]
    sinusoids = _name_sinusoids(right_sides)
    shared, reduced = sp.cse(
        [expression.xreplace(sinusoids) for expression in right_sides],
        sp.numbered_symbols("_shared"),
    )
    values = {symbol: sinusoid for sinusoid, symbol in sinusoids.items()}
    values |= dict(shared) | dict(zip(named, reduced[: len(named)], strict=True))
    results = reduced[len(named) :]

    order = _dependency_order([*named, *results], values)
    temporaries = (symbol for symbol in order if symbol.name.startswith("_shared"))
    renamed = dict(zip(temporaries, sp.numbered_symbols("tmp"), strict=False))
    intermediates = [(renamed.get(s, s), values[s].xreplace(renamed)) for s in order]
    results = [result.xreplace(renamed) for result in results]

    computed = [expression for _, expression in intermediates] + results
    read = set().union(*(expression.free_symbols for expression in computed))
    inputs = [_variable(name, value) for name, value in kernel.inputs.items()]
    remaining = iter(results)
    return Program(
        kernel.name,
        kernel.summary,
        tuple(
            Variable(v.name, v.shape, {i: s for i, s in v.entries.items() if s in read})
            for v in inputs
        ),
        tuple(intermediates),
        tuple(Variable(v.name, v.shape, {i: next(remaining) for i in v.entries}) for v in outputs),
        int(sp.count_ops(computed)),
    )


def _variable(name: str, value: sp.Basic) -> Variable:
    if not isinstance(value, sp.NDimArray):
        return Variable(name, (), {(): value})
    shape = tuple(map(int, value.shape))
    return Variable(name, shape, {index: value[index] for index in product(*map(range, shape))})


def _name_sinusoids(expressions: list[sp.Expr]) -> dict[sp.Expr, sp.Symbol]:
    """Name each sine and cosine of a sum of symbols after its argument, as ``cos_b_plus_2phi``."""
    names = {}
    for sinusoid in set().union(*(expression.atoms(sp.sin, sp.cos) for expression in expressions)):
        argument = str(sinusoid.args[0]).replace(" + ", "_plus_").replace(" - ", "_minus_")
        argument = re.sub(r"(?<![^\W_])(\d+)\*(?=[A-Za-z])", r"\1", argument)
        if re.fullmatch(r"\w+", argument):
            names[sinusoid] = sp.Symbol(f"{sinusoid.func}_{argument}")
    return names


def _dependency_order(roots: list[sp.Expr], values: dict[sp.Symbol, sp.Expr]) -> list[sp.Symbol]:
    placed: dict[sp.Symbol, None] = {}

    def place(expression: sp.Expr) -> None:
        for symbol in sorted(expression.free_symbols & values.keys(), key=str):
            if symbol not in placed:
                place(values[symbol])
                placed[symbol] = None

    for root in roots:
        place(root)
    return list(placed)


def wrap_sum(text: str, width: int) -> Iterator[str]:
    """Break a printed expression before its + and - signs into lines of at most `width`."""
    line = ""
    for term in re.split(r" (?=[+-] )", text):
        if line and len(line) + 1 + len(term) > width:
            yield line
            line = term
        else:
            line = f"{line} {term}".lstrip()
    yield line
