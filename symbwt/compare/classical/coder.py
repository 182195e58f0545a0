"""The one interface of every coder: pixels to bytes, and back."""

import zlib
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from symbwt.compare.classical.bits import DamagedStreamError, Reader, Writer
from symbwt.compare.classical.pictures import WHITE, Pixels, Shape
from symbwt.compare.classical.rate import RateControl
from symbwt.core.errors import SymbwtError
from symbwt.data.readers.images import is_bilevel

Takes = Literal["bilevel", "grey", "deep", "sequence"]

_DESCRIPTIONS: dict[Takes, str] = {
    "bilevel": "black-and-white pages",
    "grey": "8-bit grey pictures",
    "deep": "8-bit and 16-bit grey pictures",
    "sequence": "8-bit frames of one size",
}
_CHECKSUM_BYTES = 4


@dataclass(frozen=True)
class Coder:
    """An encoder and its decoder.

    Attributes
    ----------
    takes : str
        A "sequence" is a stack of frames; the rest are 2-D. A "bilevel" page holds 0 and 255.
    rate_control : callable or None
        Finds the settings that meet given rates. A lossless coder has none, and takes no setting.
    """

    name: str
    takes: Takes
    encoder: Callable[..., bytes]
    decoder: Callable[[bytes], Pixels]
    rate_control: RateControl | None = None

    def accepts(self, pixels: Pixels) -> bool:
        if self.takes == "bilevel":
            return is_bilevel(pixels)
        depths = (np.uint8, np.uint16) if self.takes == "deep" else (np.uint8,)
        return pixels.dtype in depths and pixels.ndim == (3 if self.takes == "sequence" else 2)

    def refusal(self, source: str) -> SymbwtError:
        return SymbwtError(
            f"{source}: {self.name} takes only {_DESCRIPTIONS[self.takes]}; choose another coder"
        )

    def encode(self, pixels: Pixels, *setting: float) -> bytes:
        if not self.accepts(pixels):
            raise self.refusal(f"a {pixels.dtype} array of shape {pixels.shape}")
        return self.encoder(pixels, *setting)

    def decode(self, stream: bytes) -> Pixels:
        return self.decoder(stream)


def framed(
    name: str,
    takes: Takes,
    encode: Callable[..., bytes],
    decode: Callable[..., Pixels],
    rate_control: RateControl | None = None,
    *,
    packs_pages: bool = False,
    **options: object,
) -> Coder:
    """Make a coder of a module's two functions, which both get `options`.

    The picture's shape goes before their stream and a checksum after it, about 10 bytes in all.
    With `packs_pages`, they see a bilevel page as bytes of eight pixels.
    """

    def checksum(body: bytes) -> bytes:
        # Seeded with the name, so that one coder refuses another's stream.
        return zlib.crc32(name.encode() + body).to_bytes(_CHECKSUM_BYTES)

    def encoder(pixels: Pixels, *setting: float) -> bytes:
        packed = packs_pages and is_bilevel(pixels)
        header = Writer()
        for number in (*pixels.shape, packed):
            header.number(number)
        body = bytes(header)
        if pixels.size:
            body += encode(np.packbits(pixels, axis=1) if packed else pixels, *setting, **options)
        return body + checksum(body)

    def decoder(stream: bytes) -> Pixels:
        body = stream[:-_CHECKSUM_BYTES]
        if stream[-_CHECKSUM_BYTES:] != checksum(body):
            raise DamagedStreamError(f"it fails the checksum of {name}")
        header = Reader(body)
        shape: Shape = tuple(header.number() for _ in range(3 if takes == "sequence" else 2))
        packed = header.number()
        payload = body[-(-header.position // 8) :]
        if not all(shape):
            return np.zeros(shape, np.uint8)
        if not packed:
            return decode(payload, shape, **options)
        rows = decode(payload, (shape[0], -(-shape[1] // 8)), **options)
        return np.unpackbits(rows, axis=1, count=shape[1]) * np.uint8(WHITE)

    return Coder(name, takes, encoder, decoder, rate_control)
