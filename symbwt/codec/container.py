"""The bytes of a coded image: header, alpha, range-coded bands and checksum."""

import struct
import zlib
from dataclasses import dataclass

from symbwt.codec.bank import MAX_TAPS, CodedBank
from symbwt.codec.entropy import damaged
from symbwt.codec.layout import Shape
from symbwt.core.errors import SymbwtError

MAGIC = b"\x89SBW"
VERSION = 1
SIGNATURE_LENGTH = len(MAGIC) + 1
MIN_STEP = 2.0**-4  # every pixel comes back exactly well before this
MAX_STEP = 2.0**26  # and every index is zero here

# Magic, version, file length, kind, height, width, step, number of angles.
_HEADER = struct.Struct(">4sBIBIIfB")
_WORD = struct.Struct(">I")
_SIXTEEN_BITS = 0x80
_MAX_LENGTH = 2**32 - 1


@dataclass(frozen=True)
class Contents:
    """What a file holds.

    `channels` is the length of the array's third axis, or 0 where it has none. With 2 or 4, the
    last channel is alpha.
    """

    shape: Shape
    channels: int
    depth: int
    step: float
    bank: CodedBank
    alpha: bytes
    stream: bytes


def colour_count(channels: int) -> int:
    return 3 if channels >= 3 else 1


def has_alpha(channels: int) -> bool:
    return channels in (2, 4)


def pack(contents: Contents) -> bytes:
    codes = contents.bank.codes
    parts = [struct.pack(f">{len(codes)}H", *codes), contents.alpha, contents.stream]
    length = _HEADER.size + sum(map(len, parts)) + _WORD.size * (1 + has_alpha(contents.channels))
    if length > _MAX_LENGTH:
        raise SymbwtError("a coded image holds at most 4 GB; lower the quality or split the image")
    if has_alpha(contents.channels):
        parts.insert(1, _WORD.pack(len(contents.alpha)))
    kind = contents.channels | _SIXTEEN_BITS * (contents.depth == 16)
    header = _HEADER.pack(MAGIC, VERSION, length, kind, *contents.shape, contents.step, len(codes))
    body = b"".join([header, *parts])
    return body + _WORD.pack(zlib.crc32(body))


def check_signature(start: bytes) -> None:
    """Refuse a foreign file or a newer version, from the first five bytes."""
    if not start:
        raise SymbwtError("the file is empty; give one that `symbwt encode` wrote")
    if not MAGIC.startswith(start[: len(MAGIC)]):
        raise SymbwtError("not a symbwt coded image; give a file that `symbwt encode` wrote")
    if len(start) > len(MAGIC) and (version := start[len(MAGIC)]) > VERSION:
        raise SymbwtError(
            f"the file has format version {version}, and this release reads up to {VERSION}; "
            "upgrade symbwt"
        )


def unpack(blob: bytes) -> Contents:
    """Check a file and take it apart. Nothing is allocated for the pixels that it claims."""
    check_signature(blob)
    if len(blob) < _HEADER.size + _WORD.size:
        raise SymbwtError("the file is truncated within its header; get a fresh copy")
    _, version, length, kind, height, width, step, count = _HEADER.unpack_from(blob)
    if len(blob) != length:
        fault = "is truncated" if len(blob) < length else "has extra bytes"
        raise SymbwtError(
            f"the file {fault} or is damaged: it has {len(blob):,} bytes and its header says "
            f"{length:,}; get a fresh copy"
        )
    end = length - _WORD.size
    if _WORD.pack(zlib.crc32(memoryview(blob)[:end])) != blob[end:]:
        raise SymbwtError("the checksum does not match, so the file is damaged; get a fresh copy")

    channels, depth = kind & ~_SIXTEEN_BITS, 16 if kind & _SIXTEEN_BITS else 8
    alpha_start = _HEADER.size + 2 * count + _WORD.size * has_alpha(channels)
    if not (
        version == VERSION
        and channels <= 4
        and min(height, width) > 0
        and MIN_STEP <= step <= MAX_STEP
        and count < MAX_TAPS // 2
        and alpha_start <= end
    ):
        raise SymbwtError("the header is damaged: a field is out of range; get a fresh copy")
    bank = CodedBank(struct.unpack_from(f">{count}H", blob, _HEADER.size))
    alpha_end = alpha_start
    if has_alpha(channels):
        alpha_end += _WORD.unpack_from(blob, alpha_start - _WORD.size)[0]
    if alpha_end > end:
        raise damaged()
    alpha, stream = blob[alpha_start:alpha_end], blob[alpha_end:end]
    return Contents((height, width), channels, depth, step, bank, alpha, stream)
