"""Small tables: target matrices and taps."""

from typing import NamedTuple

import numpy as np

from symbwt.files.options import DEFAULTS, ReadOptions
from symbwt.files.paths import PathLike, as_path
from symbwt.numeric.arrays import FloatArray


class Taps(NamedTuple):
    values: FloatArray
    decimals: int | None


def read_matrix(path: PathLike, options: ReadOptions = DEFAULTS) -> FloatArray:
    if as_path(path).suffix == ".npy":
        return np.load(path).astype(float)
    return np.loadtxt(as_path(path).read_text().replace(",", " ").splitlines(), ndmin=2)


def read_taps(path: PathLike, options: ReadOptions = DEFAULTS) -> Taps:
    words = as_path(path).read_text().replace(",", " ").split()
    return Taps(read_matrix(path).ravel(), max(len(word.partition(".")[2]) for word in words))
