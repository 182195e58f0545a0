"""The one pass over a user's data: its moments, and those of a part that is held out."""

from collections import Counter
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, get_args

import numpy as np

from symbwt.banks.gain import faint_bands, gain_of
from symbwt.banks.tree import Tree
from symbwt.core.arrays import FloatArray
from symbwt.core.checks import check_choice
from symbwt.core.errors import SymbwtError, listed, warn
from symbwt.data.klt import klt_matrix
from symbwt.data.lines import Axis, Frame, Lines, framed_lines, lines_of
from symbwt.data.models import Model
from symbwt.data.readers.sources import Recordings, recordings
from symbwt.data.recording import Recording
from symbwt.data.statistics.line_moments import Moments
from symbwt.data.statistics.measured import measured_variances, model_variances, no_interior
from symbwt.data.statistics.moments import WindowSums
from symbwt.data.statistics.second_moments import Statistics
from symbwt.design.request import MAX_TAPS
from symbwt.design.trial import Split, in_words, pieces

_NAMES_SHOWN = 3
# Moments lose the digits of a band this much weaker than the mean, so it is measured again.
_FAINT = 1e-6


@dataclass(frozen=True, eq=False)
class Survey:
    """What one pass found. Banks of more than ``statistics.tree.taps`` taps cost another."""

    source: str
    axis: str
    statistics: Statistics
    split: Split[Statistics] | None = None
    data: Recordings | None = None
    has_images: bool = False
    model: Model | None = None

    @cached_property
    def klt(self) -> tuple[FloatArray, bool]:
        """The KLT, and whether its eigenvalues tie."""
        frame = self.statistics.frame
        return klt_matrix(self.statistics.blocks, frame.offset / frame.scale)

    def variances(self, lowpass: FloatArray) -> FloatArray:
        """The subband variances in the data's own units: (axes, bands)."""
        tree = self.statistics.tree
        if len(lowpass) <= tree.taps:
            variances = self.statistics.variances(lowpass)
            if self.data is None or not faint_bands(variances, tree.rates, _FAINT):
                return np.maximum(variances, 0) * self.statistics.frame.scale**2
        tree = replace(tree, taps=len(lowpass))
        if self.model:
            return model_variances(self.model, lowpass, tree)[None]
        measured = measured_variances(framed_lines(self.data or (), self.axis, 1), lowpass, tree)
        return np.array([measured[axis] for axis in self.statistics.axes])

    def gain(self, lowpass: FloatArray) -> float:
        return gain_of(self.variances(lowpass), self.statistics.tree.rates)


def survey(data: Any, tree: Tree, axis: str = "both", hold_out: bool = False) -> Survey:
    """Read `data` once, or take a model's moments."""
    check_choice("axis", axis, get_args(Axis))
    # The moments grow with the square of the span, and only a search needs them.
    span, tree = tree.span, replace(tree, taps=min(tree.taps, MAX_TAPS))
    if isinstance(data, Model):
        statistics = Statistics.of_model(tree, data.autocorrelation(tree.span))
        return Survey(str(data), axis, statistics, model=data)
    sources = recordings(data)
    totals = _Totals(tree, axis, hold_out, sources.source_count)
    for index, source in enumerate(sources.by_source()):
        for recording in source:
            totals.add(recording, index)
    whole = totals.statistics("whole")
    if whole is None:
        raise SymbwtError("there is no data; give an image, a signal or a model")
    if problem := _unusable(whole):
        raise SymbwtError(f"{totals.source}: {problem}")
    if totals.constant:
        warn(
            f"{listed(totals.constant, 3)}: is constant, as an unused channel is, and its level "
            "counts towards the gain; leave it out, in a file by choosing the others with --column"
        )
    if totals.longest_line < span:
        warn(
            f"{totals.source}: a tree of this size and length spans {span} samples and no line "
            "is that long, so the gain depends much on the boundary; "
            "use a smaller size or fewer taps"
        )
    return Survey(totals.source, axis, whole, totals.split(), sources, totals.has_images)


def flatness(blocks: WindowSums, where: str = "") -> str | None:
    """Why these blocks have no gain, if they have none."""
    if blocks.varies:
        return None
    return (
        f"is constant{where}, or repeats every {len(blocks.mean)} samples, so no band has any "
        "variance and no gain is defined; give data that varies"
    )


def _unusable(statistics: Statistics) -> str | None:
    tree = statistics.tree
    least = max(tree.span + -tree.span % tree.size, 2 * tree.size)
    if statistics.samples < least:
        return (
            f"too few samples: a tree of size {tree.size} with {tree.taps} taps needs {least}; "
            "give more, or use a smaller size or fewer taps"
        )
    if tree.boundary == "interior" and not statistics.has_interior:
        return no_interior(tree)
    flat = [flatness(blocks) for blocks in statistics.blocks]
    if all(flat):
        return flat[0]
    for axis, blocks in zip(statistics.axes, statistics.blocks, strict=True):
        if problem := flatness(blocks, f" along its {axis}"):
            return f"{problem}, or choose the other axis"
    if tree.boundary == "interior" and not statistics.varies_inside:
        return (
            "the coefficients of the last stage that touch no end are too few to vary, or all "
            "alike; use longer lines, a smaller size, fewer taps or another boundary"
        )
    return None


class _Totals:
    """Running moments of everything, of the training part and of the held-out part."""

    def __init__(self, tree: Tree, axis: str, hold_out: bool, sources: int) -> None:
        self._tree, self._axis, self._hold_out, self._sources = tree, axis, hold_out, sources
        self._least = max(tree.size, tree.taps)
        self._frame: Frame | None = None
        self._moments: dict[str, dict[str, Moments]] = {"whole": {}, "training": {}, "held_out": {}}
        self._kinds: Counter[str] = Counter()
        self._names: list[str] = []
        self._rules: set[str] = set()
        self.longest_line = 0
        self.constant: list[str] = []

    @property
    def has_images(self) -> bool:
        return "image" in self._kinds

    @property
    def source(self) -> str:
        if self._kinds.total() == 1:
            return self._names[0]
        kinds = " and ".join(
            f"{n} {kind}{'s' * (n > 1)}" for kind, n in sorted(self._kinds.items())
        )
        more = ["..."] * (self._kinds.total() > len(self._names))
        return f"{kinds} ({'; '.join(self._names + more)})"

    def add(self, recording: Recording, source: int) -> None:
        self._frame = self._frame or Frame.of(recording)
        self._names = [*self._names, recording.name][:_NAMES_SHOWN]
        self._kinds["signal" if len(recording.shape) == 1 else "image"] += 1
        if recording.stored.ndim == 1 and recording.stored.min() == recording.stored.max():
            self.constant.append(recording.name)
        for lines in lines_of(recording, self._axis, self._frame, self._least):
            self.longest_line = max(self.longest_line, lines.length)
            shared = pieces(lines, source, self._sources, self._tree.size) if self._hold_out else []
            # A cut makes two new ends, and then the parts do not add up to the whole.
            add_up = {piece.lines.length for piece in shared} == {lines.length}
            if not add_up:
                self._take(lines, "whole")
            for piece in shared:
                self._rules.add(piece.rule)
                part = "held_out" if piece.is_held_out else "training"
                self._take(piece.lines, part, *["whole"] * add_up)

    def _take(self, lines: Lines, *parts: str) -> None:
        if lines.length >= self._least:
            moments = Moments.of(lines, self._tree)
            for by_axis in (self._moments[part] for part in parts):
                earlier = by_axis.get(lines.axis)
                by_axis[lines.axis] = earlier + moments if earlier else moments

    def statistics(self, part: str) -> Statistics | None:
        moments = self._moments[part]
        return Statistics(self._tree, moments, self._frame) if self._frame and moments else None

    def split(self) -> Split[Statistics] | None:
        """None where a part is too small or too flat to have a gain."""
        training, held_out = self.statistics("training"), self.statistics("held_out")
        if not training or not held_out or _unusable(training) or _unusable(held_out):
            return None
        if not training.axes == held_out.axes == tuple(self._moments["whole"]):
            return None
        return Split(training, held_out, in_words(self._rules))
