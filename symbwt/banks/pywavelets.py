"""A `pywt.Wavelet` that keeps its flags when it is copied or pickled."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pywt
from numpy.typing import ArrayLike


class _Wavelet(pywt.Wavelet):  # type: ignore[misc]
    """PyWavelets pickles and copies a wavelet's filters, but not its flags."""

    def __reduce__(self) -> tuple[Any, ...]:
        # A pickle names PyWavelets' own class, so that it opens where symbwt is not installed.
        flags = {"orthogonal": self.orthogonal, "biorthogonal": self.biorthogonal}
        return pywt.Wavelet, (self.name, self.filter_bank), (None, flags)

    def __copy__(self) -> Any:
        return flagged_wavelet(self.name, self.filter_bank, self.orthogonal)

    def __deepcopy__(self, memo: Any) -> Any:
        return self.__copy__()


def flagged_wavelet(name: str, filter_bank: Iterable[ArrayLike], orthogonal: bool) -> Any:
    """A `pywt.Wavelet` of (dec_lo, dec_hi, rec_lo, rec_hi) that reconstructs, and says so."""
    wavelet = _Wavelet(name, [np.asarray(taps).tolist() for taps in filter_bank])
    wavelet.orthogonal, wavelet.biorthogonal = orthogonal, True
    return wavelet
