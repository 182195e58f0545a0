"""Orthogonal filter pairs: from lattice angles to taps, and back.

The polyphase matrix of every orthogonal pair of 2K taps is a product of K rotations, with a delay
between each two. So any angles give an orthogonal bank, and a search over them has no constraint.
If they sum to π/4 the high-pass filter stops a constant, which is one vanishing moment. The last
angle is always chosen so, and K - 1 are free. Undoing the rotations one by one gives them back.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from symbwt.banks.bank import as_lowpass
from symbwt.core.arrays import FloatArray, finite_array
from symbwt.core.errors import SymbwtError, warn
from symbwt.generated import bwt4, bwt8, stage

_CLOSED_FORMS = {1: bwt4.lowpass, 3: bwt8.lowpass}

# How far taps may lie from the lattice: silently, and at all.
_EXACT = 1e-9
_ROUNDED = 1e-2
_PRINTED = 1e-4


def warn_unless_orthogonal(lowpass: FloatArray, consequence: str) -> None:
    """Taps that were rounded to four decimals pass."""
    peak = float(np.abs(lowpass).max()) or 1.0
    products = np.correlate(lowpass / peak, lowpass / peak, "full")[len(lowpass) - 1 :: 2]
    length, tolerance = peak * float(products[0]) ** 0.5, _PRINTED * len(lowpass) ** 0.5
    overlap = np.abs(products[1:]).max(initial=0) / (products[0] or 1)
    if overlap > tolerance:
        warn(
            f"the taps are not orthogonal (their even shifts overlap by {overlap:.2g}), so "
            f"{consequence}; check them with `symbwt validate`"
        )
    elif abs(length - 1) > tolerance:
        warn(
            f"the taps sum to {lowpass.sum():.4g} and have norm {length:.4g}, so they are not "
            "orthonormal; scale them to sum to sqrt(2)"
        )


def highpass(lowpass: FloatArray) -> FloatArray:
    """The alternating flip g[k] = (-1)^k h[L-1-k], along the last axis."""
    flipped = np.array(lowpass[..., ::-1])
    flipped[..., 1::2] *= -1
    return flipped


def wrap(angles: ArrayLike, period: float = np.pi) -> FloatArray:
    """Angles in [0, period). One that falls short of the period by rounding alone becomes 0."""
    wrapped = np.mod(np.asarray(angles, dtype=np.float64), period)
    return np.where(period - wrapped < 1e-14, 0.0, wrapped)


def alpha_of(angles: ArrayLike) -> float:
    """The parameter α, in [0, 2π), of a four-tap bank."""
    return float(wrap(bwt4.phases_of(angles), 2 * np.pi)[0])


def lattice_filter(angles: ArrayLike) -> FloatArray:
    """The 2K low-pass taps of K - 1 free lattice angles.

    The bank is orthogonal, and its taps sum to √2, whatever the angles. Leading axes broadcast.

    >>> lattice_filter([np.pi / 3]).round(4)  # db2
    array([ 0.483 ,  0.8365,  0.2241, -0.1294])
    """
    free = np.atleast_1d(finite_array(angles, "angles"))
    if closed_form := _CLOSED_FORMS.get(free.shape[-1]):
        return closed_form(free)
    return _chain(free)


def lattice_jacobian(angles: ArrayLike) -> FloatArray:
    """The derivatives of `lattice_filter`: entry [..., k, j] is that of tap k in angle j."""
    free = np.asarray(angles, dtype=np.float64)
    every = np.concatenate([free, stage.closing_angle(free.sum(-1))[..., None]], axis=-1)
    count, (cosines, sines) = every.shape[-1], stage.rotate(-every[..., None, None], 1, 0)
    turns, quarter_turn = cosines + 1j * sines, complex(*stage.slope(-1, 0))
    # As even + i·odd, a stage is one product. Row k is the slope in angle k, the last the filter.
    pairs = np.zeros((*free.shape[:-1], count + 1, count), complex)
    pairs[..., -1, 0] = 1
    for k in reversed(range(count)):
        live = pairs[..., k + 1 :, : count - k]
        live.imag[..., 1:], live.imag[..., 0] = live.imag[..., :-1], 0
        live *= turns[..., k, :, :]
        pairs[..., k, :] = quarter_turn * pairs[..., -1, :]
    slopes = pairs.view(np.float64)[..., :-1, :]
    # Each free angle also lowers the closing angle, which is the last.
    return np.swapaxes(slopes[..., :-1, :] - slopes[..., -1:, :], -1, -2)


def lattice_pullback(free: FloatArray) -> tuple[FloatArray, Callable[[FloatArray], FloatArray]]:
    """The filter of each row of angles, and the chain rule from its taps back to the angles.

    For long filters this is many times cheaper than a product with `lattice_jacobian`.
    """
    angles = np.column_stack([stage.closing_angle(free.sum(axis=1)), free[:, ::-1]]).T
    count, banks = angles.shape
    turns = np.stack(stage.rotate(-angles[..., None], [1, 0], [0, 1]), axis=2)

    def tape() -> tuple[FloatArray, FloatArray]:
        # Each stage's even and odd taps, and the same memory read with the odd ones delayed.
        memory = np.zeros((count + 1, banks, 2 * count + 2))
        plain = memory.reshape(count + 1, banks, 2, -1)[..., :count]
        return plain, memory[..., : 2 * count].reshape(plain.shape)

    outputs, inputs = tape()
    inputs[0, :, 0, 0] = 1
    for k, turn in enumerate(turns):
        np.matmul(turn, inputs[k], out=outputs[k + 1])

    def pullback(slopes: FloatArray) -> FloatArray:
        by_outputs, by_inputs = tape()
        by_outputs[-1] = slopes.reshape(banks, count, 2).mT
        for k in range(count - 1, 0, -1):
            np.matmul(turns[k].mT, by_outputs[k + 1], out=by_inputs[k])
        even, odd = stage.slope(outputs[1:, :, 0], outputs[1:, :, 1])
        by_turn = np.vecdot(even, by_outputs[1:, :, 0]) + np.vecdot(odd, by_outputs[1:, :, 1])
        # The stages turn by the negated angles, and each free angle lowers the closing one.
        return np.asarray((by_turn[0] - by_turn[:0:-1]).T)

    return outputs[-1].mT.reshape(banks, -1), pullback


def _chain(free: FloatArray) -> FloatArray:
    angles = np.concatenate([free, stage.closing_angle(free.sum(-1))[..., None]], axis=-1)
    count = angles.shape[-1]
    taps = np.zeros((*free.shape[:-1], 2 * count))
    even, odd = taps[..., 0::2], taps[..., 1::2]
    even[..., 0] = 1
    # A row of the polyphase matrix meets each rotation from the left: last angle first, negated.
    for length, k in enumerate(reversed(range(count)), start=1):
        odd[..., 1:length], odd[..., 0] = odd[..., : length - 1].copy(), 0
        even[..., :length], odd[..., :length] = stage.rotate(
            -angles[..., k, None], even[..., :length], odd[..., :length]
        )
    return taps


def lattice_angles(lowpass: Any) -> FloatArray:
    """The free angles, each in [0, π), whose `lattice_filter` is `lowpass`.

    >>> (lattice_angles("db2") / np.pi).round(6)
    array([0.333333])

    Taps that were rounded give the angles of the nearest lattice filter, with a warning. Where
    the outer taps are zero, many angles give the same filter, and this returns one set of them.
    """
    taps = as_lowpass(lowpass, "the lattice")
    if abs(taps.sum() - np.sqrt(2)) > _ROUNDED * len(taps) ** 0.5:
        if (leak := abs(highpass(taps).sum())) > 10 * _ROUNDED * np.linalg.norm(taps):
            raise SymbwtError(
                f"the high-pass taps sum to {leak:.2g}, so there is no vanishing moment, and every "
                "bank of the lattice has one; subband_transform and lifting_scheme take any "
                "orthogonal bank"
            )
        raise SymbwtError(f"the taps sum to {taps.sum():.4g}; scale them to sum to sqrt(2)")
    angles, distance = nearest_angles(taps)
    if distance > _ROUNDED:
        raise SymbwtError(
            f"the taps are not those of an orthogonal wavelet: the nearest found is {distance:.2g} "
            "away; check them with `symbwt validate`"
        )
    if distance > _EXACT:
        warn(f"the taps are {distance:.1e} from an orthogonal filter; these are that one's angles")
    return angles


def nearest_angles(taps: FloatArray) -> tuple[FloatArray, float]:
    """Angles of a lattice filter close to any taps, and the largest difference in a tap."""
    angles = _peel(taps)
    residual = lattice_filter(angles) - taps
    for _ in range(20 if angles.size else 0):
        # Directions that barely move the taps are left alone: a step along them is not linear.
        cutoff = max(float(np.linalg.norm(residual)) ** 0.5, 1e-8)
        trial = angles - np.linalg.lstsq(lattice_jacobian(angles), residual, rcond=cutoff)[0]
        trial_residual = lattice_filter(trial) - taps
        if trial_residual @ trial_residual >= residual @ residual:
            break
        angles, residual = trial, trial_residual
    return wrap(angles), float(np.abs(residual).max())


def _peel(taps: FloatArray) -> FloatArray:
    """Undo the stages one by one."""
    angles = []
    while len(taps) > 2:
        angle, taps = peel_stage(_orthogonalise(taps))
        angles.append(angle)
    return np.array(angles)


def peel_stage(taps: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The angle that shortens a filter by two taps, and the shorter filter, over leading axes."""
    pairs = taps[..., 0::2] + 1j * taps[..., 1::2]
    angle = np.asarray(np.angle(pairs[..., 0] ** 2 - pairs[..., -1] ** 2) / 2)
    even, odd = stage.rotate(angle[..., None], pairs.real, pairs.imag)
    return angle, np.stack([even[..., :-1], odd[..., 1:]], axis=-1).reshape(*angle.shape, -1)


def _orthogonalise(taps: FloatArray) -> FloatArray:
    """Newton steps onto double-shift orthogonality; without them, peeling amplifies rounding."""
    length = len(taps)
    shifts, positions = np.arange(2, length, 2)[:, None], np.arange(length, 2 * length)
    for _ in range(30):
        padded = np.pad(taps, length)
        later, earlier = padded[positions + shifts], padded[positions - shifts]
        scale = np.maximum(np.linalg.norm(later + earlier, axis=1), np.finfo(float).tiny)
        residual = later @ taps / scale
        if np.abs(residual).max() < 1e-16:
            break
        taps = taps - np.linalg.lstsq((later + earlier) / scale[:, None], residual, rcond=None)[0]
    return taps
