"""Names that a package offers without importing them until they are used.

This keeps SymPy and Matplotlib out of a design, and lets ``symbwt derive`` run without the code
that it generates.
"""

import ast
import inspect
import sys
from collections.abc import Callable
from importlib import import_module
from typing import Any


def lazy_names(package: str) -> tuple[list[str], Callable[[str], Any], Callable[[], list[str]]]:
    """The ``__all__``, ``__getattr__`` and ``__dir__`` of a package.

    Its names are those that it imports under ``if TYPE_CHECKING``, so that one list serves
    both type checkers and users.
    """
    module = sys.modules[package]
    block = next(node for node in ast.parse(inspect.getsource(module)).body if type(node) is ast.If)
    homes = {
        alias.name: str(line.module)
        for line in block.body
        if isinstance(line, ast.ImportFrom)
        for alias in line.names
    }

    def look_up(name: str) -> Any:
        if name not in homes:
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        return getattr(import_module(homes[name]), name)

    return list(homes), look_up, lambda: sorted({*vars(module), *homes})
