"""Moments alone give what PyWavelets measures on the samples."""

from typing import get_args

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from symbwt import lattice_filter
from symbwt.banks.conventions import fixed_matching
from symbwt.banks.matching import matched_matrix
from symbwt.banks.tree import Boundary, Tree
from symbwt.data import lines
from symbwt.data.recording import Recording
from symbwt.data.statistics.line_moments import Moments
from symbwt.data.statistics.second_moments import Statistics
from tests.subbands import pywt_bands, wavelet_of

SHAPES = pytest.mark.parametrize(
    ("kind", "boundary"),
    [(kind, boundary) for kind in ("full", "dyadic") for boundary in get_args(Boundary)],
)


def moments_of(arrays, tree):
    stacks = (lines.lines_of(Recording("x", x), "rows", lines.Frame(), 1)[0] for x in arrays)
    first, *rest = (Moments.of(stack, tree) for stack in stacks)
    return sum(rest, first)


def statistics_of(arrays, tree):
    return Statistics(tree, {"rows": moments_of(arrays, tree)}, lines.Frame())


def measured(arrays, lowpass, tree):
    each = [pywt_bands(x, wavelet_of(lowpass), tree.size, tree.boundary, tree.kind) for x in arrays]
    return [np.var(np.concatenate(band, axis=None)) for band in zip(*each, strict=True)]


@SHAPES
@given(levels=st.integers(1, 4), half=st.integers(1, 5), seed=st.integers(0, 99))
def test_variances_of_every_length_on_merged_lines_of_any_lengths(
    kind, boundary, levels, half, seed
):
    tree, rng = Tree(levels, 2 * half, kind, boundary), np.random.default_rng(seed)
    lengths = rng.integers(max(tree.size, tree.taps), 4 * (tree.span + tree.size), 3)
    if boundary == "interior":
        lengths[0] += tree.span + 2 * tree.size
    arrays = [rng.normal(size=(rng.integers(1, 6), length)).cumsum(axis=1) for length in lengths]
    statistics = statistics_of(arrays, tree)
    for free in range(half):
        lowpass = lattice_filter(rng.uniform(0, np.pi, free))
        expected = measured(arrays, lowpass, tree)
        np.testing.assert_allclose(statistics.variances(lowpass)[0], expected, rtol=1e-10)


def test_few_wide_windows_lose_nothing_by_being_factored(rng):
    tree, arrays = Tree(5, 12, "dyadic"), [rng.normal(size=(2, 900)).cumsum(axis=1)]
    lowpass, statistics = lattice_filter(rng.uniform(0, 3, 5)), statistics_of(arrays, tree)
    expected = measured(arrays, lowpass, tree)
    np.testing.assert_allclose(statistics.variances(lowpass)[0], expected, rtol=1e-11)


@pytest.mark.parametrize("shape", [(200, 91), (3001,)])
def test_small_tiles_change_nothing(shape, rng, monkeypatch):
    monkeypatch.setattr(lines, "TILE_SAMPLES", 100)
    tree, samples, lowpass = Tree(2, 6), rng.normal(size=shape), lattice_filter([0.3, 2.0])
    variances = statistics_of([samples], tree).variances(lowpass)[0]
    np.testing.assert_allclose(variances, measured([samples], lowpass, tree), rtol=1e-10)


def test_moments_do_not_grow_with_the_number_of_recordings(rng):
    tree = Tree(2, 4)
    moments = moments_of([rng.normal(size=(5, length)) for length in range(100, 400)], tree)
    assert len(moments.ends) == tree.size
    assert all(len(ends.rows) <= 2 * ends.rows.shape[1] for ends in moments.ends.values())


def test_the_block_phase_is_kept(rng):
    repeated, haar = np.repeat(rng.normal(size=400), 2), lattice_filter([])
    in_phase, shifted = (statistics_of([x], Tree(1, 2)) for x in (repeated, repeated[1:-1]))
    assert in_phase.variances(haar)[0, 1] == pytest.approx(0, abs=1e-14)
    assert shifted.variances(haar)[0, 1] == pytest.approx(1, abs=0.2)


@pytest.mark.parametrize(("size", "taps"), [(2, 6), (4, 4), (8, 8), (16, 6)])
def test_block_variances_are_those_of_the_matched_matrix_on_blocks(size, taps, rng):
    samples, lowpass = rng.normal(size=(9, 70)), lattice_filter(rng.uniform(0, 3, taps // 2 - 1))
    statistics = statistics_of([samples], Tree(size.bit_length() - 1, taps))
    matrix = matched_matrix(lowpass, size)
    expected = np.var(samples[:, : 70 // size * size].reshape(-1, size) @ matrix.T, axis=0)
    np.testing.assert_allclose(statistics.block_variances(matrix)[0], expected)
    by_tree = statistics.block_surface(fixed_matching(size), taps).variances(lowpass[None])
    np.testing.assert_allclose(np.sort(by_tree.ravel()), np.sort(expected))


@SHAPES
@pytest.mark.parametrize("count", [1, 7])
def test_gradients_match_differences(kind, boundary, count, rng):
    arrays = [rng.normal(size=(count, length)).cumsum(axis=1) for length in (45, 211)]
    statistics = statistics_of(arrays, Tree(3, 8, kind, boundary))
    surfaces = [statistics.surface(8), statistics.surface(6), statistics.rough_surface(2)]
    for surface in [*surfaces, statistics.block_surface(fixed_matching(8), 8)]:
        angles = rng.uniform(0, np.pi, surface.tree.taps // 2 - 1)
        steps = 1e-6 * np.eye(len(angles))
        differences = (surface(angles + steps)[0] - surface(angles - steps)[0]) / 2e-6
        np.testing.assert_allclose(surface(angles[None])[1][0], differences, atol=1e-7)


def test_band_names_are_in_tree_order():
    assert Tree(2, 4).band_names() == ["LL", "LH", "HL", "HH"]
    assert Tree(3, 4, "dyadic").band_names() == ["LLL", "LLH", "LH", "H"]
