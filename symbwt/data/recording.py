"""One signal or image, converted to float64 a window at a time."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from symbwt.core.arrays import FloatArray

# ITU-R BT.601. Whole numbers keep the sum exact, so grey saved as RGB reads as the same bits.
_LUMA_THOUSANDTHS = np.array([299.0, 587.0, 114.0])
LUMA_WEIGHTS = _LUMA_THOUSANDTHS / 1000
_BAND_SAMPLES = 1 << 20


@dataclass(frozen=True, eq=False)
class Recording:
    """A signal (1-D) or an image (2-D), kept in its stored dtype so that a large one stays small.

    Attributes
    ----------
    name : str
        Where it came from, for messages: a file, with its page, channel or column.
    stored : ndarray
        Shape (n,), (height, width), or (height, width, 3) for RGB. Never changed.
    full_scale : float
        The stored value that reads as 1.
    rate : float or None
        A signal's sampling rate in Hz, where its file states one.
    """

    name: str
    stored: NDArray[Any]
    full_scale: float = 1.0
    rate: float | None = None

    @property
    def shape(self) -> tuple[int, ...]:
        """(n,) for a signal and (height, width) for an image."""
        return tuple(self.stored.shape[:2])

    def __getitem__(self, window: slice | tuple[slice, slice]) -> FloatArray:
        """A fresh float64 copy of the samples in `window`; luma for a colour image."""
        samples: FloatArray = self.stored[window].astype(np.float64)
        if samples.ndim == 3:
            samples = samples @ _LUMA_THOUSANDTHS
        samples /= self.full_scale * (1000 if self.stored.ndim == 3 else 1)
        return samples

    def bands(self) -> Iterator[slice]:
        """Windows of about a million samples that cover the first axis."""
        step = max(1, _BAND_SAMPLES // math.prod(self.shape[1:]))
        return (slice(start, start + step) for start in range(0, self.shape[0], step))

    def samples(self) -> FloatArray:
        """Every sample, as a fresh float64 array."""
        samples = np.empty(self.shape)
        for band in self.bands():
            samples[band] = self[band]
        return samples
