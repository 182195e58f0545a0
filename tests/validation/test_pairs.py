import json
from math import comb

import numpy as np
import pytest
import pywt
from mpmath import mp
from scipy.signal import freqz

from symbwt.banks.regularity import sobolev_exponent
from symbwt.symbolic.notes.cdf import cdf_filters

NINE, SEVEN = (np.trim_zeros(np.array(side)) for side in pywt.Wavelet("bior4.4").filter_bank[::2])
SIDES = ("dec_lo", "dec_hi", "rec_lo", "rec_hi")


@pytest.fixture
def validate(cli, saved):
    """The exit status and the JSON for a file with these filters, each on a line."""

    def run(*filters, names=(), options=(), style=".6f"):
        lines = [", ".join(f"{tap:{style}}" for tap in taps) for taps in filters]
        lines = [f"{name} = [{line}]" for name, line in zip(names, lines, strict=False)] or lines
        outcome = cli("validate", saved("\n".join(lines) + "\n", "taps.txt"), "--json", *options)
        return outcome.status, json.loads(outcome.out) if outcome.out else outcome.err

    return run


def failed(result):
    return [check["name"] for check in result["checks"] if not check["passed"]]


def test_every_stock_pair_passes_with_its_moments(cli):
    for name in pywt.wavelist("bior")[1:] + pywt.wavelist("rbio")[1:]:
        result = cli("validate", name, "--json").json
        # The name of 5.5 is not its moments.
        moments = [6, 4] if name.endswith("5.5") else list(map(int, name[4:].split(".")))
        expected = moments[::-1] if name.startswith("bior") else moments
        assert [quality["moments"] for quality in result["filters"]] == expected, name
        assert (result["kind"], result["moments"]) == ("biorthogonal", expected[1])
    assert "a biorthogonal pair, to the precision" in cli("validate", "bior1.3").out
    gain = cli("validate", "bior2.2", "--json").json["gain"]
    assert 10 * np.log10(gain) == pytest.approx(9.3513, abs=5e-5)


def test_sobolev_exponents_of_daubechies_and_of_splines(cli):
    expected = [0.5, 1, 1.4150, 1.7756, 2.0968, 2.3884, 2.6587, 2.9147, 3.1617, 3.4027]
    found = [sobolev_exponent(np.array(pywt.Wavelet(f"db{n}").rec_lo), n)[0] for n in range(1, 11)]
    assert found == pytest.approx(expected, abs=5e-5)
    assert cli("validate", "db4", "--json").json["filters"][0]["sobolev"] == found[3]
    assert cli("validate", "bior3.5", "--json").json["filters"][1]["sobolev"] == pytest.approx(2.5)


def test_the_sobolev_exponent_of_a_long_filter_is_that_of_its_exact_polynomial():
    # The transfer operator on samples of Daubechies' |Q|², which is positive and so well behaved.
    n, angles = 38, np.pi * (np.arange(38) + 0.5) / 38

    def squared(w):
        return sum(comb(n - 1 + k, k) * 1.0 * np.sin(w / 2) ** (2 * k) for k in range(n))

    waves = [np.cos(np.outer(w, range(n))) for w in (angles, angles / 2, angles / 2 + np.pi)]
    applied = (
        squared(angles / 2)[:, None] * waves[1] + squared(angles / 2 + np.pi)[:, None] * waves[2]
    )
    radius = np.abs(np.linalg.eigvals(np.linalg.solve(waves[0], applied))).max()
    found = sobolev_exponent(np.array(pywt.Wavelet("db38").rec_lo), n)[0]
    assert found == pytest.approx(n - np.log2(radius) / 2, abs=1e-4)


def test_attenuation_is_the_peak_of_the_stop_band(cli):
    result = cli("validate", "bior3.3", "--json").json
    for quality, taps in zip(
        result["filters"], pywt.Wavelet("bior3.3").filter_bank[::2], strict=True
    ):
        peak = np.abs(freqz(taps, worN=np.linspace(0.6 * np.pi, np.pi, 999))[1]).max()
        assert quality["attenuation"] == pytest.approx(20 * np.log10(2**0.5 / peak), abs=1e-4)


@pytest.mark.parametrize("scales", [(1, 1), (0.5**0.5, 2**0.5), (0.5**0.5, 0.5**0.5), (-1, -1)])
def test_a_rounded_pair_in_each_normalisation(scales, validate):
    status, result = validate(scales[0] * NINE, scales[1] * SEVEN)
    assert (status, result["stock"], result["moments"]) == (0, "bior4.4", 4)
    assert 1e-8 < result["distance"] < 1e-5


def test_names_say_which_is_which(validate):
    assert validate(SEVEN, NINE)[1]["stock"] == "rbio4.4"
    assert validate(SEVEN, NINE, names=("Lo_R", "Lo_D"))[1]["stock"] == "bior4.4"
    bank = pywt.Wavelet("bior2.4").filter_bank
    for side in (slice(2), slice(2, 4)):
        assert validate(*bank[side], names=SIDES[side])[1]["stock"] == "bior2.4"


def test_all_moments_repair_a_pair_to_the_derived_nine_seven(validate):
    repaired = validate(NINE, SEVEN, options=("--moments", 4, "--digits", 60))[1]["repaired"]
    with mp.workdps(70):
        for side, exact in zip(("dec_lo", "rec_lo"), cdf_filters("9/7", 70), strict=True):
            gaps = [mp.mpf(a) - mp.mpf(b) for a, b in zip(repaired[side], exact, strict=True)]
            assert max(map(abs, gaps)) < 5.1e-61


def test_a_mistyped_tap_or_a_wrong_partner_fails(validate):
    status, result = validate(NINE + 9e-4 * np.eye(9)[2], SEVEN)
    assert status == 1
    assert {"biorthogonality to even shifts", "perfect reconstruction"} < set(failed(result))
    assert result["notes"] == ["dec_lo is symmetric but for taps 3 and 7, which differ"]
    status, result = validate(NINE, np.array([1, 2, 1]) / 8**0.5)
    assert (status, failed(result)) == (
        1,
        ["biorthogonality to even shifts", "perfect reconstruction"],
    )
    assert failed(validate(NINE, SEVEN, options=("--moments", 5))[1]) == ["vanishing moments"]
    assert failed(validate(10 * NINE, SEVEN)[1]) == ["normalisation"]
    # An update by 1/5 after the linear predict reconstructs, but keeps no mean.
    pair = np.array([-1, 2, 8, 2, -1]) / 10, [0.5, 1, 0.5]
    assert "without a vanishing moment on one side" in validate(*pair)[1]["verdict"]
    result = validate(*pair, options=("--moments", 1))[1]
    assert failed(result) == ["vanishing moments of the dual"]


@pytest.mark.parametrize(("name", "kind"), [("bior4.4", "biorthogonal"), ("db3", "orthogonal")])
def test_four_filters(name, kind, validate):
    bank = np.array(pywt.Wavelet(name).filter_bank)
    for filters in (bank, bank[[0, 2, 1, 3]], map(np.trim_zeros, bank)):
        status, result = validate(*filters)
        assert (status, result["kind"], result["stock"]) == (0, kind, name)
    flipped = validate(*(bank * [[1], [1], [1], [-1]]), names=SIDES)[1]
    assert failed(flipped) == ["perfect reconstruction with all four as given"]
    bank[1, 3] += 1e-3
    assert failed(validate(*bank, names=SIDES)[1])[0].startswith("dec_hi is")


def test_an_orthogonal_filter_with_its_high_pass_is_one_filter(validate):
    bank = pywt.Wavelet("db3").filter_bank
    for second in bank[1:]:
        status, result = validate(bank[0], second)
        assert (status, result["kind"], result["stock"]) == (0, "orthogonal", "db3")


def test_half_of_a_pair(validate):
    for taps, stock in ((NINE, "bior4.4"), (pywt.Wavelet("bior3.1").rec_lo, "bior3.1")):
        status, result = validate(taps)
        assert (status, result["kind"], result["stock"]) == (0, "half", stock)
    status, result = validate(np.array([-1, 5, 12, 5, -1]) / 20)
    assert (status, result["kind"], result["stock"], result["moments"]) == (0, "half", None, 2)
    assert failed(validate(np.array([1, 2, 2, 2, 1]) / 8)[1]) == ["a dual filter exists"]
    status, message = validate(NINE + 1e-3 * np.eye(9)[1])
    assert status == 2
    assert "symmetric but for taps 2 and 8" in message


@pytest.mark.parametrize("style", [".17g", ".9g", ".12f", "shortest"])
def test_single_precision_is_recognised(style, validate):
    singles = np.float32(pywt.Wavelet("sym6").dec_lo)
    if style == "shortest":
        status, result = validate(map(str, singles), style="s")
    else:
        status, result = validate(singles.tolist(), style=style)
    assert (status, result["single_precision"]) == (0, True)
    assert "this is sym6's dec_lo in single precision" in result["notes"]


def test_single_precision_excuses_no_more_than_its_rounding(validate):
    singles = np.float32(pywt.Wavelet("db4").rec_lo) + np.float32(2e-6) * np.eye(8, dtype="f")[1]
    status, result = validate(singles.tolist(), style=".17g")
    assert (status, result["single_precision"], result["stock"]) == (1, True, None)
    assert "db4's rec_lo, except that tap 2 is 0.71484" in result["notes"][0]
    doubles = pywt.Wavelet("db4").rec_lo + 1e-8 * np.eye(8)[1]
    status, result = validate(doubles, style=".17g")
    assert (status, result["single_precision"]) == (1, False)


def test_filters_that_are_not_one_bank(validate):
    for count in (3, 4):
        status, message = validate(*[NINE] * count, names="abcd"[:count])
        assert status == 2
        assert "choose with --column" in message


def test_a_wrapped_filter_with_a_slip_is_still_one_filter(validate):
    status, result = validate(
        [0.2304, 0.7184, 0.6309, -0.0280], [-0.1870, 0.0308, 0.0329, -0.0106], style=".4f"
    )
    assert (status, result["taps"]) == (1, 8)
    assert result["notes"][-1].endswith("tap 2 is 0.7184 for 0.7148465706")
