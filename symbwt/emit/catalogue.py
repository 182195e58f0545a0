"""Which derivations the package is built from, and the runtime modules printed from them."""

from collections.abc import Callable
from functools import cache

from symbwt.conventions import fixed_matching
from symbwt.emit.python import print_module
from symbwt.symbolic.derivation import Derivation
from symbwt.symbolic.inversion4 import inversion4_derivation
from symbwt.symbolic.inversion8 import inversion8_derivation
from symbwt.symbolic.lattice import lattice_derivation, stage_derivation

DERIVATIONS: dict[str, Callable[[], Derivation]] = {
    "lattice": lattice_derivation,
    "stage": stage_derivation,
    "inversion4": lambda: inversion4_derivation(fixed_matching(4)),
    "inversion8": lambda: inversion8_derivation(fixed_matching(8)),
}

# Module in symbwt/generated/: (its derivation, its title).
MODULES = {
    "stage": ("stage", "The rule for one lattice stage"),
    "bwt4": ("inversion4", "Four taps and the 4×4 transform, under the fixed matching"),
    "bwt8": ("inversion8", "Eight taps and the 8×8 transform, under the fixed matching"),
}


@cache
def derivation(name: str) -> Derivation:
    """One of `DERIVATIONS`, built once."""
    return DERIVATIONS[name]()


def runtime_modules() -> dict[str, str]:
    """The text of every file in symbwt/generated/, by file name."""
    files = {"__init__.py": '"""Code printed by `symbwt derive`. Never edit it by hand."""\n'}
    for module, (name, title) in MODULES.items():
        source = f"the derivation {name!r}"
        files[f"{module}.py"] = print_module(title, source, derivation(name).kernels.values())
    return files
