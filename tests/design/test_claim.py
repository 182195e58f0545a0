"""`Design.proof`: its sentence names every assumption, and its bound holds against PyWavelets."""

from dataclasses import replace

import numpy as np
import pytest
import pywt
import pywt.data

from symbwt import AR1, SymbwtError, design, load
from tests.reference import polyphase_lowpass
from tests.subbands import pywt_gain

pytestmark = pytest.mark.filterwarnings("ignore::symbwt.SymbwtWarning")

CROP = pywt.data.camera()[200:264, 200:264]
LINE = pywt.data.ecg()
MODEL = AR1(0.95)
FOUR_TAPS = [polyphase_lowpass([angle]) for angle in np.linspace(0, np.pi, 60)]

# The data, the options, whether it is proved, and what the statement must say.
CASES = [
    (MODEL, {"size": 4}, True, ["No orthogonal bank of 4 taps", "AR(1), rho = 0.95 in the full"]),
    (CROP, {"size": 4}, True, ["along rows and columns", "symmetric boundary", "1e-08 dB"]),
    (CROP, {"size": 4, "axis": "columns", "tree": "dyadic"}, True, ["along columns in the dyadic"]),
    (
        CROP,
        {"size": 4, "axis": "rows", "boundary": "periodic"},
        True,
        ["along rows in", "periodic"],
    ),
    (CROP, {"size": 4, "objective": "block"}, True, ["block gain", "columns=4,1,3,2"]),
    (MODEL, {"size": 4, "taps": 2}, True, ["Haar's bank, the only"]),
    (MODEL, {"taps": 6, "moments": 2, "certify": True}, True, ["2 vanishing", "0.0001 dB"]),
    (MODEL, {"taps": 6}, False, ["It is not proved", "a search gives no bound"]),
    (LINE, {"taps": 4, "objective": "sparsity"}, False, ["SNR", "largest 10 %"]),
    (MODEL, {"method": "invert"}, True, ["less squared error", "8×8 KLT", "signs=++--+++-"]),
    (MODEL, {"method": "invert", "moments": 2}, True, ["2 vanishing moments"]),
    (MODEL, {"method": "invert", "size": 4, "matching": "best"}, True, ["under the matching"]),
    (MODEL, {"method": "invert", "taps": 6}, False, ["but none does better by more than"]),
    (CROP, {"method": "invert", "pick": "gain"}, True, ["local minima", "proved complete"]),
]


@pytest.mark.parametrize(("data", "options", "proved", "words"), CASES)
def test_the_statement_names_the_family_and_survives_the_file(
    data, options, proved, words, tmp_path
):
    found = design(data, **options)
    proof = found.proof
    assert proof.proved == found.proved == proved
    family = f"{found.taps} taps with at least {found.moments} vanishing moment"
    assert [word for word in (family, *words) if word not in proof.statement] == []
    assert ("boundary" in proof.statement) <= (data is not MODEL)
    if proved:
        gain = found.block_gain if found.objective == "block" else found.gain
        excess = found.error - proof.bound if found.method == "invert" else proof.bound - gain
        assert 0 <= excess == proof.gap
        assert proof.gap < 3e-5 * gain or "pick" in options
    found.save(tmp_path / "design.json")
    again = load(tmp_path / "design.json").proof
    assert (again.statement, again.bound, again.gap) == (proof.statement, proof.bound, proof.gap)


def test_no_four_taps_pass_the_bounds_that_the_design_leaves_out():
    best, nearest = (design(CROP, 4, method) for method in ("gain", "invert"))
    assert best.bound is nearest.bound is None
    assert 10 * np.log10(best.proof.bound / best.gain) == pytest.approx(1e-8, rel=1e-4)
    gains = [pywt_gain(CROP, h, 4) for h in (best.lowpass, *FOUR_TAPS)]
    assert best.proof.bound * (1 - 1e-8) < max(gains) < best.proof.bound
    matrices = [replace(nearest, lowpass=h).matrix for h in (nearest.lowpass, *FOUR_TAPS)]
    least = min(np.sum((matrix - nearest.target) ** 2) for matrix in matrices)
    assert nearest.proof.bound < least < nearest.proof.bound + 1e-9


def test_a_design_of_the_first_release_claims_no_margin():
    old = replace(design(MODEL, 4), reason="the highest of all 4 stationary points of the gain")
    assert (old.proof.proved, old.proof.bound, old.proof.gap) == (True, None, None)
    assert "recorded no margin" in old.proof.statement


def test_a_gain_says_why_it_has_no_certificate(tmp_path):
    proof = design(MODEL, 4).proof
    assert not proof.checkable
    with pytest.raises(SymbwtError, match=r"no certificate to save.*sums over the data"):
        proof.save(tmp_path / "certificate.json")
    assert not list(tmp_path.iterdir())


def test_without_the_vanishing_moment_four_taps_beat_db2():
    """So every claim on a gain must name that moment. Nothing of symbwt enters the figures."""
    from scipy.optimize import minimize

    def gain(angles):
        (c, d), (s, t) = np.cos(angles), np.sin(angles)
        low = np.array([c * d, c * t, -s * t, s * d])
        pair = low, pywt.qmf(low)
        bands = [np.convolve(a, np.kron(b, [1, 0])) for a in pair for b in pair]
        moments = 0.95 ** np.abs(np.subtract.outer(range(11), range(11)))
        return np.prod([band @ moments @ band for band in bands]) ** -0.25

    db2 = np.array([-1, 4]) * np.pi / 12
    assert np.cos(db2).prod() == pytest.approx(pywt.Wavelet("db2").rec_lo[0])
    free = minimize(lambda angles: -gain(angles), db2)
    assert (gain(db2), -free.fun) == pytest.approx((6.43207, 6.46613), abs=5e-6)
    proof = design(MODEL, 4).proof
    assert gain(db2) < proof.bound < -free.fun
    assert "vanishing moment" in proof.statement
