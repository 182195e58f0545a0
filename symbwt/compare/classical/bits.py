"""Writing and reading streams of bits, most significant bit first."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from symbwt.core.errors import SymbwtError

LONGEST_WORD = 56  # eight bytes hold this many bits at any offset
_WORDS_AT_A_TIME = 1 << 16


class DamagedStreamError(SymbwtError):
    """A decoder met something that its encoder never writes."""

    def __init__(self, cause: str) -> None:
        super().__init__(f"the stream is damaged: {cause}; encode the picture again")


class Writer:
    """Collects code words and bytes; ``bytes(writer)`` pads them with zeros to a whole byte."""

    def __init__(self) -> None:
        self._whole = bytearray()
        self._spare: NDArray[np.uint8] = np.empty(0, np.uint8)

    def words(self, values: ArrayLike, lengths: ArrayLike) -> None:
        """Append the lowest `lengths` bits of each of `values`."""
        pairs = np.broadcast_arrays(np.asarray(values, np.int64), np.asarray(lengths, np.int64))
        for start in range(0, pairs[0].size, _WORDS_AT_A_TIME):
            value, length = (part.flat[start : start + _WORDS_AT_A_TIME] for part in pairs)
            shifts = np.repeat(np.cumsum(length) - 1, length) - np.arange(length.sum())
            fresh = (np.repeat(value, length) >> shifts & 1).astype(np.uint8)
            bits = np.concatenate([self._spare, fresh])
            filled = len(bits) - len(bits) % 8
            self._whole += np.packbits(bits[:filled]).tobytes()
            self._spare = bits[filled:]

    def number(self, value: int) -> None:
        """Append a non-negative integer in the exponential Golomb code."""
        width = (int(value) + 1).bit_length()
        self.words([0, value + 1], [width - 1, width])

    def indices(self, values: ArrayLike, size: int) -> None:
        """Append integers below `size` in log2(size) bits each, as the digits of long words."""
        places, length = _digit_places(size)
        digits = np.pad(np.ravel(values), (0, -np.size(values) % len(places)))
        self.words(digits.reshape(-1, len(places)) @ places, length)

    def array(self, values: ArrayLike, dtype: DTypeLike) -> NDArray[Any]:
        """Append `values` as `dtype` from the next whole byte; return them as they will be read."""
        stored = np.asarray(values).astype(dtype)
        self._whole = bytearray(bytes(self) + stored.tobytes())
        self._spare = self._spare[:0]
        return stored

    def blob(self, content: bytes) -> None:
        """Append bytes after their count."""
        self.number(len(content))
        self.array(np.frombuffer(content, np.uint8), np.uint8)

    def __bytes__(self) -> bytes:
        return bytes(self._whole) + np.packbits(self._spare).tobytes()


class Reader:
    """Reads what a `Writer` wrote. `position` counts bits."""

    def __init__(self, stream: bytes) -> None:
        self._padded = bytes(stream) + bytes(8)
        self._end = 8 * len(stream)
        self.position = 0

    def peek(self, length: int) -> int:
        """The next `length` bits, with zeros past the end."""
        start = self.position >> 3
        window = int.from_bytes(self._padded[start : start + 8])
        return window >> (64 - (self.position & 7) - length) & ((1 << length) - 1)

    def skip(self, length: int) -> None:
        self.position += length
        if self.position > self._end:
            raise DamagedStreamError("it ends early")

    def word(self, length: int) -> int:
        value = self.peek(length)
        self.skip(length)
        return value

    def indices(self, count: int, size: int) -> NDArray[np.int64]:
        places, length = _digit_places(size)
        words = np.array([self.word(length) for _ in range(0, count, len(places))], np.int64)
        return (words[:, None] // places % size).ravel()[:count]

    def number(self) -> int:
        zeros = LONGEST_WORD - self.peek(LONGEST_WORD).bit_length()
        if zeros == LONGEST_WORD:
            raise DamagedStreamError("a count is missing")
        self.skip(zeros)
        return self.word(zeros + 1) - 1

    def array(self, shape: tuple[int, ...], dtype: DTypeLike) -> NDArray[Any]:
        self.skip(-self.position % 8)
        start = self.position // 8
        self.skip(8 * math.prod(shape) * np.dtype(dtype).itemsize)
        values = np.frombuffer(self._padded[start : self.position // 8], dtype).reshape(shape)
        if not np.isfinite(values).all():
            raise DamagedStreamError("a parameter is not a finite number")
        return values

    def blob(self) -> bytes:
        return self.array((self.number(),), np.uint8).tobytes()


def index_bits(size: int) -> float:
    """What `Writer.indices` spends on each index: a little over log2(size)."""
    places, length = _digit_places(size)
    return length / len(places)


def _digit_places(size: int) -> tuple[NDArray[np.int64], int]:
    """The place values of as many digits as fit in a word, and the word's length."""
    if not 1 <= size < 1 << LONGEST_WORD:
        raise DamagedStreamError("an alphabet has an impossible size")
    count = LONGEST_WORD // max((size - 1).bit_length(), 1)
    return size ** np.arange(count, dtype=np.int64), (size**count - 1).bit_length()
