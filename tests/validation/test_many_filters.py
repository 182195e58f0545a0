import json
from functools import reduce

import numpy as np
import pytest
from mpmath import mp
from scipy.special import comb

import symbwt
from symbwt.banks.completion import completed
from symbwt.banks.stock import dct_matrix
from tests.m_band import circulant, lapped_bank, regular_lowpass
from tests.public_data import data_path

THREE = completed(regular_lowpass(3, 2), 3, "").analysis
MIXING = np.array([[1, 0, 0], [0, 2, 0.1], [0, 0.3, 1]])
DUAL = symbwt.FilterBank(MIXING @ THREE, np.linalg.inv(MIXING).T @ THREE[:, ::-1])


def spline_frame(order):
    """Ron and Shen's, from the terms of (cos² + sin²)^order. The low-pass filter sums to 1."""
    factors = ([[1, 1]] * (order - k) + [[1, -1]] * k for k in range(order + 1))
    rows = np.array([reduce(np.convolve, own) for own in factors])
    return rows * np.sqrt(comb(order, np.arange(order + 1)))[:, None] / 2**order


@pytest.fixture
def validate(cli, saved):
    def run(rows, *options, style=".6f"):
        text = "".join(", ".join(f"{tap:{style}}" for tap in row) + "\n" for row in rows)
        outcome = cli("validate", saved(text, "taps.txt"), "--json", *options)
        return json.loads(outcome.out) if outcome.out else outcome.err

    return run


def failed(result):
    return [check["name"] for check in result["checks"] if not check["passed"]]


TABLES = {
    "3 bands": (THREE, "orthogonal", 3, [2, 2]),
    "sum 1, low-pass last": (THREE[::-1] / 3**0.5, "orthogonal", 3, [2, 2]),
    "any scale": (10 * THREE, "orthogonal", 3, [2, 2]),
    "DCT 4": (dct_matrix(4), "orthogonal", 4, [1, 2, 1]),
    "lapped": (lapped_bank(4), "orthogonal", 4, [1, 1, 1]),
    "cosines": (np.cos(np.pi / 5 * np.outer(*[np.arange(5) + 0.5] * 2)), "orthogonal", 5, [0] * 4),
    "linear spline": (spline_frame(2), "tight frame", 2, [1, 2]),
    "quadratic spline": (spline_frame(3), "tight frame", 2, [1, 2, 3]),
    "cubic spline": (spline_frame(4), "tight frame", 2, [1, 2, 3, 4]),
    "dual": (np.vstack([DUAL.analysis, DUAL.synthesis]), "biorthogonal", 3, [2, 2]),
}


@pytest.mark.parametrize(("rows", "kind", "bands", "moments"), TABLES.values(), ids=TABLES)
@pytest.mark.parametrize("turn", [np.asarray, np.transpose], ids=["rows", "columns"])
def test_what_a_rounded_table_is(rows, kind, bands, moments, turn, validate):
    result = validate(turn(rows))
    assert (failed(result), result["kind"], result["bands"]) == ([], kind, bands)
    assert result["band_moments"] == moments
    assert result["distance"] < 2e-6


@pytest.mark.parametrize("name", ["3 bands", "lapped", "cubic spline", "dual"])
def test_a_mistyped_tap_fails(name, validate):
    rows = TABLES[name][0].copy()
    rows[1, 1] += 9e-3
    result = validate(rows)
    assert "perfect reconstruction" in failed(result)
    assert 1e-3 < result["distance"] < 2e-2


@pytest.mark.parametrize(("name", "step"), [("3 bands", 3), ("cubic spline", 2)])
def test_the_repaired_table_is_exact_to_every_digit(name, step, validate):
    repaired = validate(TABLES[name][0], "--digits", 40)["repaired"]
    with mp.workdps(50):
        rows = np.array([list(map(mp.mpf, taps)) for taps in repaired.values()])
        matrix = circulant(rows, step, 12)
        assert np.abs(matrix.T @ matrix - np.eye(12)).max() < 1e-39
        assert np.abs(rows[1:].sum(axis=1)).max() < 1e-39


def test_a_frame_whose_filters_differ_in_length(validate):
    haar = [[0.5, 0.5], [0.5, -0.5]]
    rows = [haar[0], *(np.convolve(haar[1], taps) for taps in ([0.5, 0, 0.5], [0.5, 0, -0.5]))]
    result = validate(rows)
    assert (result["passed"], result["kind"], result["band_moments"]) == (
        True,
        "tight frame",
        [1, 2],
    )


@pytest.mark.parametrize(("bands", "moments"), [(3, 2), (3, 3), (4, 3), (7, 2), (5, 1)])
def test_a_lone_lowpass_filter_of_more_bands(bands, moments, validate):
    exact = regular_lowpass(bands, moments)
    result = validate(exact[:, None] / bands**0.5, "--moments", moments)
    assert (result["passed"], result["bands"], result["moments"]) == (True, bands, moments)
    assert result["lowpass"] == pytest.approx(exact, abs=1e-14)


def test_a_table_with_a_gap_or_without_one_of_its_filters(validate):
    frame = spline_frame(4)
    assert validate([frame[0], [], *frame[1:]])["band_moments"] == [1, 2, 3, 4]
    assert "suits a bank of 3 bands" in validate(THREE[::2])["notes"][-1]


def test_bands_can_be_stated(validate):
    spoilt = regular_lowpass(3, 2) + 0.1 * np.eye(6)[0]
    assert "orthogonality to shifts by 3" in failed(validate([spoilt], "--bands", 3))
    assert "can be for 3 bands, not 2" in validate(THREE, "--bands", 2)
    assert "from 0 to 2 moments" in validate(THREE, "--moments", 3)


def test_exported_banks_and_tables_of_banks(cli, tmp_path):
    for bank, kind in ((symbwt.FilterBank(THREE), "orthogonal"), (DUAL, "biorthogonal")):
        bank.export(tmp_path / kind)
        text = " ".join(cli("validate", tmp_path / kind).out.split())
        assert f" {kind} bank of 3 bands, to the precision of a double" in text
    np.savetxt(tmp_path / "bank.txt", THREE / 3**0.5)
    assert symbwt.FilterBank.of(tmp_path / "bank.txt").analysis == pytest.approx(THREE)
    np.savetxt(tmp_path / "frame.txt", spline_frame(2))
    with pytest.raises(symbwt.SymbwtError, match="is a frame"):
        symbwt.FilterBank.of(tmp_path / "frame.txt")


def test_every_published_table(validate):
    for name, table in json.loads(data_path("published/filters.json").read_text()).items():
        result, measured = validate(table["filters"], style=""), table["measured"]
        kind = table["kind"].replace("m-band", "orthogonal")
        assert (failed(result), result["kind"], result["bands"]) == ([], kind, table["bands"]), name
        moments = result["band_moments"] or [side["moments"] for side in result["filters"]]
        assert moments == np.ravel(measured["vanishing_moments"]).tolist(), name
        if "sobolev" in measured:
            assert result["filters"][0]["sobolev"] == pytest.approx(measured["sobolev"], abs=6e-4)
