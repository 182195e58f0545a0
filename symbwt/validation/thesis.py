"""The thesis's experiments, recomputed and set beside the printed figures."""

import hashlib
import warnings
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from scipy.optimize import minimize_scalar

from symbwt.banks.bwt import bwt_matrix
from symbwt.banks.lattice import lattice_filter
from symbwt.banks.stock import stock_lowpass
from symbwt.core.arrays import FloatArray
from symbwt.core.errors import SymbwtError, SymbwtWarning
from symbwt.data.readers.paths import IMAGE_SUFFIXES
from symbwt.data.readers.sources import read
from symbwt.design.designer import design_from, judge
from symbwt.design.inversion.all_points import in_fixed_order
from symbwt.design.inversion.descent import Descent, descend
from symbwt.design.inversion.nearest import nearest_bank
from symbwt.design.request import Request, design_tree
from symbwt.design.survey import Survey, survey
from symbwt.generated import bwt4, bwt8
from symbwt.validation import published
from symbwt.validation.check import Check
from symbwt.validation.published import Experiment, IterationTable, Printed

_SOURCE = "github.com/mohammadimtiazz/standard-test-images-for-Image-Processing"
_WITHIN = 2e-4
_FAILS = "fails"


def descents(table: IterationTable) -> list[Descent]:
    """The runs behind one iteration table, from the thesis's starts, which are the defaults."""
    target = bwt_matrix(table.wavelet, table.size)
    return descend(target, list(table.iterations), table.over, table.tolerance)


def iteration_checks(table: IterationTable, runs: list[Descent]) -> Iterator[Check]:
    """A count may be off by one. Where the thesis reports a failure, the run must fail too."""
    for run, count in zip(runs, table.iterations.values(), strict=True):
        name = f"descent over {table.over} to {table.wavelet}, step {run.step:g}"
        ours = run.iterations if run.status == "converged" else None
        if count is None or ours is None:
            deviation = 0 if count == ours else np.inf
        else:
            deviation = abs(ours - count)
        note = "" if ours else f"it {run.reason}"
        yield Check(name, deviation, 1, note, count or _FAILS, ours or _FAILS)


def read_images(folder: Path) -> dict[str, FloatArray]:
    """The thesis's images, in any lossless format. Other pixels are refused, not checked."""
    images = {}
    for name, digest in published.IMAGE_DIGESTS.items():
        remedy = f"get {name}.tif from {_SOURCE}"
        copies = [
            path for path in folder.glob(f"{name}.*") if path.suffix.lower() in IMAGE_SUFFIXES
        ]
        if not copies:
            raise SymbwtError(f"{folder}: holds no {name}.tif; {remedy}")
        path = min(copies, key=lambda copy: (copy.suffix != ".tif", copy))
        samples = read(path)
        if not isinstance(samples, np.ndarray) or _digest(samples) != digest:
            raise SymbwtError(
                f"{path}: the pixels differ from those of the thesis's copy, so its figures "
                f"cannot be compared; {remedy}"
            )
        images[name] = samples
    return images


def _digest(samples: FloatArray) -> str | None:
    levels = np.rint(255 * samples)
    if samples.shape != (512, 512) or np.abs(255 * samples - levels).max() > 1e-4:
        return None
    return hashlib.sha256(levels.astype(np.uint8).tobytes()).hexdigest()


@dataclass(frozen=True)
class Beyond:
    """What the thesis could not compute, for one image and axis.

    Attributes
    ----------
    best_alpha, best_gain4, gain4_proved
        The four-tap bank of largest subband gain.
    gradient_norm
        Of the 8×8 error at the printed angles, under the matching there.
    least_error, least_error_fixed, errors_proved
        The least 8×8 error under that same matching, and under the fixed one.
    minimum_gain
        The largest subband gain at any local minimum of the error, under the fixed matching.
    best_gain8
        The largest subband gain of eight taps that a search finds.
    """

    image: str
    axis: str
    best_alpha: float
    best_gain4: float
    gain4_proved: bool
    gradient_norm: float
    least_error: float
    least_error_fixed: float
    errors_proved: bool
    minimum_gain: float
    best_gain8: float


class Reproduction:
    """One experiment on its image."""

    def __init__(self, experiment: Experiment, images: Mapping[str, FloatArray]) -> None:
        self.experiment = experiment
        self.label = f"{experiment.image} {experiment.axis}"
        image = images[experiment.image]
        trees = (design_tree(size, size, "full", "symmetric") for size in (4, 8))
        self._four, self._eight = (survey(image, tree, experiment.axis) for tree in trees)

    def errors(self, alphas: FloatArray) -> FloatArray:
        """The 4×4 error under the fixed matching."""
        return bwt4.error(self._four.klt[0], bwt4.angles_of(alphas[:, None]))

    def gains(self, alphas: FloatArray) -> FloatArray:
        """The four-tap subband gain."""
        return np.exp(self._four.statistics.surface(4).log_gains(_four_taps(alphas[:, None])))

    def checks(self) -> Iterator[Check]:
        printed, four, eight = self.experiment, self._four, self._eight
        nearest = design_from(four, Request(four.statistics.tree, "invert"))
        peak = self._first_peak()
        yield from self._bank("inversion", printed.inversion, four, nearest.lowpass, nearest.alpha)
        yield from self._bank("largest gain", printed.max_gain, four, _four_taps([peak]), peak)
        yield from self._bank("db2", printed.db2, four, stock_lowpass("db2"))
        yield from self._bank("8×8 angles", printed.reported, eight, lattice_filter(printed.angles))
        yield from self._bank("db4", printed.db4, eight, stock_lowpass("db4"))

    def beyond(self) -> Beyond:
        experiment, eight = self.experiment, self._eight
        # Whether these banks suit other data, of which a design warns, is not the question here.
        with warnings.catch_warnings(action="ignore", category=SymbwtWarning):
            best4, best8 = (
                design_from(found, Request(found.statistics.tree, "gain"))
                for found in (self._four, eight)
            )
        target = eight.klt[0]
        matching = judge(eight, lattice_filter(experiment.angles), "sequency").matching
        forms = bwt8.linear_forms(in_fixed_order(target, matching))
        own, fixed = nearest_bank(target, matching), nearest_bank(target, "fixed")
        assert best4.alpha is not None
        return Beyond(
            experiment.image,
            experiment.axis,
            best_alpha=best4.alpha,
            best_gain4=best4.gain,
            gain4_proved=best4.proved,
            gradient_norm=float(np.linalg.norm(bwt8.gradient(forms, experiment.angles))),
            least_error=own.best.error,
            least_error_fixed=fixed.best.error,
            errors_proved=own.proved and fixed.proved,
            minimum_gain=max(eight.statistics.gain(point.lowpass) for point in fixed.minima),
            best_gain8=best8.gain,
        )

    def _first_peak(self) -> float:
        """The α of largest gain below π. The thesis prints that one even where a later one wins."""
        alphas, spacing = np.linspace(0, np.pi, 256, retstep=True)
        start = alphas[self.gains(alphas).argmax()]
        found = minimize_scalar(
            lambda alpha: -self.gains(np.array([alpha]))[0],
            bounds=(start - spacing, start + spacing),
            options={"xatol": 1e-9},
        )
        return float(found.x)

    def _bank(
        self,
        name: str,
        printed: Printed,
        found: Survey,
        taps: FloatArray,
        alpha: float | None = None,
    ) -> Iterator[Check]:
        figures = judge(found, taps, "sequency")
        ours: dict[str, Any] = {
            "alpha": alpha,
            "lowpass": taps.tolist(),
            "gain": figures.gain,
            "variances": figures.variances[0].tolist(),
            "error": figures.error,
            "column_order": figures.matching.columns,
        }
        for figure, value in ours.items():
            if (theirs := getattr(printed, figure)) is not None:
                deviation = float(np.abs(np.subtract(value, theirs)).max())
                tolerance = 0 if figure == "column_order" else _WITHIN
                label = f"{self.label}, {name}, {figure.replace('_', ' ')}"
                yield Check(label, deviation, tolerance, "", theirs, value)


def _four_taps(alpha: Any) -> FloatArray:
    return bwt4.lowpass(bwt4.angles_of(alpha))
