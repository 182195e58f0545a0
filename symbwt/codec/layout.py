"""The sizes of an image's bands, and the tiles in which they are coded."""

from dataclasses import dataclass

LEVELS = 5
# The row and column of each detail band within the 2×2 cell of a stage's output.
BANDS = ((0, 1), (1, 0), (1, 1))

_TILE_AREA = 1 << 17
_TILE_WIDTH = 512

Shape = tuple[int, int]


def halved(shape: Shape, times: int = 1) -> Shape:
    """The shape of the low band after so many levels."""
    return -(-shape[0] >> times), -(-shape[1] >> times)


@dataclass(frozen=True)
class Tile:
    """The same rectangle in each of a level's three bands, which are stored at equal size.

    Attributes
    ----------
    rows, columns : slice
        Where it lies. Both start at an even index.
    shapes : list of Shape
        Its real extent in each band: a level of odd size has one high-pass line too few.
    """

    rows: slice
    columns: slice
    shapes: list[Shape]

    def in_parent(self) -> tuple[slice, slice]:
        """The same part of the image, one level coarser."""
        rows, columns = (slice(s.start // 2, (s.stop + 1) // 2) for s in (self.rows, self.columns))
        return rows, columns


def tiles(shape: Shape) -> list[Tile]:
    """The tiles, in reading order, of the level that splits an image of this shape.

    They keep the working arrays small. Those of a thin image are long, to keep their number low.
    """
    height, width = halved(shape)
    tall, wide = (1 << max(1, (side - 1).bit_length()) for side in (height, width))
    across = min(wide, max(_TILE_WIDTH, _TILE_AREA // tall))
    down = _TILE_AREA // across
    sizes = [halved((shape[0] - row, shape[1] - column)) for row, column in BANDS]
    return [
        Tile(
            slice(top, min(top + down, height)),
            slice(left, min(left + across, width)),
            [(min(rows - top, down), min(columns - left, across)) for rows, columns in sizes],
        )
        for top in range(0, height, down)
        for left in range(0, width, across)
    ]
