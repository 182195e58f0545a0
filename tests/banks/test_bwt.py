import json
from functools import partial

import numpy as np
import pytest
import pywt

import symbwt
from symbwt.banks.bwt import bwt_pullback
from symbwt.banks.conventions import fixed_matching
from symbwt.banks.matching import find_matching, matched_matrix
from tests.public_data import data_path
from tests.reference import impulse_responses, polyphase_lowpass, random_orthogonal


@pytest.mark.filterwarnings("ignore:the taps")
@pytest.mark.parametrize("size", [2, 4, 8, 16, 32])
@pytest.mark.parametrize("taps", [2, 4, 6, 8, 20])
def test_the_matrix_is_the_trees_response_to_impulses(rng, size, taps):
    lowpass = rng.standard_normal(taps)
    assert symbwt.bwt_matrix(lowpass, size) == pytest.approx(impulse_responses(lowpass, size))


@pytest.mark.parametrize(
    "use", [symbwt.bwt_matrix, symbwt.matched_matrix, partial(symbwt.coding_gain, symbwt.AR1(0.95))]
)
def test_taps_that_are_not_orthonormal_get_a_warning(use):
    db4 = np.array(pywt.Wavelet("db4").rec_lo)
    use(db4.round(4), 8)
    with pytest.warns(symbwt.SymbwtWarning, match="not orthogonal"):
        use(pywt.Wavelet("bior4.4").dec_lo, 8)
    with pytest.warns(symbwt.SymbwtWarning, match=r"sum to 1 .* sum to sqrt\(2\)"):
        use(db4 / np.sqrt(2), 8)


@pytest.mark.parametrize(("size", "taps"), [(2, 4), (8, 8), (16, 6)])
def test_the_pullback_is_the_gradient_in_the_taps(rng, size, taps):
    lowpass, weights = rng.standard_normal(taps), rng.standard_normal((size, size))
    nudged = impulse_responses(lowpass + 1e-20j * np.eye(taps), size)
    products = (nudged * weights).sum(axis=(1, 2))
    value, gradient = bwt_pullback(lowpass, weights)
    assert value == pytest.approx(products[0].real)
    assert gradient == pytest.approx(products.imag / 1e-20)


def test_the_best_matching_undoes_any_row_order_and_signs(rng):
    matrix = impulse_responses(polyphase_lowpass(rng.random(3)), 8)
    hidden = symbwt.Matching(
        fixed_matching(8).columns, rng.permutation(8) + 1, rng.choice([1, -1], 8)
    )
    target = hidden.apply(matrix) + 0.01 * random_orthogonal(rng, 8)
    assert find_matching(matrix, "best", target) == hidden


def test_the_sequency_matching_follows_its_definition(rng):
    matrix = impulse_responses(polyphase_lowpass(rng.random(3)), 8)
    matching = find_matching(matrix, "sequency")
    matched = matching.apply(matrix)
    assert np.all(np.diff(matrix[1, np.array(matching.columns) - 1]) < 0)
    assert np.all(np.diff((matched[:, 1:] * matched[:, :-1] < 0).sum(axis=1)) >= 0)
    assert np.all(matched[:, 0] > 0)


def test_the_sequency_matching_gives_the_published_errors():
    for case in json.loads(data_path("thesis/published.json").read_text())["images"]:
        published = case["size8"]["reported"]
        target = symbwt.klt(data_path(f"thesis/{case['image']}"), 8, case["axis"])
        matched = matched_matrix(symbwt.lattice_filter(published["angles"]), 8, "sequency")
        assert np.sum((matched - target) ** 2) == pytest.approx(published["error"], abs=2e-4)
