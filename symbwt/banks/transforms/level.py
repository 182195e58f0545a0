"""One level of a subband transform, worked through in strips that stay in the cache.

A signal has one stage and M bands, from low to high. An image has a stage for its columns and one
for its rows, and its bands in the reading order of an M×M cell: the second is band 1 of the rows.
"""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from symbwt.banks.transforms.banded import BandedMatrix, Samples


def band_shapes(shape: tuple[int, ...], period: int) -> list[tuple[int, ...]]:
    return [
        tuple(-((band - side) // period) for side, band in zip(shape, place, strict=True))
        for place in np.ndindex((period,) * len(shape))
    ]


def split_level(stages: Sequence[BandedMatrix], samples: Samples, bands: Sequence[Samples]) -> None:
    """Fill `bands` from contiguous `samples`."""
    down, *across = (stage.astype(samples.dtype) for stage in stages)
    lines = samples.reshape(len(samples), -1)
    for rows, cells in down.down(lines.__getitem__, (len(lines), lines.shape[1])):
        if across:
            cells = across[0].across(cells, np.empty_like(cells))
        for in_band, in_cells in _parts(bands, rows, cells, down.period):
            in_band[...] = in_cells


def merge_level(
    stages: Sequence[BandedMatrix],
    bands: Sequence[Samples],
    samples: Samples,
    settle: Callable[[Samples], Samples] = lambda strip: strip,
) -> None:
    """Fill contiguous `samples` from `bands`, columns first.

    `settle` may change each strip in place, before it enters a product.
    """
    down, *across = (stage.transposed().astype(samples.dtype) for stage in stages)
    lines = samples.reshape(len(samples), -1)

    def interleaved(rows: slice) -> Samples:
        cells = np.empty_like(lines[rows])
        for in_band, in_cells in _parts(bands, rows, cells, down.period):
            in_cells[...] = in_band
        return settle(cells)

    for rows, strip in down.down(interleaved, (len(lines), lines.shape[1])):
        if across:
            across[0].across(settle(strip), lines[rows])
        else:
            lines[rows] = strip


def _parts(
    bands: Sequence[Samples], rows: slice, cells: Samples, period: int
) -> Iterator[tuple[Samples, Samples]]:
    """Views of the same coefficients in each band and in `cells`, which interleaves some rows."""
    for number, band in enumerate(bands):
        row, column = divmod(number, len(bands) // period)
        part = cells[(row - rows.start) % period :: period, column::period]
        first = -((row - rows.start) // period)
        if band.ndim == 1:
            yield band[first : first + len(part)], part[:, 0]
        else:
            yield band[first : first + len(part), : part.shape[1]], part
