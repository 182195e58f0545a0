"""The coding gain of a dyadic tree that need not be orthogonal.

Each band's variance is weighted by the squared norm of its synthesis filter, which is how much of
its quantisation noise reaches the output. For an orthogonal bank the weights are 1.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from symbwt.banks.gain import FLOOR_WARNING, VARIANCE_FLOOR
from symbwt.core.arrays import FloatArray
from symbwt.core.checks import check_count
from symbwt.core.errors import SymbwtError, warn
from symbwt.core.progress import tracked
from symbwt.data.lines import TILE_SAMPLES, Frame, Lines, lines_of
from symbwt.data.models import DEFAULT_MODEL, Model
from symbwt.data.readers.sources import recordings
from symbwt.design.lifting.steps import Ladder, Step, band_filters, channel_filters
from symbwt.design.trial import Split, in_words, pieces

_MOST_LEVELS = 10
_BATCH_POINTS = 1 << 17


class Spectrum:
    """Autocorrelations by axis, which give the gain of any bank that they are long enough for."""

    def __init__(self, autocorrelations: FloatArray, levels: int) -> None:
        self._levels = levels
        self._size = size = 1 << (2 * autocorrelations.shape[1] - 1).bit_length()
        one_sided = np.fft.rfft(autocorrelations / autocorrelations[:, :1], size).real
        # The frequencies between 0 and π stand for their negatives too.
        self._flat = np.r_[1, [2] * (size // 2 - 1), 1] / size
        self._densities = ((2 * one_sided - 1) * self._flat).T
        doubled = 2 * np.arange(size // 2 + 1)
        self._doubled = np.minimum(doubled, size - doubled)
        self._rates = 0.5 ** np.r_[1 : levels + 1, levels]

    def log_gains(self, filters: FloatArray) -> FloatArray:
        """Of (banks, 2, taps) low-pass and high-pass analysis filters, with determinant ±1."""
        chunks = np.array_split(filters, 1 + len(filters) * self._size // _BATCH_POINTS)
        weighted = np.concatenate([self._weighted(chunk) for chunk in chunks if len(chunk)])
        return np.asarray(-np.log(np.maximum(weighted, VARIANCE_FLOOR)).mean(axis=2) @ self._rates)

    def of_steps(self, steps: Sequence[Step], count: int, low_channel: int = 0) -> FloatArray:
        """The log gains of steps whose coefficients are arrays of `count` alternatives."""
        *_, rows = channel_filters(steps, (count,))
        return self.log_gains(rows[:, [low_channel, 1 - low_channel]])

    def gain(self, ladder: Ladder, source: str = "") -> float:
        """The linear gain. With the data's name, it warns where the gain is capped."""
        low, high = ladder.outputs
        filters = band_filters(ladder)[None, :2] / np.sqrt(abs(low.scale * high.scale))
        if source and self._weighted(filters).min() < VARIANCE_FLOOR:
            warn(f"{source}: {FLOOR_WARNING}")
        return float(np.exp(self.log_gains(filters)[0]))

    def _weighted(self, filters: FloatArray) -> FloatArray:
        """(banks, bands, axes): each band's variance times its weight, finest first."""
        # Wrapped, not cut: channels' filters may lie far apart in a longer array.
        padding = ((0, 0), (0, 0), (0, -filters.shape[-1] % self._size))
        wrapped = np.pad(filters, padding).reshape(len(filters), 2, -1, self._size).sum(axis=2)
        powers = np.abs(np.fft.rfft(wrapped)) ** 2
        # Each synthesis filter is the other band's analysis filter, with 0 and π swapped.
        norms = self._through_tree(powers[:, ::-1, ::-1], self._flat[:, None])
        return self._through_tree(powers, self._densities) * norms

    def _through_tree(self, powers: FloatArray, densities: FloatArray) -> FloatArray:
        passed, bands = np.ones_like(powers[:, 0]), []
        for _ in range(self._levels):
            bands.append((passed * powers[:, 1]) @ densities)
            passed, powers = passed * powers[:, 0], powers.take(self._doubled, axis=-1)
        return np.stack([*bands, passed @ densities], axis=1)


@dataclass(frozen=True)
class Measured:
    """The spectrum of all the data; and those of a part to design on and of the rest."""

    source: str
    whole: Spectrum
    is_model: bool = False
    split: Split[Spectrum] | None = None


def measure(
    data: Any, taps: int, levels: int, hold_out: bool = False, axis: str = "both"
) -> Measured:
    """Read data once, or take a model's autocorrelation, for banks of at most `taps` taps."""
    check_count("levels", levels, 1, _MOST_LEVELS)
    lags = (taps - 1) * (2**levels - 1) + 1
    data = DEFAULT_MODEL if data is None else data
    if isinstance(data, Model):
        return Measured(str(data), Spectrum(data.autocorrelation(lags)[None], levels), True)
    sources, least = recordings(data), 2 ** (levels + 1)
    whole, training, held_out = (_Sums(lags) for _ in range(3))
    names, rules, frame = [], set(), None
    for index, source in enumerate(tracked(sources.by_source(), "Reading", sources.source_count)):
        for recording in source:
            if min(recording.shape) < least:
                raise SymbwtError(
                    f"{recording.name}: too few samples ({min(recording.shape)}) for {levels} "
                    f"levels; give at least {least}, or use fewer levels"
                )
            names.append(recording.name)
            frame = frame or Frame.of(recording)
            for lines in lines_of(recording, axis, frame, least):
                whole.add(lines)
                for piece in pieces(lines, index, sources.source_count) * hold_out:
                    rules.add(piece.rule)
                    if piece.lines.length >= least:
                        (held_out if piece.is_held_out else training).add(piece.lines)
    if not names:
        raise SymbwtError("there is no data; give an image, a signal or a model")
    name = names[0] + f" and {len(names) - 1} more" * (len(names) > 1)
    if (spectrum := whole.spectrum(levels)) is None:
        raise SymbwtError(f"{name}: is constant, so no gain is defined; give data that varies")
    first, second = training.spectrum(levels), held_out.spectrum(levels)
    split = Split(first, second, in_words(rules)) if first and second else None
    return Measured(name, spectrum, False, split)


class _Sums:
    """By axis, the products of mirrored lines at each lag. A mirror puts no jump at an end."""

    def __init__(self, lags: int) -> None:
        self._lags = np.arange(lags)
        # The number of samples, their sum, then the products.
        self._totals: dict[str, FloatArray] = defaultdict(lambda: np.zeros(2 + lags))

    def add(self, lines: Lines) -> None:
        for tile in _tiles(lines):
            spectra = np.fft.rfft(np.hstack([tile, tile[:, ::-1]]))
            products = np.fft.irfft(np.sum(np.abs(spectra) ** 2, axis=0)) / 2
            self._totals[lines.axis] += np.r_[
                tile.size, tile.sum(), products[self._lags % len(products)]
            ]

    def spectrum(self, levels: int) -> Spectrum | None:
        """None if nothing varies."""
        if not self._totals:
            return None
        means = np.array([totals[1:] / totals[0] for totals in self._totals.values()])
        covariances = means[:, 1:] - means[:, :1] ** 2
        varies = np.all(covariances[:, 0] > VARIANCE_FLOOR * means[:, 1])
        return Spectrum(covariances, levels) if varies else None


def _tiles(lines: Lines) -> Iterator[FloatArray]:
    cuts = np.linspace(0, lines.length, 2 + lines.length // (4 * TILE_SAMPLES)).astype(int).tolist()
    for group in lines.groups(lines.length):
        yield from map(group.read, cuts, cuts[1:])
