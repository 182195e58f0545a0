"""Which derivations the package is built from, and the runtime modules printed from them."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

from symbwt.banks.conventions import fixed_matching
from symbwt.export.printers.python import MPMATH, NUMPY, Dialect, print_module
from symbwt.export.template import filled
from symbwt.problem.shipped.ar1 import ar1_derivation
from symbwt.problem.shipped.inversion4 import inversion4_derivation
from symbwt.symbolic.derivation import Derivation
from symbwt.symbolic.lattice import lattice_derivation, stage_derivation
from symbwt.symbolic.notes.any_length import any_length_derivation
from symbwt.symbolic.notes.cdf import cdf_derivation
from symbwt.symbolic.notes.counting import ELIMINANT_DEGREE
from symbwt.symbolic.notes.daubechies import moments_derivation
from symbwt.symbolic.notes.gain import gain_derivation, gain_rule_derivation
from symbwt.symbolic.notes.inversion8 import inversion8_derivation
from symbwt.symbolic.notes.shears import shears_derivation

DERIVATIONS: dict[str, Callable[[], Derivation]] = {
    "lattice": lattice_derivation,
    "stage": stage_derivation,
    "inversion4": lambda: inversion4_derivation(fixed_matching(4)),
    "inversion8": lambda: inversion8_derivation(fixed_matching(8)),
    "any_length": lambda: any_length_derivation(fixed_matching(8)),
    "gain_rule": gain_rule_derivation,
    "gain": gain_derivation,
    "ar1": ar1_derivation,
    "moments": moments_derivation,
    "shears": shears_derivation,
    "cdf": cdf_derivation,
}


@dataclass(frozen=True)
class Module:
    """A Python module of a derivation's kernels (all, unless named), and their driver."""

    derivation: str
    title: str
    dialect: Dialect = NUMPY
    kernels: tuple[str, ...] = ()
    template: str = ""

    def text(self, source: Derivation) -> str:
        kernels = [source.kernels[name] for name in self.kernels or source.kernels]
        tail = (
            filled(f"inversion/{self.template}", degree=ELIMINANT_DEGREE) if self.template else ""
        )
        origin = f"the derivation {self.derivation!r}"
        return print_module(self.title, origin, kernels, self.dialect, tail)


_REFINING = ("lowpass", "error", "linear_forms", "gradient", "hessian")

MODULES = {
    "stage": Module("stage", "The rule for one lattice stage"),
    "bwt4": Module("inversion4", "Four taps and the 4×4 transform, under the fixed matching"),
    "bwt8": Module(
        "inversion8",
        "Eight taps and the 8×8 transform, under the fixed matching",
        template="solver8.py",
    ),
    "any_length": Module(
        "any_length",
        "Banks of any length, and the 8×8 quartic under the fixed matching",
        template="long8.py",
    ),
    "precise4": Module("inversion4", "The 4×4 error to any precision", MPMATH, _REFINING),
    "precise8": Module("inversion8", "The 8×8 error to any precision", MPMATH, _REFINING),
    "gain_rule": Module("gain_rule", "The rule for one band of the coding gain"),
    "shears": Module("shears", "A rotation as three shears"),
    "cdf": Module("cdf", "The lifting steps of the 5/3 and 9/7 banks"),
}


@cache
def derivation(name: str) -> Derivation:
    """One of `DERIVATIONS`, built once."""
    return DERIVATIONS[name]()


def runtime_modules() -> dict[str, str]:
    """The text of every file in symbwt/generated/, by file name."""
    files = {"__init__.py": '"""Code printed by `symbwt derive`. Never edit it by hand."""\n'}
    for name, module in MODULES.items():
        files[f"{name}.py"] = module.text(derivation(module.derivation))
    return files
