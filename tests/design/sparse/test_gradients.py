import numpy as np
import pytest
import pywt

from symbwt.banks.bank import FilterBank
from symbwt.banks.lattice import lattice_filter
from symbwt.design.gain.stock_rivals import rivals
from symbwt.design.sparse import cost
from symbwt.design.sparse.cascade import Cascade
from symbwt.design.sparse.packets import Packets, best_basis, descend, low_chain, reached
from symbwt.design.sparse.split import Split
from symbwt.design.sparse.stock import angles_of


def central(function, point):
    nudges = 1e-6 * np.eye(point.size).reshape(-1, *point.shape)
    slopes = [(function(point + nudge) - function(point - nudge)) / 2e-6 for nudge in nudges]
    return np.reshape(slopes, point.shape)


@pytest.mark.parametrize(("taps", "length"), [(2, 64), (6, 96), (8, 6), (40, 2), (40, 200)])
def test_a_split_is_periodization_and_its_input_gradient_undoes_it(rng, taps, length):
    stacks, filters = (
        rng.normal(size=(2, 3, length)),
        lattice_filter(rng.random((2, taps // 2 - 1))),
    )
    split = Split(stacks, filters)
    expected = [
        pywt.dwt(stacks[k], FilterBank.of(filters[k]).to_pywt(), "periodization") for k in (0, 1)
    ]
    np.testing.assert_allclose(split.bands, np.concatenate(expected), atol=1e-13)
    np.testing.assert_allclose(split.input_gradient(split.bands), stacks, atol=1e-13)


def test_the_curvature_is_the_gram_matrix_of_each_coefficients_slope(rng):
    split = Split(rng.normal(size=(1, 1, 12)), lattice_filter(rng.random((1, 2))))
    upstream = rng.normal(size=(2, 1, 6))
    terms = np.vstack([split.tap_gradient(upstream * one.reshape(2, 1, 6)) for one in np.eye(12)])
    np.testing.assert_allclose(split.tap_curvature(upstream)[0], terms.T @ terms, atol=1e-12)


def test_the_gradient_of_a_lopsided_tree(rng):
    stack, split = 2 * rng.normal(size=(1, 2, 64)), np.isin(np.arange(15), [0, 1, 2, 4, 5])
    filters, slopes = lattice_filter(rng.random((15, 2))), np.zeros((15, 6))
    for level, _, upstream in Packets(filters, split).backpropagate(stack, 0):
        slopes[level.nodes] = level.stage.tap_gradient(upstream)

    def total(taps):
        return Packets(taps, split).leaf_costs(stack)[[3, 6, 9, 10, 11, 12]].sum()

    np.testing.assert_allclose(slopes, central(total, filters), atol=1e-6)


@pytest.mark.parametrize("separable", [False, True])
@pytest.mark.parametrize("full", [False, True])
def test_the_gradient_of_one_bank_in_its_angles(rng, full, separable):
    objective = Cascade(3, full, separable).objective(
        2 * rng.normal(size=(1, 16, 24)), cost.cost_and_gradient
    )
    angles = rng.random((1, 3))
    expected = central(lambda point: objective(point)[0][0], angles)
    np.testing.assert_allclose(objective(angles)[1], expected, atol=1e-8)


def test_a_separable_cascade_is_wavedec2(rng):
    image, lowpass = rng.normal(size=(24, 40)), lattice_filter([0.3, 1.9])
    low, *details = pywt.wavedec2(image, FilterBank.of(lowpass).to_pywt(), "periodization", 2)
    finest, coarsest = Cascade(2, separable=True).leaves(image[None], lowpass)
    np.testing.assert_allclose(finest, details[1], atol=1e-13)
    np.testing.assert_allclose(coarsest[[0, 2, 1, 3]], [low, *details[0]], atol=1e-13)


def test_descent_finds_the_bank_that_made_a_sparse_signal(rng):
    hidden = np.array([0.9, 2.1, 0.4])
    low, high = 20 * rng.normal(size=(2, 1024)) * (rng.random((2, 1024)) < 0.1)
    signal = pywt.idwt(low, high, FilterBank.of(lattice_filter(hidden)).to_pywt(), "periodization")
    root = low_chain(1)
    found = descend(np.tile(hidden + 0.1, (3, 1)), root, root, signal[None, None], 40)
    np.testing.assert_allclose(found[0], hidden, atol=2e-3)


def test_pruning_finds_the_cheapest_tree():
    costs = np.array([np.inf, 100, 100, 51, 50, 49, 50])
    split, least = best_basis(costs)
    assert (np.flatnonzero(reached(split)).tolist(), least[0]) == ([0, 2], 199)


def test_a_stock_wavelet_is_padded_evenly():
    rival = rivals(6)[-1]
    expected = np.pad(rival.lowpass, 3)
    np.testing.assert_allclose(lattice_filter(angles_of(rival, 12)), expected, atol=1e-12)
