import warnings
from dataclasses import replace

import numpy as np
import pytest
from matplotlib.figure import Figure
from mpmath import mp

import symbwt
from symbwt import stationary_points
from symbwt.certify.proof import rounded_up
from symbwt.design.fourier_series import score_series
from symbwt.design.inversion import bounds
from symbwt.design.inversion.bounds import in_units, scale_exponent, with_bound
from symbwt.design.inversion.unit_vectors import VectorTree
from tests.reference import (
    ar1_klt,
    impulse_responses,
    polyphase_lowpass,
    precise_score,
    random_orthogonal,
)


def near_tie():
    """An orthogonal target at which two different banks have the least error, within rounding."""
    rng = np.random.default_rng(5)
    first, second = (random_orthogonal(rng, 8) for _ in range(2))

    def blend(share):
        left, _, right = np.linalg.svd((1 - share) * first + share * second)
        return left @ right

    def best(share):
        return stationary_points(blend(share), certify=False).best.lowpass

    low, high = 0.0, 0.3
    taps = {low: best(low), high: best(high)}
    while (middle := (low + high) / 2) not in taps:
        taps[middle] = best(middle)
        near, far = (np.linalg.norm(taps[middle] - taps[end]) for end in (low, high))
        low, high = (middle, high) if near < far else (low, middle)
    return blend(low)


def test_a_near_tie_is_within_the_margin():
    found = stationary_points(near_tie(), digits=30)
    assert (found.proved, found.tied) == (True, (1,))
    assert np.abs(found.points[0].lowpass - found.points[1].lowpass).max() > 0.1
    assert all(0 < point.precise.error - found.bound < 1e-10 for point in found.points[:2])


@pytest.mark.parametrize(("size", "taps"), [(2, 2), (8, 2), (4, 4), (4, 6), (8, 8), (8, 16)])
def test_the_bound_is_just_below_the_exact_error(size, taps, rng):
    target = random_orthogonal(rng, size)
    found = stationary_points(target, taps=taps)
    with mp.workdps(40):
        energy = mp.fdot(target.ravel().tolist(), target.ravel().tolist())
        exact = energy + size - 2 * precise_score(target, found.best.angles)
        assert found.proved
        assert 0 <= exact - found.bound < 1e-9


def test_a_ceiling_beyond_the_margin_proves_nothing(rng):
    target = random_orthogonal(rng, 4)
    found = stationary_points(target, certify=False)
    score = np.vdot(in_units(target), impulse_responses(found.best.lowpass, 4))
    for gap, proved in ((0.9e-9, True), (1.1e-9, False)):
        bounded = with_bound(found, target, score + gap / 2 ** (1 + scale_exponent(target)))
        assert (bounded.proved, bounded.margin) == (proved, pytest.approx(gap, abs=1e-13))


@pytest.mark.parametrize("size", [4, 8, 16])
@pytest.mark.parametrize("taps", [4, 6, 8])
def test_the_whole_score_is_right_within_its_rounding(size, taps, rng):
    target, turns = rng.uniform(-1, 1, (size, size)), rng.random(taps // 2 - 1)
    series = score_series(target, taps)
    with mp.workdps(40):
        exact = precise_score(target, [mp.pi * turn for turn in turns])
        assert abs(series.values(turns[None])[0] - exact) < series.rounding < 1e-9


@pytest.mark.parametrize(
    ("size", "taps", "matching"),
    [(4, 4, "best"), (4, 4, "sequency"), (4, 6, "best"), (8, 8, "fixed"), (8, 12, "none")],
)
def test_no_result_depends_on_the_scale(size, taps, matching):
    target = ar1_klt(0.95, size)
    plain = stationary_points(target, True, matching, taps=taps)
    for scale in (1e17, 1e-150, 1e-310):
        with warnings.catch_warnings(action="ignore", category=symbwt.SymbwtWarning):
            found = stationary_points(scale * target, True, matching, taps=taps)
        assert (found.best.matching, found.proved) == (plain.best.matching, plain.proved)
        assert found.best.lowpass == pytest.approx(plain.best.lowpass, abs=1e-6)
        assert found.bound <= found.best.error


@pytest.mark.parametrize("scale", [1e-100, 1e-8, 1e8, 1e17])
@pytest.mark.parametrize(("size", "taps"), [(4, 2), (4, 4), (8, 8), (8, 16)])
def test_a_proved_margin_is_a_billionth_of_the_rows_length_at_any_scale(size, taps, scale):
    with pytest.warns(symbwt.SymbwtWarning, match="not orthogonal"):
        found = stationary_points(scale * ar1_klt(0.95, size), taps=taps)
    assert found.proved
    assert 0 < found.margin <= 1e-9 * scale


@pytest.mark.parametrize("scale", [1e-20, 1e17])
def test_the_margin_of_a_worse_point_is_its_true_excess_at_any_scale(scale):
    target = ar1_klt(0.95, 4)
    plain = stationary_points(target)
    with pytest.warns(symbwt.SymbwtWarning, match="not orthogonal"):
        scaled = stationary_points(scale * target)
    ceiling = bounds.scores([scaled.best], scale * target)[0]
    worse = bounds.with_bound(replace(scaled, points=scaled.points[1:]), scale * target, ceiling)
    assert not worse.proved
    excess = plain.points[1].error - plain.best.error
    assert worse.margin / scale == pytest.approx(excess, rel=1e-9)


@pytest.mark.parametrize("scale", [1e-320, 1e308])
def test_nor_does_the_best_matching_of_a_matrix(scale, rng):
    lowpass, target = polyphase_lowpass(rng.random(3)), ar1_klt(0.9, 8)
    expected = symbwt.matched_matrix(lowpass, 8, "best", target)
    assert np.array_equal(symbwt.matched_matrix(lowpass, 8, "best", 3 * (scale * target)), expected)


def test_a_margin_is_never_understated():
    assert [rounded_up(margin) for margin in (1.01e-12, 9.4e-10, 0)] == ["2e-12", "1e-09", "1e-16"]


def test_points_show_as_a_table_and_draw_on_given_axes():
    found, ax = stationary_points("ar1:0.95"), Figure().subplots()
    assert "| 1 | minimum | 0.686881 | 0 | 8.4564 |" in found._repr_markdown_()
    assert len(repr(found)) < 100
    assert found.plot(ax) is ax
    drawn = {line.get_label(): list(line.get_ydata()) for line in ax.lines}
    assert drawn["minimum"] == [point.error for point in found.minima]
    assert drawn["proved bound"][0] == found.bound


def test_the_rounding_of_the_score_enters_the_bound(monkeypatch):
    monkeypatch.setattr(VectorTree, "rounding", lambda *_: 1e-6)
    found = stationary_points("dct", taps=12)
    assert not found.proved
    assert found.margin > 1e-6


@pytest.mark.parametrize("size", [4, 8, 16])
def test_the_margin_covers_the_rounding_of_the_banks_own_score(size, rng):
    target = 2.0**60 * random_orthogonal(rng, size)
    with pytest.warns(symbwt.SymbwtWarning, match="not orthogonal"):
        found = stationary_points(target, False, taps=4)
    score = bounds.scores([found.best], target)[0]
    with mp.workdps(40):
        missed = abs(precise_score(in_units(target), found.best.angles) - score)
    margin = with_bound(found, target, score).margin / 2 ** (1 + scale_exponent(target))
    assert max(missed, 1e-15) < margin < 1e-11
