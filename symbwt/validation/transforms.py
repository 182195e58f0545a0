"""BWT matrices against impulse trains, and transforms and filters against PyWavelets."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pywt

from symbwt.banks.bank import FilterBank
from symbwt.banks.bwt import bwt_matrix
from symbwt.banks.lattice import highpass, lattice_angles, lattice_filter
from symbwt.banks.transforms.stages import periodic_stage
from symbwt.data.measures import band_variances, klt
from symbwt.design.request import design_tree
from symbwt.design.survey import survey
from symbwt.validation import reference
from symbwt.validation.check import Check, difference, measured, seeded, worst
from symbwt.validation.reference import Numbers

_MODES = {"symmetric": "symmetric", "periodic": "periodization"}


def checks() -> Iterator[Check]:
    for size in (2, 4, 8, 16, 32):
        name = f"BWT matrices of size {size} against impulse trains through a filter tree"
        yield measured(name, 1e-13, partial(_impulse_trains, size))
    yield measured("BWT matrices against PyWavelets' packet tree", 1e-13, _packet_tree)
    yield measured("the periodic stage against PyWavelets' dwt", 1e-13, _periodic_stage)
    for boundary in _MODES:
        name = f"band variances with {boundary} ends against PyWavelets' packet tree"
        yield measured(name, 1e-12, partial(_variances, boundary))
    yield measured("a bank's round trip through PyWavelets", 1e-13, _round_trip)
    # PyWavelets' symlets are orthogonal to about 1e-11 only.
    yield measured("PyWavelets' filters, to lattice angles and back", 1e-10, _stock_filters)
    yield measured("the KLT against the eigenvectors of the blocks' moments", 1e-10, _klt)


def _bank(taps: int) -> Numbers:
    return reference.lowpass(seeded().uniform(0, np.pi, taps // 2 - 1), float)


def _image() -> Numbers:
    """Correlated, and with odd sides, so that the ends matter."""
    return np.asarray(seeded().normal(size=(75, 101)).cumsum(axis=1) / 10 + 1)


def _impulse_trains(size: int) -> float:
    def steady_response(taps: Numbers, position: int) -> list[float]:
        # The train is long enough for the start of the filtering to have died away.
        periods = len(taps) + 1
        bands = [np.tile(np.eye(size)[position], periods)]
        pair = (taps, reference.highpass(taps))
        while len(bands) < size:
            bands = [np.convolve(band, each)[::2] for band in bands for each in pair]
        return [band[periods - 1] for band in bands]

    banks = [_bank(taps) for taps in (2, 4, 8, 12)]
    return worst(
        difference(bwt_matrix(taps, size).T, [steady_response(taps, j) for j in range(size)])
        for taps in banks
    )


def _packet_tree() -> float:
    def deviation(size: int) -> float:
        # PyWavelets advances each stage by half the taps, which over the tree is this shift.
        impulses = np.roll(np.eye(size), size // 2 * (size - 1), axis=1)
        bands = reference.packet_bands(impulses, _bank(size), size, "periodization")
        return difference(bwt_matrix(_bank(size), size), np.hstack(bands).T)

    return worst(map(deviation, (2, 4, 8, 16)))


def _periodic_stage() -> float:
    taps, lines = _bank(10), seeded().normal(size=(3, 300))
    found = np.empty_like(lines)
    periodic_stage(np.array([taps, highpass(taps)]), 300).across(lines, found)
    expected = pywt.dwt(lines, reference.wavelet(taps[::-1]), "periodization")
    # The reversed bank's high-pass filter is minus the reversed high-pass filter.
    return difference([found[:, 0::2], -found[:, 1::2]], expected)


def _variances(boundary: str) -> float:
    """Both ways that the package has: from second moments, and by filtering."""
    image, taps = _image(), _bank(8)
    expected = [
        [band.var() for band in reference.packet_bands(lines, taps, 8, _MODES[boundary])]
        for lines in (image, image.T)
    ]
    from_moments = survey(image, design_tree(8, 8, "full", boundary)).variances(taps)
    filtered = band_variances(image, taps, 8, "both", boundary)  # type: ignore[arg-type]
    return worst(difference(found, expected) for found in (from_moments, list(filtered.values())))


def _round_trip() -> float:
    image, wavelet = seeded().normal(size=(64, 96)), FilterBank.of(_bank(8)).to_pywt()
    return difference(pywt.waverec2(pywt.wavedec2(image, wavelet), wavelet), image)


def _stock_filters() -> float:
    names = ["haar", "db2", "db3", "db4", "db8", "db16", "sym4", "sym8", "coif1", "coif3"]
    return worst(
        difference(lattice_filter(lattice_angles(name)), pywt.Wavelet(name).rec_lo)
        for name in names
    )


def _klt() -> float:
    image = _image()
    blocks = image[:, :96].reshape(-1, 8)
    return difference(klt(image, 8), reference.klt(blocks.T @ blocks))
