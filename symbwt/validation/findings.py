"""What `symbwt validate FILE` found."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np

from symbwt.banks.lattice import alpha_of
from symbwt.core.arrays import FloatArray
from symbwt.export.stored.filters import Given
from symbwt.validation.check import Check, summary
from symbwt.validation.moments import counted
from symbwt.validation.nearest import MOST_PROJECTED, Nearest
from symbwt.validation.quality import Quality, stopband_edge
from symbwt.validation.taps import NEARLY

Kind = Literal["orthogonal", "biorthogonal", "half", "tight frame", "dual frames"]

_DOUBLE = 1e-14


@dataclass(frozen=True)
class Gains:
    """The subband and the block gain, linear, and what they were measured on."""

    data: str
    size: int
    gain: float
    block_gain: float | None


@dataclass(frozen=True)
class Findings:
    """The checks, and the qualities of each low-pass filter, the synthesis one last.

    `misfit` is the worst of the products that define the kind, and `wanted` the moments that were
    checked. The exact taps close by are `nearest` for a lone filter, and else `repaired`, in
    decimals by name. `distance` is the largest difference in a tap from those, after scaling.
    """

    given: Given
    kind: Kind
    checks: list[Check]
    qualities: list[Quality]
    convention: str | None
    remarks: tuple[str, ...]
    stock: str | None = None
    bands: int = 2
    misfit: Check | None = None
    wanted: int = 1
    band_moments: list[int] | None = None
    distance: float | None = None
    nearest: Nearest | None = None
    angles: FloatArray | None = None
    repaired: Mapping[str, list[str]] = field(default_factory=dict)
    gains: Gains | None = None

    @property
    def alpha(self) -> float | None:
        return None if self.angles is None or len(self.angles) != 1 else alpha_of(self.angles)

    @property
    def passed(self) -> bool:
        return all(check.passed for check in self.checks)

    @property
    def moments(self) -> int:
        """Those of the analysing wavelets."""
        return min(self.band_moments or [self.qualities[-1].moments])

    @property
    def is_exact(self) -> bool:
        """Whether the taps, just as they were given, need no repair."""
        if self.nearest:
            is_rescaled = self.convention != f"sqrt({self.bands})"
            return not is_rescaled and (self.distance or 0) < _DOUBLE
        return self.distance is None or self.distance < _DOUBLE

    @property
    def noun(self) -> str:
        """What the taps are, if they pass."""
        if self.given.bank_rows is None:
            if self.kind == "biorthogonal":
                return "a biorthogonal pair"
            if self.bands == 2:
                return "an orthogonal wavelet filter"
            return f"the low-pass filter of an orthogonal bank of {self.bands} bands"
        filters = f"{len(self.given.bank_rows[0])} filters, each decimated by {self.bands}"
        return {
            "orthogonal": f"an orthogonal bank of {self.bands} bands",
            "biorthogonal": f"a biorthogonal bank of {self.bands} bands",
            "tight frame": f"a tight frame (a redundant bank that keeps energy) of {filters}",
            "dual frames": f"a redundant bank of {filters}, and its dual",
        }[self.kind]

    @property
    def verdict(self) -> str:
        if self.misfit is None:
            passed = "half of a biorthogonal pair; give both halves to check that they reconstruct"
            return passed if self.passed else summary(self.checks)
        is_lone = self.kind == "orthogonal" and self.bands == 2
        measured = (
            f"{'orthogonal' if is_lone else self.noun} (to {max(self.misfit.deviation, 1e-16):.1e})"
        )
        is_double = self.distance is not None and self.distance < _DOUBLE
        if not self.passed:
            said = summary(self.checks)
            if self.misfit.passed or self.misfit.deviation < NEARLY:
                said = f"{'nearly ' * (not self.misfit.passed)}{measured}, but {said}"
        elif not all(quality.moments for quality in self.qualities):
            said = f"{measured}, but without a vanishing moment"
            said += ", like Q-shift filters" * is_lone
            said += " on one side" * any(quality.moments for quality in self.qualities)
        else:
            said = self.noun + (
                ", to the precision of a double" if is_double else ", within rounding"
            )
        exact = "exact ones" + f" with {counted(self.wanted, 'vanishing moment')}" * bool(
            self.wanted
        )
        if np.size(self.given.bank_rows or 0) > MOST_PROJECTED:
            return f"{said}; exact taps are not sought for more than {MOST_PROJECTED}"
        if self.distance is None:
            return f"{said}; no exact taps were found close by"
        return said if is_double else f"{said}; the taps are up to {self.distance:.1e} from {exact}"

    def record(self) -> dict[str, Any]:
        """For JSON."""
        nearest = self.nearest
        return {
            "passed": self.passed,
            "checks": [check.record() for check in self.checks],
            "verdict": self.verdict,
            "kind": self.kind,
            "bands": self.bands,
            "stock": self.stock,
            "taps": len(self.given.lowpass),
            "decimals": self.given.decimals,
            "single_precision": self.given.is_single,
            "normalisation": self.convention,
            "moments": self.moments,
            "band_moments": self.band_moments,
            "filters": [vars(quality) for quality in self.qualities],
            "stopband_edge": stopband_edge(self.bands),
            "misfit": self.misfit and self.misfit.deviation,
            "distance": self.distance,
            "nearest": nearest and nearest.decimals[0],
            "is_minimum": nearest and nearest.is_minimum,
            "lowpass": nearest and nearest.filters[0],
            "angles": self.angles,
            "alpha": self.alpha,
            "repaired": self.repaired or None,
            **(vars(self.gains) if self.gains else dict.fromkeys(Gains.__annotations__)),
            "notes": self.remarks,
        }
