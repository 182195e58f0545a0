"""One signal or image, converted to float64 a window at a time."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from symbwt.numeric.arrays import FloatArray

# ITU-R BT.601. Whole numbers keep the sum exact, so a grey image saved as RGB reads as the same bits.
_LUMA_THOUSANDTHS = np.array([299.0, 587.0, 114.0])
LUMA_WEIGHTS = _LUMA_THOUSANDTHS / 1000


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
    """

    name: str
    stored: NDArray[Any]
    full_scale: float = 1.0

    @property
    def shape(self) -> tuple[int, ...]:
        """(n,) for a signal and (height, width) for an image."""
        return tuple(self.stored.shape[:2])

    def __getitem__(self, window: slice | tuple[slice, slice]) -> FloatArray:
        """A fresh float64 copy of the samples in `window`; luma for a colour image."""
        samples: FloatArray = self.stored[window].astype(np.float64)
        if samples.ndim == 3:
            return samples @ _LUMA_THOUSANDTHS / (1000 * self.full_scale)
        samples /= self.full_scale
        return samples
