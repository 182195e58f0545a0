"""Integer arrays of known shape, through the codec's adaptive range coder."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from symbwt.codec import entropy
from symbwt.codec.integers import code_integers
from symbwt.compare.classical.pictures import Shape


def pack(arrays: Iterable[NDArray[np.integer[Any]]]) -> bytes:
    """One stream, in which each array has a model of its own."""
    coder = entropy.Writer()
    for array in arrays:
        code_integers(coder, array.astype(np.int64).ravel())
    return coder.to_bytes()


class Unpacker:
    """Gives back the arrays of `pack`, in turn."""

    def __init__(self, stream: bytes) -> None:
        self._coder = entropy.Reader(stream)

    def array(self, shape: Shape) -> entropy.Integers:
        return code_integers(self._coder, np.zeros(shape, np.int64).ravel()).reshape(shape)
