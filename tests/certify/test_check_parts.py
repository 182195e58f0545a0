"""The checker's arithmetic and its tests, each beside exact fractions or PyWavelets."""

from fractions import Fraction

import numpy as np
import pytest
import pywt
from mpmath import mp
from scipy.signal import freqz

from symbwt.certify import check
from symbwt.certify.check import Arithmetic, Peak, Polynomial, monomial_of
from tests.reference import impulse_responses

X, Y = monomial_of(0), monomial_of(1)


def at(filters, family, digits=20):
    """The problem with these numbers for its taps, and its arithmetic."""
    a, places = Arithmetic(digits), check.Family(family).places
    taps = {
        p: tap
        for own, taps in zip(places, filters, strict=True)
        for p, tap in zip(own, taps, strict=True)
    }
    record = {"family": family, "minimise": "0", "subject_to": []}
    return check.Problem(record, a, lambda place: a.number(Fraction(taps[place]))), a


def orthogonal(taps, moments, bands=2):
    return {"kind": "orthogonal", "taps": taps, "bands": bands, "moments": moments}


def pair(filters, moments, symmetric=True):
    taps = list(map(len, filters))
    return {"kind": "biorthogonal", "taps": taps, "symmetric": symmetric, "moments": moments}


def trimmed(name):
    wavelet = pywt.Wavelet(name)
    return [np.trim_zeros(np.array(taps)) for taps in (wavelet.dec_lo, wavelet.rec_lo[::-1])]


DB3, ROOT = np.array(pywt.Wavelet("db3").rec_lo), 57**0.5
# Steffen, Heller, Gopinath and Burrus (1993): three bands and two moments.
THREE = np.array([3 + ROOT, 9 + ROOT, 15 + ROOT, 15 - ROOT, 9 - ROOT, 3 - ROOT]) / 18 / 3**0.5
# Factors of db2's product filter, with the lone tap in the middle and beside it.
UNEVEN = [np.array([1, 1]) / 2**0.5, np.array([-1, 1, 8, 8, 1, -1]) / 8 / 2**0.5]
OFF_CENTRE = [np.array([1, 1]) / 2**0.5, np.array([0.25, -0.25, 1, 1])[::1] / 2**0.5]


@pytest.mark.parametrize(
    ("filters", "family", "count", "is_member"),
    [
        ([DB3], orthogonal(6, 3), 6, True),
        ([DB3], orthogonal(6, 4), 7, False),
        ([-DB3], orthogonal(6, 1), 4, False),
        ([[0.6, 0.8]], orthogonal(2, 0), 1, True),
        ([[0.6, 0.8]], orthogonal(2, 1), 2, False),
        ([[0.6, 0.7]], orthogonal(2, 0), 1, False),
        ([np.full(4, 8**-0.5)], orthogonal(4, 1), 3, False),
        ([THREE], orthogonal(6, 2, 3), 6, True),
        ([THREE], orthogonal(6, 3, 3), 8, False),
        (trimmed("bior4.4"), pair(trimmed("bior4.4"), [4, 4]), 13, True),
        (trimmed("bior4.4"), pair(trimmed("bior4.4"), [4, 5]), 14, False),
        (trimmed("bior4.4"), pair(trimmed("bior4.4"), [0, 0]), 5, True),
        (trimmed("bior4.4"), pair(trimmed("bior4.4"), [1, 0], False), 9, True),
        (
            [trimmed("bior2.2")[0] * 2, trimmed("bior2.2")[1] / 2],
            pair([range(5), range(3)], [0, 0]),
            3,
            False,
        ),
        (UNEVEN, pair(UNEVEN, [1, 3]), 7, True),
        (OFF_CENTRE, pair(OFF_CENTRE, [1, 0], False), 4, True),
        ([OFF_CENTRE[0], OFF_CENTRE[1][::-1]], pair(OFF_CENTRE, [1, 0], False), 4, False),
    ],
)
def test_the_equations_hold_for_members_alone(filters, family, count, is_member):
    problem, a = at(filters, family)
    misses = [abs(float(a.span(equation)[0])) for equation in problem.equations]
    assert (len(misses), max(misses) < 1e-9) == (count, is_member)


def test_the_words_for_a_pair_give_its_delay():
    # OFF_CENTRE is a member with d as it is, and with d reversed it is biorthogonal but none.
    h, d = OFF_CENTRE
    assert h @ d[2:] == pytest.approx(1) == h @ d[::-1][:2]
    assert "a sum of h[n]*d[n+2] over n of 1" in str(check.Family(pair([h, d], [1, 0], False)))
    assert "a sum of h[n]*d[n] over n of 1" in str(check.Family(pair([d, d], [1, 0], False)))
    assert str(check.Family(pair(UNEVEN, [0, 0]))) == (
        "symmetric biorthogonal bank whose low-pass filters h and d have 2 and 6 taps, sum to the "
        "same number, 0 or more, and give any number of vanishing moments"
    )


@pytest.mark.parametrize("size", [2, 4, 8])
def test_the_block_matrix_is_that_of_impulse_trains(size):
    problem, a = at([DB3], orthogonal(6, 1))
    entries = [problem.name(f"B{size}_{i + 1}_{j + 1}") for i, j in np.ndindex(size, size)]
    expected = impulse_responses(DB3, size).ravel()
    assert [float(a.span(entry)[0]) for entry in entries] == pytest.approx(expected, abs=1e-14)
    assert float(a.span(problem.name("r3"))[0]) == pytest.approx(DB3[:3] @ DB3[3:])


def test_a_product_s_error_covers_every_rounding(rng):
    a = Arithmetic(10)
    unit = Fraction(1, 2**a.bits)
    for scale in (3, 2**a.bits, 2 ** (a.bits + 9)):
        for _ in range(40):
            rows = rng.integers(0, scale, (2, 2)).tolist()
            errors = rng.integers(0, 3, 2).tolist()
            first, second = (
                Polynomial({0: c, X: d}, e, 1) for (c, d), e in zip(rows, errors, strict=True)
            )
            product = a.times(first, second)
            # The worst that the errors allow: all of one sign, on the constant.
            (p, q), (r, s) = ((c + e, d) for (c, d), e in zip(rows, errors, strict=True))
            true = {0: p * r, X: p * s + q * r, 2 * X: q * s}
            miss = sum(abs(c * unit - product.terms.get(key, 0)) for key, c in true.items())
            assert miss <= product.error <= miss + 4
            assert product.degree == 2


def test_a_span_counts_each_term_and_the_error_at_its_degree():
    a = Arithmetic(10)
    one = 2**a.bits
    p = Polynomial({0: 5 * one, X: -one, X + Y: 2 * one}, one, 3)
    assert a.span(p) == (1, 9)
    assert a.span(p, 2) == (5 - 18, 5 + 18)
    total = a.add([p, -p, Polynomial({Y: 1}, 2, 1)])
    assert total == Polynomial({Y: 1}, 2 * one + 2, 3)
    assert a.number(Fraction(1, 3)).error == 1 > a.number(Fraction(-3, 4)).error


@pytest.mark.parametrize(
    "formula",
    ["sqrt(2)", "exp(20/3)", "log(1/7)", "sin(1000/3)", "cos(pi/3)", "tan(1.57)", "1/3e-7"],
)
def test_a_constant_lies_in_its_span(formula):
    problem, a = at([DB3], orthogonal(6, 1), 12)
    low, high = a.span(problem.read(formula))
    with mp.workdps(50):
        exact = check.re.sub(check.DECIMAL, lambda match: f"mpf('{match[0]}')", formula)
        value = eval(exact, {name: getattr(mp, name) for name in (*check.FUNCTIONS, "pi", "mpf")})
        assert (
            mp.mpf(low.numerator) / low.denominator
            < value
            < mp.mpf(high.numerator) / high.denominator
        )
    assert high - low < 1e-4 * abs(high)


@pytest.mark.parametrize(
    ("rows", "is_shown"),
    [
        ([({0: 99, X: 100}, 0)], True),
        ([({0: 100, X: 100}, 0)], False),
        ([({0: 50, X: 100}, 51)], False),
        ([({0: 50, X: 100, 2 * X: 51}, 0)], False),
        ([({0: 70, X: 100}, 0), ({0: 70, Y: 100}, 0)], True),
        # The one zero lies outside the unit ball.
        ([({0: 71, X: 100}, 0), ({0: 71, Y: 100}, 0)], False),
        # These two contradict each other, and the next two meet far away.
        ([({0: 1, X: 100, Y: 50}, 0), ({0: -1, X: 100, Y: 50}, 0)], False),
        ([({0: 1, X: 100, Y: 50}, 0), ({0: -1, X: 100, Y: 51}, 0)], False),
        ([({0: 1, X: 100, Y: 50}, 0), ({0: -1, X: 100, Y: 60}, 0)], True),
    ],
)
def test_a_zero_is_shown_only_within_the_ball(rows, is_shown):
    equations = [Polynomial(terms, error, 2) for terms, error in rows]
    assert check.has_zero(Arithmetic(10), equations, [X, Y]) == is_shown


@pytest.mark.parametrize("edge", [0, 0.4, 1.3, 2.2, 3.0])
def test_a_peak_is_held_on_the_whole_band(edge, rng):
    taps, a = rng.normal(size=11), Arithmetic(30)
    highest = np.abs(freqz(taps, worN=np.linspace(edge, np.pi, 200_001))[1]).max() ** 2
    lags = [a.number(Fraction(x)) for x in np.correlate(taps, taps, "full")[10:]]
    top = Fraction(np.cos(edge))

    def peak(level, doubt=0):
        blurred = [*lags[:-1], lags[-1]._replace(error=int(doubt * highest * 2**a.bits))]
        return Peak(blurred, (top - Fraction(1, 100), top), a.number(Fraction(level * highest)))

    assert check.peak_holds(a, peak(1 + 1e-7))
    assert not check.peak_holds(a, peak(1 - 1e-12))
    assert not check.peak_holds(a, peak(1 + 1e-4, 0.6e-4))
    x = top - Fraction(1, 100)
    if x >= -1:
        power = np.abs(np.polyval(taps, np.exp(1j * np.arccos(float(x))))) ** 2
        assert float(a.span(check.below_peak(a, peak(2), x))[0]) == pytest.approx(
            2 * highest - power
        )
    for outside in (top - Fraction(1, 101), Fraction(-101, 100)):
        with pytest.raises(check.UnprovedError, match="outside"):
            check.below_peak(a, peak(2), outside)


def forged(bound, multipliers, squares, objective="h0", **more):
    family = more.pop("family", orthogonal(2, 0))
    problem = {"family": family, "minimise": objective, "subject_to": []}
    identity = {
        "multipliers": multipliers,
        "squares": [{"times": "objective", "of": ["1"]}, *squares],
    }
    return {"problem": problem, "bound": bound, "digits": 20, "identity": identity, **more}


def test_a_rest_is_bounded_by_the_taps_largest_size():
    # With no squares at all, the bound is that of |h0| <= 1, and it must be beaten strictly.
    assert check.check_bound(forged("-1.001", ["0"], [])) == pytest.approx(1)
    with pytest.raises(check.UnprovedError):
        check.check_bound(forged("-1", ["0"], []))
    two = {"family": pair([[1, 1], [1, 1]], [0, 0], False), "energy": 5}
    check.check_bound(forged("-9.001", ["0", "0"], [], "h0*d1", **two))
    with pytest.raises(check.UnprovedError):
        check.check_bound(forged("-8.999", ["0", "0"], [], "h0*d1", **two))


def test_a_tap_is_as_far_from_its_decimal_as_the_radius_says():
    record = forged("0", [], []) | {"taps": ["0.6", "0.801"], "value": "0.61"}
    check.check_bank(record | {"radius": "0.00099"})
    for wrong in ({"radius": "0.0009"}, {"radius": "0.002", "value": "0.6019"}):
        with pytest.raises(check.UnprovedError):
            check.check_bank(
                record | wrong | ({"taps": ["0.6", "0.8012"]} if "value" not in wrong else {})
            )
    # A zero stays one, so it meets a limit that it only touches.
    exact = record | {"taps": ["0", "1"], "value": "0", "radius": "0.1"}
    check.check_bank(exact)
    with pytest.raises(check.UnprovedError):
        check.check_bank(exact | {"taps": ["0", "0"]})
