"""A bank as lifting steps, with what can be done with them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

from symbwt import export
from symbwt.banks.bank import FilterBank
from symbwt.banks.gain import decibels
from symbwt.banks.tree import Boundary
from symbwt.core.checks import check_count
from symbwt.core.errors import SymbwtError, brief, warn
from symbwt.core.paths import PathLike
from symbwt.data.models import DEFAULT_MODEL
from symbwt.design.lifting import steps as ladders
from symbwt.design.lifting import transform as transforms
from symbwt.design.lifting.gain import Measured, measure
from symbwt.design.lifting.level import FRACTION_BITS
from symbwt.design.lifting.quantise import quantised
from symbwt.design.lifting.steps import Ladder, Output, Step
from symbwt.design.lifting.word_lengths import word_lengths
from symbwt.design.result import HeldOut

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, repr=False)
class LiftingScheme:
    """Lifting steps, as `lifting_scheme` and `design_biorthogonal` return them.

    Attributes
    ----------
    name, form : str
        What was factored, and whether the steps are the "short" or the "stable" ones.
    steps : tuple of (kind, start, coefficients)
        With ``even[i] = x[2i]`` and ``odd[i] = x[2i + 1]``, a "predict" is
        ``odd[i] += Σ coefficients[k] * even[i + start + k]``, and an "update" the reverse.
    outputs : two of (channel, shift, scale)
        The low and the high band, each ``scale * channel[i + shift]`` after the last step.
    error : float
        The largest difference in a tap from the bank that was factored or quantised.
    bits : int or None
        The binary places of the coefficients, after `quantise`.
    gain, gain_lost : float or None
        The linear coding gain of a designed or quantised scheme, and what quantising cost in dB.
    source, levels : str, int
        The data and the depth of that gain.
    held_out : HeldOut or None
        How a design fares on data that it has not seen.
    """

    name: str
    form: str
    steps: tuple[Step, ...]
    outputs: tuple[Output, Output]
    error: float
    bits: int | None = None
    gain: float | None = None
    gain_lost: float | None = None
    source: str = ""
    levels: int = 5
    held_out: HeldOut | None = None
    # The taps as the user gave them, which may be exact.
    _given: tuple[tuple[Any, ...], ...] = field(default=(), compare=False)
    # The data of `gain`, as far as a gain depends on them.
    _measured: Measured | None = field(default=None, compare=False)

    @property
    def bank(self) -> FilterBank:
        """The bank that the steps add up to."""
        filters = ladders.band_filters(ladder_of(self))
        return FilterBank(filters[:2], filters[2:], self.name)

    @property
    def scales(self) -> tuple[float, float]:
        """Of the low and the high band. The integer transform leaves them out."""
        return self.outputs[0].scale, self.outputs[1].scale

    @property
    def multiplications(self) -> float:
        """For each sample of one level, scales included."""
        return ladders.multiplications(ladder_of(self)) / 2

    @property
    def largest(self) -> float:
        """The largest magnitude of a step's coefficient."""
        return max((abs(x) for step in self.steps for x in step.coefficients), default=0.0)

    @property
    def growth(self) -> float:
        """The most that the steps amplify white noise on the way. Up to 4 counts as stable."""
        return float(ladders.growth(self.steps))

    @property
    def leak(self) -> float:
        """The high band's response at zero frequency, as a share of the low band's."""
        low, high = np.abs(ladders.band_filters(ladder_of(self))[:2].sum(axis=1))
        return float(high / max(low, 1e-16 * high))

    def transform(
        self, x: ArrayLike, levels: int = 3, integer: bool = False, boundary: Boundary | None = None
    ) -> list[Any]:
        """The bands of a signal or an image, listed as by `pywt.wavedec` or `pywt.wavedec2`.

        In floating point they equal PyWavelets' in the mode "periodization". With `integer`, each
        step is rounded and the scales are left out. That maps integers to as many integers, exactly
        reversibly: int64, or Python's own where they do not fit.

        `boundary` is "periodic", or "symmetric" for a symmetric bank. The latter is the default
        for integers when the steps are symmetric, which makes "5/3" that of JPEG 2000.

        >>> from symbwt.design.lifting.factor import lifting_scheme
        >>> lifting_scheme("5/3").transform([3, 7, 1, 8, 2], levels=1, integer=True)
        [array([6, 4, 6]), array([5, 7])]
        """
        return transforms.transform(ladder_of(self), x, levels, integer, boundary)

    def inverse(
        self, bands: Sequence[Any], integer: bool | None = None, boundary: Boundary | None = None
    ) -> NDArray[Any]:
        """The samples again. The list that `transform` gave remembers its options and its shape.

        Any other list needs the same options. In floating point with periodic ends, an odd side
        then comes back one sample longer, as from `pywt.waverec`.
        """
        return transforms.inverse(ladder_of(self), bands, integer, boundary)

    def coding_gain(self, data: Any = None, levels: int = 5) -> float:
        """The linear gain of the dyadic tree, each band weighted by its synthesis norm.

        `data` is as for `design`; the default is AR(1) with ρ = 0.95.
        """
        return cast(float, with_gain(self, data, levels).gain)

    def quantise(self, bits: int, data: Any = None, levels: int | None = None) -> LiftingScheme:
        """The nearby scheme of most `coding_gain` whose coefficients have `bits` binary places.

        Each lies within ``2 / 2**bits`` of its rounded value. The gain is at least that of
        rounding, and may exceed this scheme's. Reconstruction stays exact, but vanishing moments
        do not: see `leak`. The `data` and the `levels` default to those of the scheme's own `gain`,
        or else to AR(1) with ρ = 0.95 over five levels.
        """
        check_count("bits", bits, 0, FRACTION_BITS)
        levels = self.levels if levels is None else levels
        found, before = self._measured, ladder_of(self)
        if data is not None or found is None or levels != self.levels:
            if data is None and found and found.source != str(DEFAULT_MODEL):
                warn(f"other levels need the data again; quantising for {DEFAULT_MODEL} instead")
            found = measure(data, _taps(self), levels)
        after = quantised(before, int(bits), found.whole)
        gain = found.whole.gain(after, found.source)
        return replace(
            self,
            steps=after.steps,
            error=ladders.filter_distance(*map(ladders.band_filters, (before, after))),
            bits=int(bits),
            gain=gain,
            gain_lost=decibels(found.whole.gain(before) / gain),
            source=found.source,
            levels=int(levels),
            held_out=None,
            _measured=found,
        )

    def word_lengths(
        self, sample_bits: int = 16, levels: int = 5, shape: int | Sequence[int] | None = None
    ) -> list[int]:
        """For each level of the integer transform, the bits of a signed word that cannot overflow.

        The samples are any signed integers of `sample_bits`, and the ends are the default ones.
        With no `shape` the bound holds for a signal of any length. Given a length, or an image's
        two sides, it holds for those, and is tighter.
        """
        check_count("sample_bits", sample_bits, 1, 64)
        check_count("levels", levels, 1, 32)
        sides = [None] if shape is None else np.ravel(shape).tolist()
        if len(sides) not in (1, 2):
            raise SymbwtError(f"shape must be a length or an image's two sides, not {brief(shape)}")
        for side in sides * (shape is not None):
            check_count("a side of shape", side, 1, 2**62)
        return word_lengths(ladder_of(self), int(sample_bits), int(levels), sides)

    def exact(self) -> Ladder | None:
        """The `steps` and `outputs` in SymPy's exact numbers, or None if the taps are not exact.

        Exact taps are those given as SymPy numbers, fractions or integers, the spline banks, 9/7,
        and Daubechies' of up to six taps.
        """
        return export.exact_ladder(ladder_of(self), self.form, self._given)

    def to_pywt(self, name: str = "symbwt") -> Any:
        """`bank` as a `pywt.Wavelet`."""
        return self.bank.to_pywt(name)

    def export(self, folder: PathLike, *, pdf: bool = False) -> list[Path]:
        """Write C, MATLAB, LaTeX and the filters, as ``symbwt lift --out`` does."""
        return export.export_scheme(self, folder, pdf)

    def to_latex(self, fragment: bool = False) -> str:
        r"""The steps and a ladder diagram, as a document or as a fragment to ``\input``."""
        return export.scheme_latex(self, fragment)

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the frequency responses of the analysis and the synthesis filters."""
        return self.bank.plot(ax)

    def _repr_markdown_(self) -> str:
        return export.scheme_markdown(self)

    def __repr__(self) -> str:
        bits = f", {self.bits} bits" * (self.bits is not None)
        gain = "" if self.gain is None else f", gain {decibels(self.gain):.4f} dB"
        return (
            f"<LiftingScheme {self.name}: {len(self.steps)} steps, {self.form}{bits}, "
            f"largest coefficient {self.largest:.4f}, error {self.error:.1e}{gain}>"
        )


def ladder_of(scheme: LiftingScheme) -> Ladder:
    return Ladder(scheme.steps, scheme.outputs)


def with_gain(scheme: LiftingScheme, data: Any, levels: int) -> LiftingScheme:
    found = measure(data, _taps(scheme), levels)
    gain = found.whole.gain(ladder_of(scheme), found.source)
    return replace(scheme, gain=gain, source=found.source, levels=int(levels))


def _taps(scheme: LiftingScheme) -> int:
    return max(2, *(last - first + 1 for first, last in ladders.spans(scheme.steps)))
