"""Signed integers, range-coded without regard to their neighbours."""

import numpy as np

from symbwt.codec.entropy import Coder, Integers, natural_model

_FIRST_BATCH = 32
_LARGEST_BATCH = 4096


def code_integers(coder: Coder, values: Integers) -> Integers:
    """Code a 1-D array of magnitudes below 2^31, in growing batches so as to learn early."""
    model = natural_model()
    folded = np.where(values > 0, 2 * values - 1, -2 * values)
    start = 0
    while start < len(folded):
        batch = folded[start : start + min(_FIRST_BATCH + start, _LARGEST_BATCH)]
        batch[:] = coder.naturals(model, np.zeros_like(batch), batch)
        start += len(batch)
    return np.where(folded & 1, (folded + 1) >> 1, -(folded >> 1))
