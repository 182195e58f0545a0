"""The stable factorisation of an orthogonal bank: three shears for each of its rotations.

A rotation by θ is a shear by tan(θ/2), one by sin θ, and the first again. Quarter turns only swap
the channels, so what is left is at most π/4, and no coefficient is large. The last shear of one
rotation merges with the first of the next.
"""

from collections.abc import Iterable
from decimal import Decimal
from typing import Any

import numpy as np

from symbwt.banks.lattice import highpass, lattice_filter, lattice_jacobian, nearest_angles
from symbwt.core.arrays import FloatArray
from symbwt.design.lifting.steps import Ladder, Step, step_from, with_outputs
from symbwt.generated import shears, stage

_NO_TURN = 1e-14
_MOST_POLISHES = 30
_DAMPINGS = np.logspace(-6, -15, 10)[:, None]


def rotation_angles(lowpass: FloatArray, noise: float) -> FloatArray:
    """All K angles of orthogonal taps that are known to about `noise`."""
    flipped = highpass(lowpass)
    # Without a vanishing moment the angles do not sum to π/4, and the last makes up the rest.
    spare = np.arctan2(flipped.sum(), lowpass.sum())
    if abs(np.sin(spare)) < noise * len(lowpass):
        spare = np.pi * round(spare / np.pi)
    turned = np.cos(spare) * lowpass + np.sin(spare) * flipped
    free = _polished(nearest_angles(turned)[0], turned, 2 * noise)
    return np.append(free, stage.closing_angle(free.sum()) + spare)


def _polished(angles: FloatArray, taps: FloatArray, tolerance: float) -> FloatArray:
    """Where the outer taps are tiny, the last digits lie along a curved and very flat valley."""
    residual = lattice_filter(angles) - taps
    for _ in range(_MOST_POLISHES):
        if not angles.size or np.abs(residual).max() <= tolerance:
            break
        # Steps along the valley, of several dampings, and from each a step back to its floor.
        left, sizes, right = np.linalg.svd(lattice_jacobian(angles), full_matrices=False)
        trials = angles - (residual @ left * sizes / (sizes**2 + _DAMPINGS**2)) @ right
        inverses = np.linalg.pinv(lattice_jacobian(trials), rcond=1e-8)
        trials -= (inverses @ (lattice_filter(trials) - taps)[..., None])[..., 0]
        residuals = lattice_filter(trials) - taps
        best = np.argmin(np.vecdot(residuals, residuals))
        if residuals[best] @ residuals[best] > 0.99 * residual @ residual:
            break
        angles, residual = trials[best], residuals[best]
    return angles


def lattice_ladder(angles: FloatArray, filters: FloatArray) -> Ladder:
    """The steps of the lattice with these angles, whose bank is `filters`."""
    # The lattice's two wires, each as a channel, a shift and a sign.
    upper, lower = ((position % 2, position // 2, 1) for position in (len(angles), len(angles) - 1))
    stages = []
    for angle in angles:
        turns = round(angle / (np.pi / 2))
        rest, way = angle - turns * np.pi / 2, 1 - 2 * upper[0]
        if abs(rest) > _NO_TURN:
            predict, update = shears.shears(way * upper[2] * lower[2] * rest)
            stages.append((way * (lower[1] - upper[1]), float(predict), float(update)))
        for _ in range(turns % 4):
            upper, lower = lower, (upper[0], upper[1], -upper[2])
        lower = (lower[0], lower[1] - 1, lower[2])
    steps, outputs = with_outputs(shear_steps(stages), filters)
    low, high = (output._replace(scale=float(np.sign(output.scale))) for output in outputs)
    return Ladder(steps, (low, high))


def shear_steps(stages: Iterable[tuple[int, Any, Any]]) -> list[Step]:
    """Rotations of ``even[i]`` with ``odd[i + offset]``, each as (offset, predict, update)."""
    steps: list[Step] = []
    pending: dict[int, Any] = {}
    for offset, predict, update in stages:
        pending[-offset] = pending.get(-offset, 0) + predict
        steps += [step_from(1, pending), step_from(0, {offset: update})]
        pending = {-offset: predict}
    return [*steps, step_from(1, pending)] if pending else []


def precise_lowpass(angles: FloatArray) -> Any:
    """The taps of all K angles, orthogonal to the working precision of `decimal`."""
    even, odd = np.array([Decimal(1)]), np.array([Decimal(0)])
    for place, angle in enumerate(angles[::-1]):
        if place:
            even, odd = np.array([*even, Decimal(0)]), np.array([Decimal(0), *odd])
        cosine, sine = (Decimal(x * (abs(x) > _NO_TURN)) for x in (np.cos(angle), np.sin(angle)))
        norm = (cosine**2 + sine**2).sqrt()
        even, odd = (cosine * even - sine * odd) / norm, (sine * even + cosine * odd) / norm
    return np.stack([even, odd], axis=1).ravel()
