from dataclasses import replace
from functools import partial
from itertools import product

import numpy as np
import pytest
import pywt

from symbwt import AR1, SymbwtError, SymbwtWarning, design_biorthogonal
from symbwt.banks.gain import decibels
from symbwt.design.lifting import level, transform, word_lengths
from symbwt.design.lifting.scheme import ladder_of
from symbwt.design.lifting.steps import Step
from tests.design.lifting.banks import arrays, scheme


def with_steps(found, change):
    """The scheme with `change(step number, coefficient)` for each coefficient."""
    steps = tuple(
        step._replace(coefficients=tuple(float(change(at, x)) for x in step.coefficients))
        for at, step in enumerate(found.steps)
    )
    return replace(found, steps=steps)


@pytest.mark.parametrize(
    ("name", "form", "bits"),
    [
        ("9/7", None, 2),
        ("db2", None, 0),
        ("db4", "stable", 4),
        ("sym5", None, 7),
        ("bior3.5", None, 5),
    ],
)
def test_quantising_is_dyadic_near_and_no_worse_than_rounding(name, form, bits, rng):
    exact, data = scheme(name, form), rng.normal(size=600).cumsum()
    found = exact.quantise(bits, data, levels=3)
    rounded = with_steps(exact, lambda _, x: round(x * 2**bits) / 2**bits)
    assert all((x * 2**bits).is_integer() for step in found.steps for x in step.coefficients)
    assert found.gain == pytest.approx(found.coding_gain(data, 3))
    assert found.gain >= rounded.coding_gain(data, 3) * (1 - 1e-12)
    assert found.gain_lost == pytest.approx(decibels(exact.coding_gain(data, 3) / found.gain))
    x, wavelet = rng.integers(-999, 999, 77), found.to_pywt()
    assert np.array_equal(found.inverse(found.transform(x, 4, integer=True)), x)
    assert pywt.waverec(pywt.wavedec(x[:64], wavelet, level=1), wavelet) == pytest.approx(x[:64])
    low, high = pywt.dwt(np.ones(64), wavelet, "periodization")
    assert found.leak == pytest.approx(abs(high[0] / low[0]), abs=1e-14)


def test_the_search_finds_the_best_neighbour_and_keeps_symmetry():
    exact = scheme("9/7")
    gains = {
        moves: with_steps(exact, lambda at, x, m=moves: (round(x * 32) + m[at]) / 32).coding_gain()
        for moves in product(range(-2, 3), repeat=4)
    }
    found = exact.quantise(5)
    assert found.gain == pytest.approx(max(gains.values()))
    assert decibels(found.gain / gains[0, 0, 0, 0]) > 0.05
    assert all(step.coefficients[0] == step.coefficients[1] for step in found.steps)


def test_a_design_is_quantised_for_its_own_data(rng):
    data = np.convolve(rng.normal(size=900), [1, 2, 1])
    designed = design_biorthogonal(data, steps=2, levels=2, moments=2)
    assert designed.quantise(4).gain == pytest.approx(designed.quantise(4, data).gain)
    with pytest.warns(SymbwtWarning, match="need the data again"):
        assert designed.quantise(4, levels=3) == designed.quantise(4, AR1(0.95), 3)


def test_dyadic_coefficients_stay():
    found = scheme("5/3").quantise(8, AR1(0.5))
    assert (found.steps, found.gain_lost, found.leak) == (scheme("5/3").steps, 0, 0)


def needed_bits(found, x, levels, monkeypatch):
    """The bits of the widest value that the last level holds at any time."""
    seen = []

    def watched(*arguments):
        seen.append(level.in_integers(*arguments))
        return seen[-1]

    low = found.transform(x, levels - 1, True)[0]
    with monkeypatch.context() as patch:
        patch.setattr(transform, "in_integers", watched)
        found.transform(low, 1, True)
    return max(int(max(part.max(), ~part.min())).bit_length() + 1 for part in [low, *seen])


@pytest.mark.parametrize("name", ["9/7", "db2", "bior3.3"])
@pytest.mark.parametrize("shape", [(22,), (7, 6)])
def test_word_lengths_hold_for_the_worst_samples_and_are_tight(name, shape, monkeypatch):
    found, size = scheme(name), np.prod(shape)
    # The worst samples for a coefficient have the signs of its weights.
    impulses = 2**20 * np.eye(size, dtype=int).reshape(size, *shape)
    for levels in (1, 3):
        weights = [np.concatenate(arrays(found.transform(x, levels, True)), None) for x in impulses]
        worst = np.where(np.transpose(weights)[:: 1 + size // 40] < 0, -2048, 2047).reshape(
            -1, *shape
        )
        needed = max(needed_bits(found, x, levels, monkeypatch) for x in worst)
        assert needed <= found.word_lengths(12, levels, shape)[-1] <= needed + len(shape)
        if len(shape) == 1:
            assert found.word_lengths(12, levels)[-1] >= found.word_lengths(12, levels, shape)[-1]


@pytest.mark.parametrize("name", ["5/3", "db3"])
def test_word_lengths_count_the_roundings(name, monkeypatch):
    found = scheme(name, "stable")
    needed = max(needed_bits(found, x, 2, monkeypatch) for x in product((-1, 0), repeat=7))
    assert needed <= found.word_lengths(1, 2, 7)[-1]


def test_the_bounds_of_one_level_by_hand():
    # The low band of 5/3 weighs by (-1, 2, 6, 2, -1)/8, and takes half of two details' roundings.
    gain, noise = word_lengths._one_level(ladder_of(scheme("5/3")))
    assert (gain, noise) == ((1.5, 2, 2), (0.75, 0.75, 0.75))
    assert scheme("5/3").word_lengths(8, 3) == [10, 10, 11]


def test_the_bounds_of_one_level_are_the_filters_own():
    gain = word_lengths._one_level(ladder_of(scheme("db8", "stable")))[0]
    assert gain[:2] == pytest.approx([np.abs(pywt.Wavelet("db8").dec_lo).sum()] * 2)
    # Haar's difference needs no rounding, and its mean one.
    assert word_lengths._one_level(ladder_of(scheme("haar"))) == ((1, 2, 2), (0.5, 0.5, 0.5))


@pytest.mark.parametrize(
    "steps",
    [
        [],
        [("predict", 0, (1, -1, 1, -1, -1, 1, -1))],
        [("predict", -6, (1,)), ("update", -6, (-1,))],
        [("predict", 3, (1,)), ("update", 2, (-1,))],
        [("predict", -1, (1,)), ("update", -2, (-1,))],
    ],
)
def test_no_response_wraps_onto_itself(steps):
    found = replace(scheme("5/3"), steps=tuple(Step(*step) for step in steps))
    impulses = [found.transform(x, 1, True, "periodic") for x in np.eye(64, dtype=int)]
    low, high = np.abs(impulses).sum(axis=0)[:, 0]
    assert word_lengths._one_level(ladder_of(found))[0] == (low, max(low, high), max(low, high))


def test_a_side_of_one_sample_adds_nothing():
    bounds = partial(word_lengths.peak_bounds, ladder_of(scheme("9/7")), 2**60, 2)
    assert bounds([18, 1]) == pytest.approx(bounds([18]))


def test_a_bound_within_rounding_of_a_power_of_two_takes_the_next_bit(monkeypatch):
    monkeypatch.setattr(word_lengths, "peak_bounds", lambda *_: [255.999, 256 - 1e-10, 256])
    assert scheme("5/3").word_lengths(8, 3) == [9, 10, 10]


def test_the_bounds_of_several_levels_by_hand():
    # A pass takes a bound M to 1.5 M + 0.75 in the low band, and to 2 M + 0.75 anywhere.
    bounds = partial(word_lengths.peak_bounds, ladder_of(scheme("5/3")), 128)
    assert bounds(3, [None]) == [256.75, 386.25, 580.5]
    assert bounds(2, [None, None]) == [514.25, 1161.75]


@pytest.mark.parametrize(("name", "length"), [("5/3", 13), ("db2", 11), ("db3", 16), ("9/7", 18)])
def test_the_linear_part_of_a_bound_is_reached(name, length):
    found, size, peaks = scheme(name), 2**40, []
    low = size * np.eye(length, dtype=int)
    for _ in range(3):
        # The values after each step are the bands of the scheme that stops there.
        stages = [replace(found, steps=found.steps[:stop]) for stop in range(len(found.steps) + 1)]
        ends = "periodic" if name.startswith("db") else "symmetric"
        bands = [[stage.transform(x, 1, True, ends) for x in low] for stage in stages]
        peaks.append(
            max(np.abs([np.r_[*pair] for pair in each]).sum(axis=0).max() for each in bands)
        )
        low = [pair[0] for pair in bands[-1]]
    assert word_lengths.peak_bounds(ladder_of(found), size, 3, [length]) == pytest.approx(
        peaks, rel=1e-10
    )


def test_a_long_signal_is_bounded_as_a_short_one_with_its_ends(monkeypatch):
    ladder = ladder_of(scheme("9/7"))
    one = word_lengths._one_level(ladder)[0]
    traced = word_lengths._over_levels(ladder, 301, 3, one)
    monkeypatch.setattr(word_lengths, "_LONGEST_TRACED", 300)
    assert np.array(word_lengths._over_levels(ladder, 301, 3, one)) == pytest.approx(
        np.array(traced)
    )


def test_what_is_too_long_to_trace_gets_the_bound_for_any_length(monkeypatch):
    monkeypatch.setattr(word_lengths, "_LONGEST_TRACED", 40)
    bounds = partial(word_lengths.peak_bounds, ladder_of(scheme("9/7")), 128, 3)
    assert bounds([40])[-1] < bounds([41])[-1] == bounds([None])[-1]


def test_bad_options():
    for call, cause in (
        (lambda found: found.quantise(25), "bits"),
        (lambda found: found.quantise(2.5), "bits"),
        (lambda found: found.quantise(8, np.ones(200)), "constant"),
        (lambda found: found.quantise(8, np.arange(20)), "fewer levels"),
        (lambda found: found.word_lengths(0), "sample_bits"),
        (lambda found: found.word_lengths(8, 2, (2, 2, 2)), "shape"),
    ):
        with pytest.raises(SymbwtError, match=cause):
            call(scheme("db2"))
