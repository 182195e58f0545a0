"""`design_biorthogonal`: the symmetric lifting steps of most gain on some data.

A step that adds a multiple of two neighbours keeps the filters symmetric, and any steps
reconstruct. So the coefficients are free, but for the vanishing moments, and BFGS can ascend.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pywt

from symbwt.banks.bank import FilterBank
from symbwt.banks.pairs import alternated
from symbwt.core.arrays import FloatArray
from symbwt.core.checks import check_count
from symbwt.core.errors import SymbwtError, warn
from symbwt.core.progress import task
from symbwt.design.lifting.gain import Spectrum, measure
from symbwt.design.lifting.scheme import LiftingScheme
from symbwt.design.lifting.steps import (
    STABLE_GROWTH,
    Ladder,
    channel_filters,
    growth,
    symmetric_ladder,
    symmetric_steps,
)
from symbwt.design.result import HeldOut
from symbwt.design.trial import Split, doubt
from symbwt.generated import cdf
from symbwt.optimise.local import Ascents, zero_set

_MOST_STEPS = 8
_RANDOM_STARTS = 24
_DIFFERENCE_STEP = 1e-5


def design_biorthogonal(
    data: Any, steps: int = 4, levels: int = 5, moments: int = 2
) -> LiftingScheme:
    """Fit a symmetric biorthogonal bank to some data, as lifting steps.

    It maximises the coding gain of the dyadic tree, with each band's variance weighted by the
    squared norm of its synthesis filter.

    Parameters
    ----------
    data
        As for `design`: signals, images (filtered both ways), paths, or a model.
    steps
        From 2 to 8. Each adds a multiple of two neighbours, and the filters have 2 steps ± 1 taps.
    levels
        The depth of the tree.
    moments
        The vanishing moments of each of the two wavelets: even, and at most `steps`. With 0 the
        gain is a little higher, but the filters pass some of a constant and make no wavelets.

    Examples
    --------
    >>> from symbwt import AR1
    >>> from symbwt.banks.gain import decibels
    >>> scheme = design_biorthogonal(AR1(0.95))
    >>> round(decibels(scheme.gain), 3)  # 9/7 has 9.870
    9.878

    Notes
    -----
    The result is the best that a deterministic search found, from 5/3, 9/7 and other starts. It
    warns if such a design loses to a stock wavelet on a part of the data that it has not seen.
    """
    check_count("steps", steps, 2, _MOST_STEPS)
    check_count("moments", moments, 0, steps)
    if moments % 2:
        raise SymbwtError(f"symmetric steps give an even number of moments, not {moments}")
    found = measure(data, 2 * steps + 2, levels, hold_out=True)
    with task("Fitting lifting steps"):
        ladder = _best(found.whole, steps, moments)
        held_out = _trial(found.split, steps, moments) if found.split else None
    remedy = "; give more data, or use that wavelet"
    if not found.is_model and steps > moments and (message := doubt(held_out, remedy)):
        warn(f"{found.source}: {message}")
    return LiftingScheme(
        f"a symmetric bank of {steps} steps and {moments} moments",
        "short",
        *ladder,
        error=0.0,
        gain=found.whole.gain(ladder, found.source),
        source=found.source,
        levels=int(levels),
        held_out=held_out,
        _measured=found,
    )


@dataclass(frozen=True)
class _Family:
    """Symmetric steps from the channel `first`, with a row of coefficients for each bank."""

    spectrum: Spectrum
    first: int
    moments: int

    def filters(self, points: FloatArray) -> FloatArray:
        *_, rows = channel_filters(symmetric_steps(list(points.T), self.first), (len(points),))
        return rows

    def gains(self, points: FloatArray) -> tuple[FloatArray, FloatArray]:
        count, size = points.shape
        offsets = _DIFFERENCE_STEP * np.vstack([np.zeros(size), np.eye(size), -np.eye(size)])
        probes = (points[:, None] + offsets).reshape(-1, size)
        values = self.spectrum.log_gains(self.filters(probes)).reshape(count, -1)
        ahead, behind = np.split(values[:, 1:], 2, axis=1)
        return values[:, 0], (ahead - behind) / (2 * _DIFFERENCE_STEP)

    def with_moments(self, points: FloatArray) -> tuple[FloatArray, FloatArray, np.ndarray]:
        """The stable banks with the moments, as a `Constraint`."""
        project = zero_set(self._equations, 1e-14, enough=1e-14, steps=20, longest=1, flat=1e-15)
        points, tangents, arrived = project(points)
        largest = growth(symmetric_steps(list(points.T), self.first), (len(points),))
        # Gain alone would let coefficients run off to infinity, where they cancel each other.
        return points, tangents, arrived & (largest <= STABLE_GROWTH)

    def _equations(self, points: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The misses are affine in each coefficient, so whole differences are exact slopes."""
        count, size = points.shape
        probes = (points[:, None] + np.eye(size + 1, size)).reshape(-1, size)
        values = self._misses(probes).reshape(count, size + 1, self.moments)
        return values[:, -1], (values[:, :-1] - values[:, -1:]).mT

    def _misses(self, points: FloatArray) -> FloatArray:
        """The even moments of each filter about its centre; symmetry gives the odd ones."""
        low, high = self.filters(points).swapaxes(0, 1)
        half, powers = low.shape[1] // 2, np.arange(0, self.moments, 2)
        positions = np.arange(1 - half, half + 1)[:, None]
        at_pi = low @ alternated(((positions / half) ** powers).T).T
        return np.hstack([at_pi, high @ ((positions - 1) / half) ** powers])

    def maximum(self, steps: int) -> tuple[float, Ladder | None]:
        starts = _starts(steps, self.first)
        ascents = Ascents(self.gains, self.with_moments, starts).advance(25, 1e-9)
        ascents.keep(6).advance(200, 1e-13)
        best = ascents.points[np.argmax(ascents.values)]
        total = self.filters(best[None])[0, 0].sum()
        if not np.isfinite(ascents.values.max()) or not total:
            return -np.inf, None
        ladder = symmetric_ladder(best.tolist(), float(np.sqrt(2) / total), self.first)
        return float(ascents.values.max()), ladder


def _starts(steps: int, first: int) -> FloatArray:
    """5/3 and 9/7 wherever they fit among idle steps, then points scattered round them."""
    known = [
        np.pad(values, (before, steps - len(values) - before))
        for values in (cdf.five_three(1)[0], cdf.nine_seven(1)[0])
        for before in range(1 - first, steps - len(values) + 1, 2)
    ] or [np.zeros(steps)]
    noise = np.random.default_rng(0).normal(size=(_RANDOM_STARTS, steps))
    spreads = np.geomspace(0.05, 1, _RANDOM_STARTS)[:, None]
    return np.vstack([known, np.resize(known, noise.shape) + spreads * noise])


def _best(spectrum: Spectrum, steps: int, moments: int) -> Ladder:
    """Of the banks that start with a predict and those that start with an update."""
    maxima = [_Family(spectrum, first, moments).maximum(steps) for first in (1, 0)]
    ladder = max(maxima, key=lambda maximum: round(maximum[0], 10))[1]
    if ladder is None:
        raise SymbwtError(
            f"no stable bank of {steps} steps with {moments} moments was found; "
            "ask for fewer moments or more steps"
        )
    return ladder


def _trial(split: Split[Spectrum], steps: int, moments: int) -> HeldOut:
    """Design on one part, and judge on the rest beside every stock bank that is no longer."""
    banks = [FilterBank.of(name) for name in pywt.wavelist(kind="discrete")]
    rivals = {
        bank.name: float(np.exp(split.held_out.log_gains(bank.analysis[None])[0]))
        for bank in banks
        if bank.analysis.shape[1] <= 2 * steps + 2
    }
    stock = max(rivals, key=lambda name: rivals[name])
    gain = split.held_out.gain(_best(split.training, steps, moments))
    return HeldOut(split.part, gain, stock, rivals[stock])
