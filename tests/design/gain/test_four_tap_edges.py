"""The proof of four taps at α = π, where t = tan(α/2) is infinite, and on waves that it drops."""

from types import SimpleNamespace

import numpy as np
import pytest

from symbwt.banks.tree import Tree
from symbwt.certify.subdivision.taylor import SeriesStack
from symbwt.design.gain import four_taps as gain_proof


@pytest.fixture
def prove(monkeypatch):
    """For two bands that are known exactly, as coefficients of 1, e^{iφ} and e^{2iφ}: φ = π - α."""

    def proved(*bands):
        series = SeriesStack(np.arange(3)[:, None], np.array(bands, complex), np.zeros(2))
        monkeypatch.setattr(gain_proof, "variance_series", lambda _: series)
        return gain_proof.prove_maximum(SimpleNamespace(tree=Tree(1, 4)))

    return proved


@pytest.mark.parametrize("phase", [0, 0.3])
def test_a_maximum_at_pi_is_found_and_none_is_made_up(phase, prove):
    found = prove([4, 0, 0], [2, -np.exp(1j * phase), 0])
    assert found.alphas == pytest.approx([np.pi + phase])
    assert found.stationary == pytest.approx([phase, np.pi + phase])


def test_a_band_that_vanishes_at_pi_alone_is_declined(prove):
    assert prove([4, 0, 0], [1, -1, 0]) is None


def test_waves_of_rounding_noise_have_no_maximum(prove):
    assert prove([4, 1e-16, 0], [2, 0, 1e-16j]) is None


def test_a_wave_that_is_dropped_as_noise_counts_as_an_error_of_its_band(prove):
    assert prove([1e15, 1e14, 0], [100, 0, 0]) is not None
    assert prove([1e15, 1e14, 0], [100, 3, 3]) is None
