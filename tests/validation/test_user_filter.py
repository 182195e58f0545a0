import json
from dataclasses import replace

import numpy as np
import pytest
import pywt
from mpmath import mp
from scipy.optimize import least_squares

import symbwt
from symbwt.banks.stock import stock_lowpass, stock_names
from symbwt.export.filter_exports import filter_files
from symbwt.validation import reference, taps
from symbwt.validation.conditions import Conditions
from tests.public_data import data_path

DB2, DB4 = stock_lowpass("db2"), stock_lowpass("db4")


@pytest.fixture
def validate(cli, tmp_path):
    """The exit status and the JSON for these taps, written to some decimals."""

    def run(values, *options, decimals=4):
        np.savetxt(tmp_path / "taps.txt", values, f"%.{decimals}f")
        outcome = cli("validate", tmp_path / "taps.txt", "--json", *options)
        return outcome.status, json.loads(outcome.out)

    return run


def failed(result):
    return [check["name"] for check in result["checks"] if not check["passed"]]


def test_a_stock_name(cli):
    result = cli("validate", "DB4", "--json").json
    assert (result["moments"], result["normalisation"], result["taps"]) == (4, "sqrt(2)", 8)
    assert result["distance"] < 1e-15
    assert symbwt.lattice_filter(result["angles"]) == pytest.approx(DB4, abs=1e-14)
    assert 10 * np.log10(result["gain"]) == pytest.approx(9.4166, abs=5e-5)
    assert cli("validate", "db2", "--json").json["alpha"] == pytest.approx(np.pi / 3)
    assert "to the precision of a double" in cli("validate", "haar").out


def test_every_stock_wavelet_passes_with_its_moments():
    for name in stock_names(90):
        given = taps.scaled(stock_lowpass(name), None)
        moments = pywt.Wavelet(name).vanishing_moments_psi
        assert given.moments().count == moments, name
        checks = taps.product_checks(given.taps, given.unit, Conditions(len(given.taps)))
        assert all(check.passed for check in [*checks, taps.normalisation(given)]), name


@pytest.mark.parametrize(
    ("scale", "convention"), [(1, "sqrt(2)"), (0.5**0.5, "1"), (2**0.5, "2"), (-1, "sqrt(2)")]
)
def test_each_normalisation(scale, convention, validate):
    status, result = validate(scale * DB4)
    assert (status, result["normalisation"], result["decimals"]) == (0, convention, 4)
    assert 1e-6 < result["distance"] < 1e-4
    assert result["lowpass"] == pytest.approx(DB4, abs=1e-4)


def test_another_scale_fails_normalisation_alone(validate):
    status, result = validate(100 * DB4)
    assert (status, result["normalisation"], failed(result)) == (1, None, ["normalisation"])


def test_high_pass_taps_are_recognised(validate):
    status, result = validate(pywt.Wavelet("db4").rec_hi)
    assert status == 0
    assert "high-pass" in result["notes"][0]
    assert result["lowpass"] == pytest.approx(DB4, abs=1e-4)


def test_two_swapped_digits_fail(validate):
    status, result = validate([0.2304, 0.7184, 0.6309, -0.0280, -0.1870, 0.0308, 0.0329, -0.0106])
    assert status == 1
    assert {"normalisation", "unit norm", "perfect reconstruction"} < set(failed(result))


def test_few_decimals_excuse_nothing(validate):
    status, result = validate([0.1, 0.4, 0.4, 0.1], decimals=1)
    assert status == 1
    assert "orthogonality to even shifts" in failed(result)


def rotated(angle):
    """Four orthogonal taps, which have a vanishing moment only at the angle π/4."""
    a, b = 0.3, angle - 0.3
    return np.outer([np.cos(a), np.sin(a)], [np.cos(b), np.sin(b)]).flat[[0, 1, 3, 2]] * [
        1,
        1,
        -1,
        1,
    ]


@pytest.mark.parametrize("scale", [1, 0.5**0.5, 1 / rotated(0.6).sum()])
def test_an_orthogonal_filter_without_a_moment(scale, validate):
    for options in ((), ("--moments", 0)):
        status, result = validate(scale * rotated(0.6), *options, decimals=7)
        assert (status, result["moments"], result["angles"]) == (0, 0, None)
        assert result["verdict"].startswith("orthogonal (to")
        assert "without a vanishing moment" in result["verdict"]
        assert result["lowpass"] == pytest.approx(rotated(0.6), abs=2e-7)
    status, result = validate(scale * rotated(0.6), "--moments", 1, decimals=7)
    assert (status, sum(result["lowpass"])) == (1, pytest.approx(2**0.5))
    assert "vanishing moments" in failed(result)


def test_no_single_slip_passes_for_a_filter_without_a_moment(validate):
    for slip in 1e-5 * np.eye(8):
        assert validate(DB4 + slip, decimals=7)[0] == 1


def test_the_public_tables_that_were_misjudged(cli):
    outcome = cli("validate", data_path("formats/taps_no_moment.txt"), "--json")
    assert outcome.json["verdict"].startswith("orthogonal (to 4.4e-16), but without a vanishing")
    result = json.loads(cli("validate", data_path("formats/taps_spline.txt"), "--json").out)
    assert result["verdict"].startswith("nearly orthogonal (to 1.3e-04)")


def test_a_symmetric_filter_that_is_nearly_orthogonal_is_no_half(validate):
    middle = np.trim_zeros(np.array(pywt.Wavelet("dmey").dec_lo))[14:-14]
    status, result = validate(middle, decimals=9)
    assert (status, result["kind"], result["taps"]) == (1, "orthogonal", 33)
    assert result["verdict"].startswith("nearly orthogonal")


def test_the_nearest_filter_is_orthogonal_to_every_digit_and_nearest(validate):
    _, result = validate(DB4, "--digits", 80)
    with mp.workdps(100):
        exact = np.array([mp.mpf(tap) for tap in result["nearest"]])
        products = [exact[shift:] @ exact[: 8 - shift] - (shift == 0) for shift in (0, 2, 4, 6)]
        assert max(map(abs, [*products, exact.sum() - mp.sqrt(2)])) < 1e-79
    fit = least_squares(
        lambda angles: reference.lowpass(angles, float) - DB4.round(4),
        symbwt.lattice_angles("db4"),
        "3-point",
        gtol=1e-15,
    )
    assert result["is_minimum"]
    assert result["lowpass"] == pytest.approx(DB4.round(4) + fit.fun, abs=1e-11)


def test_all_moments_give_back_daubechies_radicals(validate):
    _, result = validate(DB2, "--moments", 2, "--digits", 60)
    with mp.workdps(70):
        root = mp.sqrt(3)
        exact = np.array([1 + root, 3 + root, 3 - root, 1 - root]) / mp.sqrt(32)
        assert max(abs(exact - [mp.mpf(tap) for tap in result["nearest"]])) < 5.1e-61


@pytest.mark.parametrize(("name", "is_minimum"), [("coif5", True), ("sym20", False)])
def test_long_filters_whose_ends_round_to_zero(name, is_minimum, validate):
    status, result = validate(stock_lowpass(name))
    assert (status, result["is_minimum"]) == (0, is_minimum)
    found = np.array(result["lowpass"])
    products = np.correlate(found, found, "full")[len(found) + 1 :: 2]
    assert np.abs(products).max() < 1e-15


def test_the_text_says_how_far_off_and_gives_the_taps(cli, tmp_path):
    (tmp_path / "h.txt").write_text("h = [0.3415, 0.5915, 0.1585, -0.0915];\n")
    text = " ".join(cli("validate", tmp_path / "h.txt").out.split())
    assert "4 taps, to 4 decimals" in text
    assert "the taps sum to 1, not sqrt(2)" in text
    assert "--moments 2" in text
    assert np.array(text.split()[-4:], dtype=float) == pytest.approx(DB2, abs=1e-4)


def test_a_design_its_folder_and_its_csv(cli, tmp_path, rng):
    np.save(tmp_path / "data.npy", rng.normal(size=(64, 256)).cumsum(axis=1))
    design = symbwt.design(tmp_path / "data.npy", 4, "invert", "rows", tree="dyadic")
    design.save(tmp_path / "design.json")
    (tmp_path / "filters.csv").write_text(filter_files(design)["filters.csv"])
    for name in ("design.json", "", "filters.csv"):
        result = cli("validate", tmp_path / name, "--json").json
        assert result["lowpass"] == pytest.approx(design.lowpass, abs=1e-15)
    result = cli("validate", tmp_path, "--json", "--data", tmp_path / "data.npy").json
    assert [result["gain"], result["block_gain"]] == pytest.approx([design.gain, design.block_gain])

    replace(design, gain=design.gain * 1.001, error=0.0).save(tmp_path / "design.json")
    names = failed(json.loads(cli("validate", tmp_path, "--json").out))
    assert [name.split()[2] for name in names] == ["error", "gain"]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "is empty"),
        ("0.5 0.7 0.2", "odd number of taps, 3"),
        ("0.5\nabc\n0.2\n0.1", "abc"),
        ("just words", "number"),
        ("0 0 0 0", "all zero"),
        ("0.5 " * 200, "200 values"),
        ('{"format": [1, 1]}', "is not a design"),
    ],
)
def test_bad_files(content, cause, cli, tmp_path):
    (tmp_path / "taps.txt").write_text(content)
    outcome = cli("validate", tmp_path / "taps.txt")
    assert (outcome.status, outcome.out, outcome.err.count("\n")) == (2, "", 1)
    assert "taps.txt" in outcome.err
    assert cause in outcome.err


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("db99", "no such file, and no such PyWavelets name"),
        ("db2 --moments 3", "from 0 to 2 moments"),
        ("db2 --bands 3", "can be for 2 bands"),
        ("db2 --digits 0", "--digits"),
        ("db2 --size 6", "power of two"),
        ("db2 --only kernels", "--only is for symbwt's own checks"),
        ("--digits 30", "name its FILE"),
        ("--only images", "--images"),
    ],
)
def test_bad_options(arguments, cause, cli):
    outcome = cli("validate", *arguments.split())
    assert outcome.status == 2
    assert cause in outcome.err
