"""Every generated kernel against mpmath's 50-digit value of the formula it was printed from.

The formula is evaluated as the derivation states it, by SymPy's own printer, so a fault in sharing
subexpressions, in our printer or in a stale file shows. `definitions` checks the formulas.
"""

import pkgutil
from collections.abc import Callable, Iterator
from functools import partial
from importlib import import_module
from typing import Any

import numpy as np
import sympy as sp

from symbwt import generated
from symbwt.core.precision import mpmath_digits
from symbwt.export.derive import catalogue
from symbwt.export.printers.python import MPMATH
from symbwt.symbolic.derivation import Kernel
from symbwt.validation.check import Check, difference, measured, seeded, worst
from symbwt.validation.reference import DIGITS, precise

_POINTS = 5


def checks() -> Iterator[Check]:
    for name, module in catalogue.MODULES.items():
        kernels = catalogue.derivation(module.derivation).kernels
        is_precise = module.dialect == MPMATH
        for kernel in module.kernels or kernels:
            yield measured(
                f"{name}.{kernel} against {DIGITS} digits",
                10.0 ** (5 - DIGITS) if is_precise else 1e-12,
                partial(_deviation, name, kernels[kernel], is_precise),
            )
    present = {module.name for module in pkgutil.iter_modules(generated.__path__)}
    unchecked = sorted(present - catalogue.MODULES.keys())
    yield Check("generated modules that no check covers", len(unchecked), 0, ", ".join(unchecked))


def _deviation(module: str, kernel: Kernel, is_precise: bool) -> float:
    printed = getattr(import_module(f"{generated.__name__}.{module}"), kernel.name)
    formula, rng = _formula(kernel), seeded()

    def draw(symbol: sp.Symbol) -> float:
        return rng.uniform(0.2, 2) if symbol.is_positive else rng.uniform(-2, 2)

    deviations = []
    with mpmath_digits(DIGITS):
        for _ in range(_POINTS):
            inputs = [np.vectorize(draw, [float])(_entries(v)) for v in kernel.inputs.values()]
            found = printed(*(map(precise, inputs) if is_precise else inputs))
            outputs = found if len(kernel.outputs) > 1 else [found]
            deviations += [difference(*pair) for pair in zip(outputs, formula(inputs), strict=True)]
    return worst(deviations)


def _entries(value: sp.Basic) -> Any:
    return np.array(value.tolist() if isinstance(value, sp.NDimArray) else value, dtype=object)


def _formula(kernel: Kernel) -> Callable[[list[Any]], list[Any]]:
    symbols = [symbol for value in kernel.inputs.values() for symbol in _entries(value).flat]
    outputs = [_entries(value).tolist() for value in kernel.outputs.values()]
    function = sp.lambdify(
        symbols, outputs, "mpmath", cse=lambda given: (kernel.definitions, given), docstring_limit=0
    )
    return lambda inputs: function(*precise(np.concatenate([np.ravel(part) for part in inputs])))
