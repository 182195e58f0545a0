"""Whatever a user passes as data, as a lazy sequence of recordings."""

import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from symbwt.files.images import read_pixels
from symbwt.files.options import DEFAULTS, ReadOptions
from symbwt.files.tables import read_matrix
from symbwt.numeric.arrays import real_array
from symbwt.numeric.recording import Recording


class Recordings:
    def __init__(self, sources: list[Any]) -> None:
        self._sources = sources
        self.paths = tuple(source for source in sources if isinstance(source, Path))
        self.source_count = len(sources)

    def __iter__(self) -> Iterator[Recording]:
        for source in self.by_source():
            yield from source

    def by_source(self) -> Iterator[Iterator[Recording]]:
        return map(_open, self._sources)


def _open(source: Any) -> Iterator[Recording]:
    if isinstance(source, Recording):
        yield source
    elif source.suffix in (".csv", ".txt", ".npy"):
        yield Recording(str(source), read_matrix(source).squeeze())
    else:
        pixels = read_pixels(source)
        yield Recording(str(source), pixels, np.iinfo(pixels.dtype).max)


def _sources(data: Any) -> list[Any]:
    if isinstance(data, Recording):
        return [data]
    if isinstance(data, str | os.PathLike):
        return sorted(Path(data).iterdir()) if Path(data).is_dir() else [Path(data)]
    if isinstance(data, list | tuple) and isinstance(data[0], str | Path | np.ndarray | Recording):
        return [source for item in data for source in _sources(item)]
    array = real_array(data, "data")
    return [Recording("data", array[..., :3] if array.ndim == 3 else array)]


def recordings(data: Any, options: ReadOptions = DEFAULTS) -> Recordings:
    return data if isinstance(data, Recordings) else Recordings(_sources(data))


def read(path: Any, **options: Any) -> Any:
    samples = [recording[:] for recording in recordings(path, ReadOptions(**options))]
    return samples[0] if len(samples) == 1 else samples
