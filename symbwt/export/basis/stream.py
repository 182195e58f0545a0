"""A tree of banks as a stream that turns each sample into one coefficient, in place.

A bank puts its low band on every other sample and its high band on those between, so a node of
depth d owns every 2^d-th sample of the stream. A bank must look ahead, and so runs late. The
quicker of two siblings is held back by the difference, which gives the whole tree one delay.
"""

from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

from symbwt.banks.transforms.packet import PacketTransform


class Pass(NamedTuple):
    """One sweep over the samples whose time is `first` modulo 2^`depth`.

    It applies a bank, by its place among the nodes, or with -1 is a delay line. `parity` is that of
    the index of its first sample, and `history` is how many samples it keeps.
    """

    bank: int
    depth: int
    first: int
    parity: int
    history: int


class Stream:
    def __init__(self, tree: PacketTransform) -> None:
        self._places = {path: place for place, path in enumerate(tree.delays)}
        self._reaches = {
            path: max(delay, len(tree.banks[path]) - 1 - delay)
            for path, delay in tree.delays.items()
        }
        self._delay = cache(self._subtree_delay)
        self.delay = self._delay("")
        self.analysis = [*self._passes("", 0, 0, False)]
        self.synthesis = [*self._passes("", 0, self.delay, True)]

    def _subtree_delay(self, path: str) -> int:
        """In the node's own samples, and the same in either direction."""
        if path not in self._reaches:
            return 0
        return self._reaches[path] + 2 * max(self._delay(path + side) for side in "LH")

    def _passes(self, path: str, first: int, lag: int, is_inverse: bool) -> Iterator[Pass]:
        """Those of a subtree whose input is `lag` of its own samples late."""
        if path not in self._reaches:
            return
        depth, reach = len(path), self._reaches[path]
        bank = Pass(self._places[path], depth, first, lag % 2, 2 * reach)
        if not is_inverse:
            yield bank
            lag += reach
        slowest = max(self._delay(path + side) for side in "LH")
        for row, side in enumerate("LH"):
            child_lag, phase = divmod(lag + row, 2)
            child_first = first + (phase << depth)
            yield from self._passes(path + side, child_first, child_lag, is_inverse)
            if wait := slowest - self._delay(path + side):
                yield Pass(-1, depth + 1, child_first, 0, wait)
        if is_inverse:
            yield bank
