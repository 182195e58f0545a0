"""What `symbwt validate FILE` found."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from symbwt.banks.lattice import alpha_of
from symbwt.export.stored.filters import Given
from symbwt.validation.check import Check, summary
from symbwt.validation.nearest import Nearest
from symbwt.validation.quality import STOPBAND_EDGE, Quality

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

    An orthogonal filter has a `nearest` exact one, and a pair a `repaired` one, in decimals by
    name. `distance` is the largest difference in a tap from that, after scaling.
    """

    given: Given
    kind: Literal["orthogonal", "biorthogonal", "half"]
    checks: list[Check]
    qualities: list[Quality]
    convention: str | None
    remarks: tuple[str, ...]
    stock: str | None = None
    distance: float | None = None
    nearest: Nearest | None = None
    repaired: Mapping[str, list[str]] = field(default_factory=dict)
    gains: Gains | None = None

    @property
    def alpha(self) -> float | None:
        nearest = self.nearest
        return alpha_of(nearest.angles) if nearest and len(nearest.lowpass) == 4 else None

    @property
    def passed(self) -> bool:
        return all(check.passed for check in self.checks)

    @property
    def is_exact(self) -> bool:
        """Whether the taps, just as they were given, need no repair."""
        if self.nearest:
            return bool(abs(self.given.lowpass - self.nearest.lowpass).max() < _DOUBLE)
        return self.distance is None or self.distance < _DOUBLE

    @property
    def verdict(self) -> str:
        if self.kind == "half":
            passed = "half of a biorthogonal pair; give both halves to check that they reconstruct"
            return passed if self.passed else summary(self.checks)
        exactly, exact, rounded = {
            "orthogonal": ("orthogonal filter", "an orthogonal wavelet filter", "a wavelet filter"),
            "biorthogonal": ("biorthogonal pair", "a biorthogonal pair", "a biorthogonal pair"),
        }[self.kind]
        if self.distance is None:
            return f"no exactly {exactly} was found near these taps"
        gap = f"the taps are up to {self.distance:.1e} from an exactly {exactly}"
        if not self.passed:
            return f"{summary(self.checks)}; {gap}"
        if self.distance < _DOUBLE:
            return f"{exact}, to the precision of a double"
        return f"{rounded} within rounding; {gap}"

    def record(self) -> dict[str, Any]:
        """For JSON."""
        nearest = self.nearest
        return {
            "passed": self.passed,
            "checks": [check.record() for check in self.checks],
            "kind": self.kind,
            "stock": self.stock,
            "taps": len(self.given.lowpass),
            "decimals": self.given.decimals,
            "single_precision": self.given.is_single,
            "normalisation": self.convention,
            "moments": self.qualities[-1].moments,
            "filters": [vars(quality) for quality in self.qualities],
            "stopband_edge": STOPBAND_EDGE,
            "distance": self.distance,
            "nearest": nearest and nearest.decimals,
            "is_minimum": nearest and nearest.is_minimum,
            "lowpass": nearest and nearest.lowpass,
            "angles": nearest and nearest.angles,
            "alpha": self.alpha,
            "repaired": self.repaired or None,
            **(vars(self.gains) if self.gains else dict.fromkeys(Gains.__annotations__)),
            "notes": self.remarks,
        }
