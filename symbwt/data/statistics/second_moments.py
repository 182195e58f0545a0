"""The second moments of a body of data or of a model, and the gain surfaces that they define.

A band's variance is a quadratic form in its equivalent filter, whose matrix is the covariance of
the windows that it reads. So one pass over the data gives the gain of every filter, and a search
never reads the data again. The coefficients near the ends have forms of their own, the `edges`.
"""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cached_property, lru_cache

import numpy as np

from symbwt.banks.conventions import Matching
from symbwt.banks.gain import gain_of
from symbwt.banks.lattice import highpass
from symbwt.banks.tree import Tree
from symbwt.core.arrays import FloatArray
from symbwt.core.rounding import ROUNDOFF, norm
from symbwt.data.lines import Frame
from symbwt.data.models import toeplitz
from symbwt.data.statistics.band_sums import InteriorSums, coarsened
from symbwt.data.statistics.edge_sums import EdgeSums, Support
from symbwt.data.statistics.line_moments import Moments
from symbwt.data.statistics.moments import LineSums, WindowSums, window_products, window_sums
from symbwt.data.statistics.outliers import Roughest
from symbwt.data.statistics.surface import GainSurface


def stationary_windows(autocorrelation: FloatArray) -> WindowSums:
    """A model's moments, as one window's worth and scaled to unit variance."""
    scatter = toeplitz(autocorrelation / autocorrelation[0])
    # One roundoff for the scaling, and more than a power of rho is off by.
    return WindowSums(
        1, np.zeros(len(scatter)), scatter, mean_error=0.0, error=8 * ROUNDOFF * norm(scatter)
    )


class Statistics:
    """Moments by axis, for one tree. They give the exact gain of any filter that is no longer."""

    def __init__(self, tree: Tree, moments: Mapping[str, Moments], frame: Frame) -> None:
        self.tree = tree
        self.axes = tuple(moments)
        self.frame = frame
        self.blocks = [along.blocks for along in moments.values()]
        self._moments = list(moments.values())
        self._surfaces: dict[tuple[int, bool], GainSurface] = {}

    @classmethod
    def of_model(cls, tree: Tree, autocorrelation: FloatArray) -> "Statistics":
        """From the autocorrelation at lags 0 to ``tree.span - 1``."""
        blocks, interior = map(stationary_windows, (autocorrelation[: tree.size], autocorrelation))
        frame = Frame(0.0, float(np.sqrt(autocorrelation[0])))
        return cls(tree, {"rows": Moments(blocks, interior, Roughest.empty(tree))}, frame)

    @property
    def is_model(self) -> bool:
        return not self._moments[0].ends

    @property
    def has_interior(self) -> bool:
        """Whether, along every axis, some coefficient of the last stage touches no end."""
        return all(moments.interior.count for moments in self._moments)

    @property
    def varies_inside(self) -> bool:
        """Whether, along every axis, those coefficients differ. A single one does not."""
        return all(moments.interior.varies for moments in self._moments)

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

    def outlying_squares(self, lowpass: FloatArray) -> list[list[FloatArray]]:
        """By axis and band, the squared deviations of the roughest places, the largest first."""
        pair = np.pad([lowpass, highpass(lowpass)], ((0, 0), self.surface(len(lowpass)).padding))
        return [along.roughest.squares(pair, along.interior.mean) for along in self._moments]

    def block_variances(self, matrix: FloatArray) -> FloatArray:
        """The variances of a block transform's coefficients: (axes, size)."""
        return np.array([np.vecdot(matrix @ sums.covariance, matrix) for sums in self.blocks])

    def surface(self, taps: int, inner: bool = False) -> GainSurface:
        """The subband gain of filters of this length, exactly as PyWavelets would measure it.

        `inner` leaves out the coefficients that touch an end, whatever the boundary.
        """
        if (taps, inner) not in self._surfaces:
            tree = replace(self.tree, taps=taps)
            edges = [
                (axis, edge)
                for axis, moments in enumerate(self._moments)
                for edge in self._edges(moments.ends, tree, inner)
            ]
            before = self.tree.shift - tree.shift
            padding = (before, self.tree.taps - taps - before)
            self._surfaces[taps, inner] = GainSurface(tree, self._interior, edges, padding)
        return self._surfaces[taps, inner]

    def rough_surface(self, levels: int) -> GainSurface:
        """A cheap stand-in: the first stages, on lines extended once and not at every stage."""
        tree = replace(self.tree, levels=levels)
        windows = [coarsened(sums, self.tree, levels) for sums in self._extended]
        return GainSurface(tree, InteriorSums(tree, windows))

    def block_surface(self, matching: Matching, taps: int) -> GainSurface:
        """The block gain of the matched BWT matrix, which is a periodic tree on each block."""
        tree = Tree(self.tree.levels, taps, "full", "periodic")
        support = Support(tree, tree.size, [range(1)] * tree.levels)
        # PyWavelets' periodic tree is the BWT's with its input turned by the stages' shifts.
        order = np.roll(np.argsort(matching.columns), tree.shift * (tree.size - 1))
        edges = [EdgeSums(support, LineSums.standing_for(sums).part(order)) for sums in self.blocks]
        return GainSurface(tree, None, list(enumerate(edges)))

    @cached_property
    def _interior(self) -> InteriorSums | None:
        windows = [moments.interior for moments in self._moments]
        return InteriorSums(self.tree, windows) if any(sums.count for sums in windows) else None

    def _edges(self, ends: Mapping[int, LineSums], tree: Tree, inner: bool) -> list[EdgeSums]:
        merged: dict[tuple[bytes, ...], tuple[Support, LineSums]] = {}
        for length, lines in ends.items():
            for support in _supports(self.tree, tree, length, inner):
                part = lines.part(support.samples).shortened(2)
                merged[support.key] = (
                    support,
                    merged[support.key][1] + part if support.key in merged else part,
                )
        return [EdgeSums(support, part) for support, part in merged.values()]

    @cached_property
    def _extended(self) -> list[WindowSums]:
        return [
            sum(
                (sums for ends in moments.ends.values() for sums in self._beyond(ends)),
                moments.interior,
            )
            for moments in self._moments
        ]

    def _beyond(self, ends: LineSums) -> Iterator[WindowSums]:
        """The sums over the windows that reach past an end of a line."""
        tree, length = self.tree, len(ends.mean)
        inside, stop = tree.interior(length), tree.lengths(length)[-1]
        # Only the last stage has this many extra outputs, and a dyadic tree gives it little weight.
        trim = (stop - length // tree.size) // 2 if tree.kind == "dyadic" else 0
        sides = ((trim, inside.start), (inside.stop, stop - trim))
        for first, last in sides if inside else ((trim, stop - trim),):
            if first < last and tree.boundary != "interior":
                positions = np.arange(
                    tree.window_start(first), tree.window_start(last - 1) + tree.span
                )
                tile = ends.part(tree.extend(positions, length))
                sums = window_sums(tile.mean[None], tree.size, tree.span)
                scatter = ends.count * sums.scatter
                if len(tile.rows):
                    scatter += window_products(tile.rows, tree.size, tree.span)[1]
                yield WindowSums(ends.count * sums.count, sums.mean, scatter)


@lru_cache(maxsize=64)
def _supports(interior: Tree, tree: Tree, length: int, inner: bool) -> list[Support]:
    """What the interior's windows leave of a line: its head and its tail, or else all of it."""
    inside, levels = interior.interior(length), range(1, tree.levels + 1)
    counted = [tree.counted(length, level, inner) for level in levels]
    spans = [(counted[level - 1], interior.owned(inside, level)) for level in levels]
    heads = [range(whole.start, taken.start) for whole, taken in spans]
    tails = [range(taken.stop, whole.stop) for whole, taken in spans]
    return [
        Support(tree, length, chosen)
        for chosen in ((heads, tails) if inside else (counted,))
        if any(outputs for level, outputs in enumerate(chosen, 1) if tree.final_bands(level))
    ]
