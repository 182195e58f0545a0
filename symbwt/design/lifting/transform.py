"""Dyadic transforms of signals and images by lifting, with PyWavelets' order of bands."""

from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Integral
from typing import Any, get_args

import numpy as np

from symbwt.banks.tree import Boundary
from symbwt.core.arrays import finite_array, real_array
from symbwt.core.checks import check_choice, check_count
from symbwt.core.errors import SymbwtError, warn
from symbwt.design.lifting.level import Array, in_floats, in_integers, merge, narrowed, split
from symbwt.design.lifting.steps import Ladder, symmetry_of

_MOST_LEVELS = 64


class _Bands(list[Any]):
    """A plain list of bands, which also remembers the samples' shape, `integer` and `boundary`."""

    _made: tuple[tuple[int, ...], bool, str]


def boundary_for(ladder: Ladder, integer: bool, boundary: str | None) -> str:
    """Integers default to symmetric ends where the steps are symmetric, as in JPEG 2000."""
    if boundary is None:
        return "symmetric" if integer and symmetry_of(ladder) == "whole" else "periodic"
    check_choice("boundary", boundary, get_args(Boundary))
    if boundary == "symmetric" and not symmetry_of(ladder):
        raise SymbwtError(
            "symmetric ends need a symmetric bank in its short form, such as 5/3, 9/7 or "
            "bior3.3; use the boundary 'periodic'"
        )
    return boundary


@dataclass(frozen=True)
class _Level:
    ladder: Ladder
    integer: bool
    boundary: str

    @property
    def repeats_last(self) -> bool:
        """Whether an odd length gains a copy of its last sample, as it does in PyWavelets."""
        return not self.integer and self.boundary == "periodic"

    @property
    def _is_doubled(self) -> bool:
        """Steps cannot mirror between samples, so such a bank runs on the line and its image."""
        return self.boundary == "symmetric" and symmetry_of(self.ladder) == "half"

    def split(self, samples: Array) -> tuple[Array, Array]:
        length, boundary = len(samples), self.boundary
        if self.integer or (length == 1 and not self.repeats_last):
            return split(samples, self.ladder, boundary, in_integers)
        if self.repeats_last and length % 2:
            samples, length = np.concatenate([samples, samples[-1:]]), length + 1
        elif self._is_doubled:
            samples, boundary = np.concatenate([samples, samples[::-1]]), "periodic"
        low, high = split(samples, self.ladder, boundary, in_floats)
        scales = [output.scale for output in self.ladder.outputs]
        return low[: length - length // 2] * scales[0], high[: length // 2] * scales[1]

    def merge(self, low: Array, high: Array) -> Array:
        length, boundary = len(low) + len(high), self.boundary
        if self.integer or length == 1:
            return merge(low, high, self.ladder, boundary, in_integers)
        low, high = low / self.ladder.outputs[0].scale, high / self.ladder.outputs[1].scale
        if self._is_doubled:
            high = np.concatenate([high, 0 * low[len(high) :], -high[::-1]])
            low, boundary = np.concatenate([low, low[: length // 2][::-1]]), "periodic"
        return merge(low, high, self.ladder, boundary, in_floats)[:length]

    def finished(self, band: Array) -> Array:
        if self.integer:
            return narrowed(band)
        if not np.isfinite(band).all():
            raise SymbwtError("the transform overflows floating point; scale the values down")
        return np.array(band, order="C")


@np.errstate(over="ignore", invalid="ignore")
def transform(
    ladder: Ladder, x: Any, levels: int, integer: bool, boundary: str | None
) -> list[Any]:
    check_count("levels", levels, 0, _MOST_LEVELS)
    level = _Level(ladder, bool(integer), boundary_for(ladder, integer, boundary))
    low = _numbers(x, "x", integer)
    if low.ndim not in (1, 2) or not low.size:
        raise SymbwtError(
            f"the samples have shape {low.shape}; give a signal (1-D) or a grey image (2-D)"
        )
    bands = _Bands()
    bands._made = low.shape, level.integer, level.boundary
    for _ in range(levels):
        low, high = level.split(low)
        if low.ndim == 1:
            bands.append(level.finished(high))
            continue
        # JPEG 2000 also takes the columns first, which matters once steps round.
        low, vertical, horizontal, diagonal = (
            b.T for half in (low, high) for b in level.split(half.T)
        )
        bands.append(tuple(map(level.finished, (horizontal, vertical, diagonal))))
    bands.append(level.finished(low))
    bands.reverse()
    return bands


@np.errstate(over="ignore", invalid="ignore")
def inverse(
    ladder: Ladder, bands: Sequence[Any], integer: bool | None, boundary: str | None
) -> Array:
    if not isinstance(bands, list | tuple) or not bands:
        raise SymbwtError("the bands must be the list that `transform` gives")
    shape: tuple[int, ...] = ()
    if isinstance(bands, _Bands):
        options = zip(("integer", "boundary"), (integer, boundary), bands._made[1:], strict=True)
        for name, asked, made in options:
            if asked not in (None, made):
                raise SymbwtError(f"these bands were made with {name}={made!r}; invert them so")
        shape, integer, boundary = bands._made
    elif integer is None and isinstance(bands[0], np.ndarray) and bands[0].dtype.kind in "iO":
        warn("these bands hold integers, but are inverted as real ones; say integer=True or False")
    level = _Level(ladder, bool(integer), boundary_for(ladder, bool(integer), boundary))
    low = _numbers(bands[0], "band 0", level.integer)
    if low.ndim not in (1, 2) or not low.size:
        raise SymbwtError(f"band 0 has shape {low.shape}; give the list that `transform` gives")
    for place, entry in enumerate(bands[1:], 1):
        parts = entry if low.ndim == 2 and isinstance(entry, list | tuple) else [entry]
        details = [_numbers(part, f"band {place}", level.integer) for part in parts]
        if level.repeats_last and details and details[0].ndim == low.ndim:
            low = _without_copies(low, details[0].shape)
        _check_shapes(low.shape, [part.shape for part in details], place, level.repeats_last)
        if low.ndim == 2:
            horizontal, vertical, diagonal = details
            low, details = (
                level.merge(low.T, vertical.T).T,
                [level.merge(horizontal.T, diagonal.T).T],
            )
        low = level.merge(low, details[0])
    if len(shape) == low.ndim and level.repeats_last:
        low = _without_copies(low, shape)
    return level.finished(low)


def _without_copies(low: Array, shape: Sequence[int]) -> Array:
    sides = zip(low.shape, shape, strict=True)
    return low[tuple(slice(wanted if side == wanted + 1 else side) for side, wanted in sides)]


def _check_shapes(
    low: tuple[int, ...], details: list[tuple[int, ...]], place: int, are_equal: bool
) -> None:
    last = details[-1] if details else ()
    fits = len(last) == len(low) and all(
        side - other in ((0,) if are_equal else (0, 1))
        for side, other in zip(low, last, strict=True)
    )
    if not fits or (len(low) == 2 and details != [(last[0], low[1]), (low[0], last[1]), last]):
        raise SymbwtError(
            f"band {place} has the shapes {details}, which do not fit a low band of {low}; give "
            "the list that `transform` gives, with the same `integer` and `boundary`"
        )


def _numbers(values: Any, name: str, integer: bool) -> Array:
    if not integer:
        return finite_array(values, name)
    # NumPy would round a list with integers past int64 to doubles.
    kept = np.array(values, dtype=object) if isinstance(values, list | tuple) else values
    if getattr(kept, "dtype", None) == np.dtype(object):
        kept = np.asarray(kept)
        if all(map(_is_whole, kept.flat)):
            return narrowed(_as_integers(kept))
    array = real_array(values, name)
    if array.dtype.kind == "f" and np.any(finite_array(array, name) % 1):
        raise SymbwtError(f"{name} must be whole numbers for integer=True; scale and round them")
    is_huge = array.dtype.kind == "f" and np.abs(array).max(initial=0) >= np.float64(2**63)
    return narrowed(_as_integers(array) if is_huge else array)


def _is_whole(value: Any) -> bool:
    return isinstance(value, Integral) or (isinstance(value, float) and value.is_integer())


def _as_integers(array: Array) -> Array:
    return np.array([int(value) for value in array.flat], dtype=object).reshape(array.shape)
