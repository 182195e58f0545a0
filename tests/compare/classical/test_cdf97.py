import itertools

import numpy as np
import pytest
import pywt

from symbwt.codec.quality import psnr
from symbwt.compare.classical import cdf97
from tests.compare.classical.pictures import scene


def test_lifting_is_pywavelets_bior44(rng):
    picture = rng.normal(size=(24, 32))
    low, (down, across, both) = pywt.dwt2(picture, "bior4.4", mode="reflect")
    level = cdf97.analyse(picture)
    # PyWavelets keeps two more coefficients at each end.
    for (row, column), band in zip(
        [(0, 0), *cdf97.DETAILS], [low, across, down, both], strict=True
    ):
        assert level[row::2, column::2] == pytest.approx(band[2:-2, 2:-2], abs=1e-10)


def test_lifting_inverts_at_every_small_size(rng):
    for shape in itertools.product(range(1, 8), repeat=2):
        picture = rng.normal(size=shape)
        assert cdf97.synthesise(cdf97.analyse(picture)) == pytest.approx(picture)


def test_sign_lms_finds_a_planted_filter(rng):
    low = rng.normal(size=(64, 64))
    band = 0.3 * (np.roll(low, -1, axis=1) - np.roll(low, 1, axis=0))
    weights = cdf97.fit_correction(cdf97.neighbourhoods(low, band.shape), band)
    expected = np.zeros((5, 5))
    expected[2, 3], expected[1, 2] = 0.3, -0.3
    assert weights == pytest.approx(expected.ravel(), abs=0.01)


def test_correction_pays_where_details_follow_from_the_low_pass():
    doubled = np.kron(scene((64, 64)), np.ones((2, 2), np.uint8))
    plain, corrected = (cdf97.encode(doubled, 4, on) for on in (False, True))
    assert len(corrected) < 0.9 * len(plain)
    quality = psnr(doubled, cdf97.decode(plain, doubled.shape))
    assert psnr(doubled, cdf97.decode(corrected, doubled.shape, True)) > quality - 0.3
