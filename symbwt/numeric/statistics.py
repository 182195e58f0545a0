"""The second moments of a body of data or of a model, and the gain surfaces that they define."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cached_property, lru_cache

import numpy as np

from symbwt.conventions import Matching
from symbwt.numeric.arrays import FloatArray
from symbwt.numeric.band_sums import EdgeSums, InteriorSums, Reach, coarsened
from symbwt.numeric.gain import GainSurface, gain_of
from symbwt.numeric.lines import Frame
from symbwt.numeric.models import toeplitz
from symbwt.numeric.moments import Ends, Moments, WindowSums, stack_rows, window_sums
from symbwt.numeric.tree import Tree


def stationary_windows(autocorrelation: FloatArray) -> WindowSums:
    """A model's moments, as one window's worth and scaled to unit variance."""
    return WindowSums(
        1, np.zeros(len(autocorrelation)), toeplitz(autocorrelation / autocorrelation[0])
    )


class Statistics:
    """Moments by axis, for one tree. They give the exact gain of any filter that is no longer."""

    def __init__(self, tree: Tree, moments: Mapping[str, Moments], frame: Frame) -> None:
        self.tree = tree
        self.axes = tuple(moments)
        self.frame = frame
        self.blocks = [along.blocks for along in moments.values()]
        self._moments = list(moments.values())
        self._surfaces: dict[int, GainSurface] = {}

    @classmethod
    def of_model(cls, tree: Tree, autocorrelation: FloatArray) -> "Statistics":
        """From the autocorrelation at lags 0 to ``tree.span - 1``."""
        blocks, interior = map(stationary_windows, (autocorrelation[: tree.size], autocorrelation))
        frame = Frame(0.0, float(np.sqrt(autocorrelation[0])))
        return cls(tree, {"rows": Moments(blocks, interior)}, frame)

    @property
    def is_model(self) -> bool:
        return not self._moments[0].ends

    @property
    def samples(self) -> int:
        """How many samples fell into whole blocks."""
        return min(blocks.count for blocks in self.blocks) * self.tree.size

    @property
    def looks_white(self) -> bool:
        """Whether the blocks pass a test of sphericity, at five standard deviations.

        For white noise, the KLT's log gain times the number of samples is about chi-squared.
        """
        freedom = self.tree.size * (self.tree.size + 1) / 2 - 1
        statistic = self.samples * np.log(gain_of(self.principal_variances))
        return bool(statistic < freedom + 5 * np.sqrt(2 * freedom))

    @property
    def principal_variances(self) -> FloatArray:
        """By axis, the eigenvalues of the blocks' covariance, whose gain bounds all block gains."""
        return np.array([np.linalg.eigvalsh(blocks.covariance) for blocks in self.blocks])

    def variances(self, lowpass: FloatArray) -> FloatArray:
        """The subband variances of one filter, in units of the frame: (axes, bands)."""
        return np.asarray(self.surface(len(lowpass)).variances(lowpass[None])[0])

    def gain(self, lowpass: FloatArray) -> float:
        return gain_of(self.variances(lowpass), self.tree.rates)

    def block_variances(self, matrix: FloatArray) -> FloatArray:
        """The variances of a block transform's coefficients: (axes, size)."""
        return np.array([np.vecdot(matrix @ sums.covariance, matrix) for sums in self.blocks])

    def surface(self, taps: int) -> GainSurface:
        """The subband gain of filters of this length, exactly as PyWavelets would measure it."""
        if taps not in self._surfaces:
            tree = replace(self.tree, taps=taps)
            edges = [
                (axis, edge)
                for axis, moments in enumerate(self._moments)
                for edge in self._edges(moments.ends, tree)
            ]
            before = self.tree.shift - tree.shift
            padding = (before, self.tree.taps - taps - before)
            self._surfaces[taps] = GainSurface(tree, self._interior, edges, padding)
        return self._surfaces[taps]

    def rough_surface(self, levels: int) -> GainSurface:
        """A cheap stand-in: the first stages, on lines extended once and not at every stage."""
        tree = replace(self.tree, levels=levels)
        windows = [coarsened(sums, self.tree, levels) for sums in self._extended]
        return GainSurface(tree, InteriorSums(tree, windows))

    def block_surface(self, matching: Matching, taps: int) -> GainSurface:
        """The block gain of the matched BWT matrix, which is a periodic tree on each block."""
        tree = Tree(self.tree.levels, taps, "full", "periodic")
        reach = Reach(tree, tree.size, [range(1)] * tree.levels)
        # PyWavelets' periodic tree is the BWT's with its input turned by the stages' shifts.
        order = np.roll(np.argsort(matching.columns), tree.shift * (tree.size - 1))
        edges = []
        for axis, blocks in enumerate(self.blocks):
            variances, vectors = np.linalg.eigh(blocks.covariance)
            root = (vectors * np.sqrt(np.maximum(variances, 0))).T
            edges.append((axis, EdgeSums(reach, np.pad(root[:, order], ((0, 0), (1, 0))), 1)))
        return GainSurface(tree, None, edges)

    @cached_property
    def _interior(self) -> InteriorSums | None:
        windows = [moments.interior for moments in self._moments]
        return InteriorSums(self.tree, windows) if any(sums.count for sums in windows) else None

    def _edges(self, ends: Mapping[int, Ends], tree: Tree) -> list[EdgeSums]:
        merged: dict[tuple[bytes, ...], tuple[Reach, Ends]] = {}
        for length, lines in ends.items():
            for reach in _reaches(self.tree, tree, length):
                part = Ends(lines.count, stack_rows(lines.rows[:, np.r_[0, 1 + reach.samples]]))
                merged[reach.key] = (
                    reach,
                    merged[reach.key][1] + part if reach.key in merged else part,
                )
        return [EdgeSums(reach, part.rows, part.count) for reach, part in merged.values()]

    @cached_property
    def _extended(self) -> list[WindowSums]:
        return [
            sum(
                (sums for ends in moments.ends.values() for sums in self._beyond(ends)),
                moments.interior,
            )
            for moments in self._moments
        ]

    def _beyond(self, ends: Ends) -> Iterator[WindowSums]:
        """The sums over the windows that reach past an end of a line."""
        tree, ones, lines = self.tree, ends.rows[:, 0], ends.rows[:, 1:]
        length = lines.shape[1]
        inside, stop = tree.interior(length), tree.lengths(length)[-1]
        # Only the last stage has this many extra outputs, and a dyadic tree gives it little weight.
        trim = (stop - length // tree.size) // 2 if tree.kind == "dyadic" else 0
        sides = ((trim, inside.start), (inside.stop, stop - trim))
        for first, last in sides if inside else ((trim, stop - trim),):
            if first < last:
                positions = np.arange(
                    tree.window_start(first), tree.window_start(last - 1) + tree.span
                )
                tile = lines[:, tree.extend(positions, length)]
                yield WindowSums(
                    ends.count * (last - first),
                    window_sums((ones @ tile)[None], tree.size, tree.span).sums,
                    window_sums(tile, tree.size, tree.span).products,
                )


@lru_cache(maxsize=64)
def _reaches(interior: Tree, tree: Tree, length: int) -> list[Reach]:
    """What the interior's windows leave of a line: its head and its tail, or else all of it."""
    inside, lengths = interior.interior(length), tree.lengths(length)[1:]
    owned = [interior.owned(inside, level) for level in range(1, tree.levels + 1)]
    heads = [range(taken.start) for taken in owned]
    tails = [range(taken.stop, stop) for taken, stop in zip(owned, lengths, strict=True)]
    return [
        Reach(tree, length, chosen)
        for chosen in ((heads, tails) if inside else ([range(stop) for stop in lengths],))
        if any(outputs for level, outputs in enumerate(chosen, 1) if tree.harvest(level))
    ]
