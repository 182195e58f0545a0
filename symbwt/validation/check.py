"""One measured deviation beside its tolerance."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np


@dataclass(frozen=True)
class Check:
    """`note` says more where that helps. A deviation that could not be measured is NaN.

    The check of a published figure also holds that figure and ours: numbers, or lists of them.
    """

    name: str
    deviation: float
    tolerance: float
    note: str = ""
    printed: Any = None
    recomputed: Any = None

    @property
    def passed(self) -> bool:
        return bool(self.deviation <= self.tolerance)

    def cells(self) -> list[str]:
        """The verdict, the deviation, the tolerance, and the name with its note."""
        numbers = [
            f"{value:.0f}" if float(value).is_integer() and value < 1e4 else f"{value:.1e}"
            for value in (self.deviation, self.tolerance)
        ]
        words = f"{self.name}: {self.note}" if self.note else self.name
        return ["ok" if self.passed else "FAILED", *numbers, words]

    def sides(self) -> list[str]:
        """The printed and the recomputed figure as text; empty for other checks."""
        sides = [] if self.printed is None else [self.printed, self.recomputed]
        return [
            " ".join(
                f"{x:z.4f}" if isinstance(x, float) else str(x) for x in np.ravel(side).tolist()
            )
            for side in sides
        ]

    def record(self) -> dict[str, Any]:
        deviation = self.deviation if math.isfinite(self.deviation) else None
        return vars(self) | {"deviation": deviation, "passed": self.passed}


def summary(checks: Sequence[Check]) -> str:
    failed = sum(not check.passed for check in checks)
    return (
        f"{failed} of {len(checks)} checks FAILED" if failed else f"all {len(checks)} checks passed"
    )


def measured(name: str, tolerance: float, deviation: Callable[[], float]) -> Check:
    """Run one check. Code that crashes fails it, and leaves the other checks to run."""
    try:
        return Check(name, float(deviation()), tolerance)
    except Exception as error:
        return Check(name, math.nan, tolerance, f"{type(error).__name__}: {error}")


def difference(found: Any, expected: Any) -> float:
    """The largest difference between arrays of one shape, as a share of any values above 1."""
    found, expected = np.asarray(found), np.asarray(expected)
    if found.shape != expected.shape:
        return math.inf
    gaps, sizes = (
        np.asarray(np.abs(part), dtype=np.float64) for part in (found - expected, expected)
    )
    return float(gaps.max(initial=0) / sizes.max(initial=1))


def worst(deviations: Any) -> float:
    """The largest. Unlike `max`, it never passes over a NaN."""
    return float(np.max(list(deviations)))


def seeded() -> np.random.Generator:
    """Each check draws its own numbers, so that it reads the same alone as among the others."""
    return np.random.default_rng(2011)
