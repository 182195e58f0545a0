"""The packages that have no wheel for some machines. Without one, only what calls it stops."""

import importlib
from typing import Any

from symbwt.core.errors import SymbwtError


class _OptionalModule:
    """Stands for a module, which is imported when a name is looked up. False if it is missing."""

    def __init__(self, module: str, complaint: str) -> None:
        self._module, self.complaint = module, complaint

    def __bool__(self) -> bool:
        try:
            importlib.import_module(self._module)
        except ImportError:
            return False
        return True

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):  # as when a tool inspects a module's globals
            raise AttributeError(name)
        try:
            return getattr(importlib.import_module(self._module), name)
        except ImportError:
            raise SymbwtError(self.complaint) from None


constriction = _OptionalModule(
    "constriction",
    "coding images needs the package constriction, which is built for CPython up to 3.14 on macOS, "
    'and on x86-64 under Windows or Linux with glibc; there, run `pip install "constriction<0.6"`',
)
flint = _OptionalModule(
    "flint",
    "exact arithmetic needs the package python-flint; run `pip install python-flint`, "
    "on Alpine Linux after `apk add build-base python3-dev flint-dev gmp-dev mpfr-dev`",
)
imagecodecs = _OptionalModule(
    "imagecodecs",
    "PNG with 16-bit colour and 12-bit JPEG need the package imagecodecs; "
    "run `pip install imagecodecs`, or use TIFF",
)
