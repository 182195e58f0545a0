"""Prefix codes, and Huffman's construction of the best one."""

import heapq
from bisect import bisect_right
from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from symbwt.compare.classical.bits import LONGEST_WORD, DamagedStreamError, Reader, Writer


class PrefixCode:
    """A code in which no word begins another. `words` maps each symbol to its bits, as text."""

    def __init__(self, words: Mapping[int, str]) -> None:
        self.words = dict(words)
        self._width = max(map(len, words.values()), default=0)
        if self._width > LONGEST_WORD:
            raise DamagedStreamError("a code word is too long")
        # Padded to one width, the streams that begin with a word form an interval of integers.
        self._intervals = sorted(
            (self._padded(word, "0"), self._padded(word, "1"), len(word), symbol)
            for symbol, word in words.items()
        )
        self._starts = [interval[0] for interval in self._intervals]

    def _padded(self, word: str, bit: str) -> int:
        return int("0" + word.ljust(self._width, bit), 2)

    def lookup(self, symbols: ArrayLike) -> np.ndarray:
        """The value and the length of each symbol's word, along a new last axis."""
        table = np.zeros((max(self.words, default=0) + 1, 2), np.int64)
        for symbol, word in self.words.items():
            table[symbol] = int("0" + word, 2), len(word)
        return table[np.asarray(symbols, np.intp)]

    def write(self, writer: Writer, symbols: ArrayLike) -> None:
        writer.words(*self.lookup(np.ravel(symbols)).T)

    def read(self, reader: Reader) -> int:
        """The next symbol."""
        ahead = reader.peek(self._width)
        place = bisect_right(self._starts, ahead)
        if place:
            _, last, length, symbol = self._intervals[place - 1]
            if ahead <= last:
                reader.skip(length)
                return symbol
        raise DamagedStreamError(f"no code word begins at bit {reader.position}")


def huffman_lengths(counts: ArrayLike) -> dict[int, int]:
    """The length of Huffman's word for each symbol that occurs. A lone symbol needs no bits.

    >>> huffman_lengths([5, 0, 2, 1])
    {0: 1, 2: 2, 3: 2}
    """
    trees = [(count, [symbol]) for symbol, count in enumerate(np.ravel(counts).tolist()) if count]
    lengths = {leaves[0]: 0 for _, leaves in trees}
    heapq.heapify(trees)
    while len(trees) > 1:
        (count, leaves), (other_count, other_leaves) = heapq.heappop(trees), heapq.heappop(trees)
        for symbol in leaves + other_leaves:
            lengths[symbol] += 1
        heapq.heappush(trees, (count + other_count, leaves + other_leaves))
    return lengths


def canonical_code(lengths: Mapping[int, int]) -> PrefixCode:
    """The code whose words count upwards, by length and then by symbol.

    >>> canonical_code({0: 1, 2: 2, 3: 2}).words
    {0: '0', 2: '10', 3: '11'}
    """
    words, value, previous = {}, 0, 0
    for length, symbol in sorted((length, symbol) for symbol, length in lengths.items()):
        value <<= length - previous
        if value >> length:
            raise DamagedStreamError("a code table has more words than its lengths allow")
        words[symbol] = f"{value:0{length}b}" if length else ""
        value, previous = value + 1, length
    return PrefixCode(words)


def write_table(writer: Writer, counts: ArrayLike) -> PrefixCode:
    """Build the Huffman code of a histogram and describe it: gaps between symbols, and lengths."""
    lengths = huffman_lengths(counts)
    writer.number(len(lengths))
    previous = -1
    for symbol, length in lengths.items():
        writer.number(symbol - previous - 1)
        writer.words(length, 6)
        previous = symbol
    return canonical_code(lengths)


def read_table(reader: Reader, alphabet: int) -> PrefixCode:
    """The code that `write_table` described, whose symbols lie below `alphabet`."""
    lengths, symbol = {}, -1
    for _ in range(reader.number()):
        symbol += reader.number() + 1
        if symbol >= alphabet:
            raise DamagedStreamError("a code table names a symbol outside its alphabet")
        lengths[symbol] = reader.word(6)
    return canonical_code(lengths)
