"""The moments keep their digits, and each bound on their rounding holds, also where it is tight."""

from dataclasses import replace
from functools import reduce
from operator import add

import numpy as np
import pytest
from numpy.lib.stride_tricks import sliding_window_view

import symbwt
from symbwt.banks.tree import Tree
from symbwt.core.rounding import ROUNDOFF, VarianceError, cross, operations
from symbwt.data.statistics.band_sums import InteriorSums
from symbwt.data.statistics.edge_sums import EdgeSums, Support
from symbwt.data.statistics.moments import LineSums, WindowSums, window_sums
from symbwt.data.statistics.surface import GainSurface
from tests.exact_gain import balls, precise
from tests.subbands import pywt_gain

TONE = 3e6 * (-1) ** np.arange(1024)
WALK = np.random.default_rng(4).normal(size=1024).cumsum()
QUIET = pytest.mark.filterwarnings("ignore:.*(held-out|outlying|the ends)")


@QUIET
def test_a_band_with_a_large_mean_does_not_mislead_the_design():
    bank = symbwt.design(TONE + WALK, 4, boundary="periodic")
    assert (bank.alpha, bank.gain) == pytest.approx((0.97841, 36.5083), abs=5e-5)
    assert bank.proved


@QUIET
@pytest.mark.parametrize("tree", ["full", "dyadic"])
@pytest.mark.parametrize("amplitude", [1, 100])
@pytest.mark.parametrize("shape", [(1024,), (8, 128), (64, 16)])
def test_every_route_to_a_gain_ignores_a_large_tone(shape, amplitude, tree):
    walk, tone = WALK.reshape(shape), amplitude * TONE.reshape(shape)
    options = {"axis": "rows", "boundary": "periodic", "tree": tree}
    plain, bank = (symbwt.design([x, x[..., 2:-2]], 4, **options) for x in (walk, walk + tone))
    expected = pywt_gain([walk, walk[..., 2:-2]], bank.lowpass, 4, **options)
    measured = symbwt.coding_gain([walk + tone, (walk + tone)[..., 2:-2]], bank, 4, **options)
    assert [bank.gain, plain.gain, measured] == pytest.approx([expected] * 3, rel=1e-6)
    assert bank.block_gain == pytest.approx(plain.block_gain, rel=1e-5)


def test_a_computed_tone_alone_is_still_refused():
    with pytest.raises(symbwt.SymbwtError, match="repeats every 8 samples"):
        symbwt.design(np.sin(np.pi / 4 * np.arange(50_000)))


def test_no_term_of_a_product_passes_through_more_operations_than_are_counted():
    # Each small term is lost if it is added to the large one directly.
    terms = np.full((2**16 + 5, 1), 2.0**-53)
    terms[0] = 1
    lost = (len(terms) - 1) * 2.0**-53 - (cross(terms, np.ones(terms.shape))[0, 0] - 1)
    assert lost <= operations(len(terms)) * ROUNDOFF
    assert [operations(count) for count in (7, 256, 2**16)] == [7, 257, 512]


def errors(sums, windows):
    """The true 2-norms of the rounding in the mean and in the scatter."""
    with precise():
        mean = windows.sum(axis=0) / len(windows)
        own = balls(sums.rows).T @ balls(sums.rows) if isinstance(sums, LineSums) else sums.scatter
        scatter = (windows - mean).T @ (windows - mean) - own
        return np.linalg.norm((mean - sums.mean).astype(float)), np.linalg.norm(
            scatter.astype(float), 2
        )


@pytest.mark.parametrize("offset", [0, 1e9])
@pytest.mark.parametrize(("lines", "length", "width"), [(1, 700, 6), (40, 14, 10), (3, 90, 2)])
def test_the_bounds_hold_for_samples_that_were_rounded_once(lines, length, width, offset, rng):
    tiles = rng.normal(size=(3, lines, length)).cumsum(axis=2) + offset * TONE[:length] / 3e6
    with precise():
        # The worst way round: every sample is really a little further from the mean.
        true = balls(tiles) + 2.0**-53 * np.abs(tiles) * np.sign(tiles - tiles.mean(axis=(0, 1)))
    windows = sliding_window_view(true, width, axis=2)[:, :, ::2]
    rows = [LineSums.of(tile[:, :width]) for tile in tiles]
    for sums, exact in [
        (window_sums(tiles[0], 2, width), windows[0]),
        (reduce(add, (window_sums(tile, 2, width) for tile in tiles)), windows),
        (rows[0], true[0, :, :width]),
        (reduce(add, rows).shortened(), true[..., :width]),
    ]:
        mean_error, error = errors(sums, exact.reshape(-1, width))
        assert mean_error <= sums.mean_error < 1e-11 * (10 + offset)
        assert error <= sums.error <= 1e-11 * (100 + offset) * 30 * sums.count


@pytest.mark.parametrize("kind", [WindowSums, LineSums])
def test_pooling_passes_on_the_errors_of_its_parts_tightly(kind):
    nothing = np.zeros((1 if kind is WindowSums else 0, 1))
    first = kind(3, np.array([0 - 1e-6]), nothing, mean_error=1e-6, error=0.0)
    second = kind(5, np.array([7 + 2e-6]), nothing, mean_error=2e-6, error=0.0)
    samples = balls(np.repeat([[0.0], [7.0]], [3, 5], axis=0))
    both = first + second
    assert errors(both, samples)[1] <= both.error < 1.001 * errors(both, samples)[1]
    both = replace(first, mean=np.array([1e-6]), error=0.25) + replace(second, error=0.5)
    assert errors(both, samples)[0] <= both.mean_error < 1.001 * errors(both, samples)[0]
    assert both.error == pytest.approx(0.75, abs=1e-3)


def test_a_root_answers_for_what_it_leaves_out():
    sums = WindowSums(4, np.zeros(2), np.diag([4, -4e-6]), mean_error=0.0, error=8e-6)
    assert LineSums.standing_for(sums).error == pytest.approx(3e-6, rel=0.01)
    tall = LineSums(5, np.zeros(1), np.ones((4, 1)), mean_error=0.0, error=1e-3)
    assert 1e-3 < tall.shortened().error < 1.001e-3


@pytest.mark.parametrize(("error", "least"), [(0.0, 1), (0.25, 0.75), (2.0, 0)])
def test_the_least_scatter_is_the_least_eigenvalue_less_the_error(error, least):
    sums = WindowSums(3, np.zeros(2), np.array([[5.0, 4], [4, 5]]), mean_error=0.0, error=error)
    assert least - 1e-13 < sums.least_scatter <= least


def surface_of(interior, ends):
    tree = Tree(1, 2)
    return GainSurface(
        tree, InteriorSums(tree, [interior]), [(0, EdgeSums(Support(tree, 2, [range(1)]), ends))]
    )


@pytest.mark.parametrize(
    ("fault", "looseness"),
    [("scatter", 1.01), ("mean", 1.01), ("rows", 3.01), ("line", 1.8)],
)
def test_a_surface_passes_on_each_error_of_its_moments(fault, looseness):
    along, haar = np.full(2, 0.5**0.5), symbwt.lattice_filter([])[None]
    interior = WindowSums(10**4, np.zeros(2), np.zeros((2, 2)), mean_error=0.0, error=0.0)
    ends = LineSums(2, along, np.zeros((0, 2)), mean_error=0.0, error=0.0)
    wrong = {
        "scatter": (replace(interior, scatter=1e-9 * np.eye(2), error=1e-9), ends),
        "mean": (replace(interior, mean=-1e-9 * along, mean_error=1e-9), ends),
        "rows": (interior, replace(ends, rows=1e-4 * along[None], error=1e-8)),
        "line": (interior, replace(ends, mean=along * (1 + 1e-9), mean_error=1e-9)),
    }[fault]
    true, stored = (surface_of(*sums).variances(haar)[0] for sums in ((interior, ends), wrong))
    bound = sum(each.at(stored) for each in surface_of(*wrong).rounding())
    assert abs(stored - true)[0, 0] <= bound[0, 0] < looseness * abs(stored - true)[0, 0]


def test_an_error_in_the_deviation_grows_with_the_variance():
    bound = VarianceError(np.array(0.0), np.array(0.5), 0.25).at(np.array(4.0))
    assert bound == 2.5**2 - 4 + 0.25 * 4
