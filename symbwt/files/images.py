"""Images as pixels."""

import io
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from symbwt.files.atomic import write_file
from symbwt.files.options import DEFAULTS, ReadOptions
from symbwt.files.paths import PathLike, as_path


def read_pixels(path: PathLike, options: ReadOptions = DEFAULTS) -> NDArray[Any]:
    if as_path(path).suffix.lower() in (".tif", ".tiff"):
        import tifffile

        pixels = tifffile.imread(path)
        return pixels[..., 0] if pixels.shape[2:] == (2,) else pixels
    from PIL import Image

    with Image.open(path) as image:
        return np.array(image.convert({"1": "L", "P": "RGB"}.get(image.mode, image.mode)))


def is_bilevel(pixels: NDArray[Any]) -> bool:
    return pixels.ndim == 2 and pixels.dtype == np.uint8 and bool(np.isin(pixels, (0, 255)).all())


def write_pixels(path: PathLike, pixels: NDArray[Any], *, inputs: Iterable[PathLike] = ()) -> None:
    from PIL import Image

    stream = io.BytesIO()
    Image.fromarray(pixels).save(stream, Image.registered_extensions()[as_path(path).suffix])
    write_file(path, stream.getvalue(), inputs=inputs)
