"""Adaptive range coding of whole arrays, with integer probabilities.

A `Writer` and a `Reader` have the same methods, and both return the values. So one function
describes a stream for both directions, and the two cannot drift apart. A reader ignores the
values that it is given, apart from their number.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from symbwt.core.errors import SymbwtError
from symbwt.core.optional import constriction

Integers = NDArray[np.integer[Any]]

_TOTAL = 1 << 24  # constriction's probabilities are multiples of 1 / _TOTAL
_RAW_BITS = 16
_SYMBOL_WEIGHT = 32
_MEMORY = 1 << 17

# Natural numbers below 2^32 fall into classes: 0, 1, 2, 3, then two to each octave.
_CLASS_BITS = np.maximum(np.arange(64) // 2 - 1, 0)
_CLASS_START = np.cumsum(1 << _CLASS_BITS) - (1 << _CLASS_BITS)


class Model:
    """Counts of the symbols seen in each context, starting from a table (contexts × symbols)."""

    def __init__(self, counts: Integers) -> None:
        self.counts = counts.astype(np.int64)
        self._ones = np.ones((counts.shape[1], 1), np.int64)  # a product sums short rows fastest

    def frequencies(self) -> NDArray[np.float32]:
        """Whole numbers that constriction takes as they are.

        It scales a row to sum to 2^24 less its length, and then adds 1 to each entry. These rows
        have that sum already, and float32 holds it exactly, so nothing is ever rounded.
        """
        free = _TOTAL - self.counts.shape[1]
        shares = self.counts * free // (self.counts @ self._ones)
        shares[:, :1] += free - shares @ self._ones
        frequencies: NDArray[np.float32] = shares.astype(np.float32)
        return frequencies

    def update(self, contexts: Integers, symbols: Integers) -> None:
        """Count a batch of symbols, after halving the counts of every context that has many."""
        if len(full := (self.counts @ self._ones > _MEMORY).nonzero()[0]):
            self.counts[full] -= self.counts[full] >> 1
        seen = np.bincount(contexts * self.counts.shape[1] + symbols, minlength=self.counts.size)
        self.counts += _SYMBOL_WEIGHT * seen.reshape(self.counts.shape)


def natural_model() -> Model:
    """A model for `Coder.naturals` that starts with a mild preference for small numbers."""
    return Model(np.maximum(16 - _CLASS_BITS, 1)[None])


class Coder:
    """What reading and writing share."""

    def __init__(self) -> None:
        stream = constriction.stream
        self._queue, self._of_size = stream.queue, stream.model.Uniform
        self._by_frequencies = stream.model.Categorical(perfect=False)
        self._by_sizes = stream.model.Uniform()

    def _categorical(self, frequencies: NDArray[np.float32], symbols: Integers) -> Integers:
        raise NotImplementedError

    def _uniform(self, sizes: Integers, values: Integers) -> Integers:
        raise NotImplementedError

    def choice(self, size: int, value: int) -> int:
        """Code one number in 0 … size - 1, with all equally likely."""
        raise NotImplementedError

    def count(self, value: int, largest: int) -> int:
        """Code one number up to about `largest`, as its bit length and then its other bits."""
        length = self.choice(largest.bit_length() + 1, value.bit_length())
        if length < 2:
            return length
        leading = 1 << (length - 1)
        return leading + self.choice(leading, value - leading)

    def symbols(self, model: Model, contexts: Integers, symbols: Integers) -> Integers:
        """Code a batch of symbols, each in its context, and then let the model learn from it."""
        if len(symbols):
            symbols = self._categorical(model.frequencies().take(contexts, axis=0), symbols)
            model.update(contexts, symbols)
        return symbols

    def bits(self, widths: Integers, values: Integers) -> Integers:
        """Code the lowest `widths` bits of each value as they are, 16 bits at a time."""
        sizes = 1 << np.minimum(widths, _RAW_BITS)
        result = values & (sizes - 1)
        some = widths.nonzero()[0]
        result[some] = self._uniform(sizes[some], result[some])
        if len(wide := (widths > _RAW_BITS).nonzero()[0]):
            result[wide] |= (
                self.bits(widths[wide] - _RAW_BITS, values[wide] >> _RAW_BITS) << _RAW_BITS
            )
        return result

    def naturals(self, model: Model, contexts: Integers, values: Integers) -> Integers:
        """Code numbers in 0 … 2^32 - 1 as a modelled class and plain bits."""
        classes = self.symbols(model, contexts, _CLASS_START.searchsorted(values, "right") - 1)
        numbers: Integers = _CLASS_START[classes] + self.bits(_CLASS_BITS[classes], values)
        return numbers


class Writer(Coder):
    def __init__(self) -> None:
        super().__init__()
        self._encoder = self._queue.RangeEncoder()

    def _categorical(self, frequencies: NDArray[np.float32], symbols: Integers) -> Integers:
        self._encoder.encode(
            symbols.astype(np.int32, copy=False), self._by_frequencies, frequencies
        )
        return symbols

    def _uniform(self, sizes: Integers, values: Integers) -> Integers:
        self._encoder.encode(values.astype(np.int32), self._by_sizes, sizes.astype(np.int32))
        return values

    def choice(self, size: int, value: int) -> int:
        self._encoder.encode(value, self._of_size(size))
        return value

    def to_bytes(self) -> bytes:
        return bytes(self._encoder.get_compressed().astype(">u4").tobytes())


class Reader(Coder):
    def __init__(self, stream: bytes) -> None:
        super().__init__()
        if len(stream) % 4:
            raise damaged()
        words = np.frombuffer(stream, ">u4").astype(np.uint32)
        self._decoder = self._queue.RangeDecoder(words)

    def _categorical(self, frequencies: NDArray[np.float32], symbols: Integers) -> Integers:
        return self._decode(self._by_frequencies, frequencies)

    def _uniform(self, sizes: Integers, values: Integers) -> Integers:
        return self._decode(self._by_sizes, sizes.astype(np.int32))

    def choice(self, size: int, value: int) -> int:
        return int(self._decode(self._of_size(size)))

    def _decode(self, *model: Any) -> Integers:
        try:
            symbols: Integers = self._decoder.decode(*model)
        except AssertionError:  # how constriction reports words that no encoder writes
            raise damaged() from None
        return symbols


def damaged() -> SymbwtError:
    return SymbwtError("the coded data is damaged; get a fresh copy of the file")
