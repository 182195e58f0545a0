"""One image under one bank, ready to be coded at any step."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from symbwt.codec.alpha import encode_alpha
from symbwt.codec.bank import CodedBank
from symbwt.codec.channels import Channel, code_channels, quantise_channel, synthesise_channel
from symbwt.codec.container import MAX_STEP, MIN_STEP, Contents, colour_count, has_alpha, pack
from symbwt.codec.entropy import Writer
from symbwt.codec.layout import Shape
from symbwt.codec.pyramid import Transform
from symbwt.codec.quality import psnr
from symbwt.core.arrays import real_array
from symbwt.core.errors import SymbwtError


@dataclass(frozen=True)
class Picture:
    """Checked pixels: the colours (height, width, 1 or 3), and the alpha already coded."""

    colours: NDArray[Any]
    channels: int
    alpha: bytes

    @classmethod
    def of(cls, pixels: ArrayLike) -> "Picture":
        if getattr(pixels, "mode", None) in ("P", "PA", "CMYK", "YCbCr", "HSV", "LAB"):
            raise SymbwtError("this Pillow image is not grey or RGB; use its .convert('RGB') first")
        array = real_array(pixels, "pixels")
        if array.dtype.kind != "u" or array.itemsize > 2:
            raise SymbwtError(
                f"pixels must be uint8 or uint16, not {array.dtype.name}; scale and convert them"
            )
        if array.ndim < 2 or array.shape[2:] not in [(), (1,), (2,), (3,), (4,)] or not array.size:
            raise SymbwtError(
                f"pixels of shape {array.shape} are no image; give H×W, or H×W×1, 2, 3 or 4"
            )
        channels = array.shape[2] if array.ndim == 3 else 0
        array = np.atleast_3d(array).astype(f"u{array.itemsize}", copy=False)
        alpha = encode_alpha(array[..., -1]) if has_alpha(channels) else b""
        return cls(array[..., : colour_count(channels)], channels, alpha)

    @property
    def shape(self) -> Shape:
        return self.colours.shape[0], self.colours.shape[1]

    @property
    def area(self) -> int:
        return self.shape[0] * self.shape[1]

    @property
    def depth(self) -> int:
        return 8 * self.colours.itemsize

    @property
    def peak(self) -> int:
        return (1 << self.depth) - 1


def storable_step(step: float) -> float:
    """The nearest step that a header can hold."""
    return float(np.float32(min(max(step, MIN_STEP), MAX_STEP)))


class Compressor:
    """Holds the transformed image, which a search for the step uses many times."""

    def __init__(self, picture: Picture, bank: CodedBank) -> None:
        self.picture = picture
        self.bank = bank
        self._transform = Transform(bank.lowpass(), picture.shape, picture.depth)
        self._pyramids = self._transform.analyse(picture.colours)
        self._step = 0.0
        self._channels: list[Channel] = []
        self._last_blob = 0.0, b""  # a search mostly ends on the step that it then asks for

    def _quantised(self, step: float) -> list[Channel]:
        if step != self._step:
            self._channels.clear()  # first, so that two sets are never held
            self._channels += (
                quantise_channel(p, self.picture.shape, step) for p in self._pyramids
            )
            self._step = step
        return self._channels

    def blob(self, step: float) -> bytes:
        """The file at a storable step."""
        if step != self._last_blob[0]:
            picture, writer = self.picture, Writer()
            code_channels(writer, self._quantised(step), picture.shape)
            fields = picture.shape, picture.channels, picture.depth, step, self.bank, picture.alpha
            self._last_blob = step, pack(Contents(*fields, writer.to_bytes()))
        return self._last_blob[1]

    def psnr(self, step: float) -> float:
        """The PSNR of the colours that this file decodes to."""
        planes = [synthesise_channel(c, self._transform, step) for c in self._quantised(step)]
        return psnr(self.picture.colours, self._transform.to_pixels(planes, reduce=0))
