import numpy as np
import pytest
import pywt

from tests.design.inversion.test_bounds import near_tie
from tests.reference import impulse_responses

DB2 = pywt.Wavelet("db2").rec_lo


def test_the_report_lists_points_and_says_what_is_proved(cli):
    result = cli("solve", "ar1:0.95")
    assert result.status == 0
    for text in ("0.686881", "8.4564", "3.011284", "same filter as", "curves", "is proved global"):
        assert text in result.out


def test_the_report_explains_the_words_that_it_uses_and_no_others(cli):
    with_curves, plain = cli("solve", "ar1:0.95").out, cli("solve", "dct", "--size", 4).out
    for term in ("error", "matching", "path", "index", "angles"):
        assert f"\n{term}: " in plain
    for term in ("degenerate", "subband gain"):
        assert (f"\n{term}: " in with_curves, term in plain) == (True, False)


def test_twice_the_taps_are_proved_and_fewer_are_bounded(cli):
    text = " ".join(cli("solve", "dct", "--taps", 16).out.split())
    for part in ("0.458161", "is proved global, within", "a bank of 10 taps", "3 angles to spare"):
        assert part in text
    found = cli("solve", "dct", "--size", 16, "--json").json
    assert (found["proved"], found["shorter"]) == (False, None)
    assert found["bound"] == pytest.approx(1.398782614, abs=2e-9)
    assert found["margin"] == pytest.approx(2.065469 - 1.398783, abs=1e-6)


def test_six_taps_at_size_4_have_a_circle_of_minima(cli):
    text = " ".join(cli("solve", "dct", "--size", 4, "--taps", 6, "--matching", "best").out.split())
    for part in ("closed form", "the minima form a circle", "is proved global"):
        assert part in text
    assert "no point stands out" in cli("solve", "dct", "--size", 4, "--taps", 6).out


def test_a_near_tie_is_called_a_tie(cli, tmp_path):
    np.savetxt(tmp_path / "tie.txt", near_tie())
    text = " ".join(cli("solve", tmp_path / "tie.txt").out.split())
    assert "point 2 ties with it within that margin" in text


def test_the_default_matching_of_a_file_is_named(cli, tmp_path):
    np.savetxt(tmp_path / "target.txt", impulse_responses(DB2, 4))
    assert "the default for a file" in cli("solve", tmp_path / "target.txt").out
    assert "the default" not in cli("solve", tmp_path / "target.txt", "--matching", "none").out


def test_a_matrix_file_is_compared_as_it_stands(cli, tmp_path):
    np.savetxt(tmp_path / "target.csv", impulse_responses(DB2, 4), delimiter=",")
    np.save(tmp_path / "ecg.npy", pywt.data.ecg())
    found = cli("solve", tmp_path / "target.csv", "--data", tmp_path / "ecg.npy", "--json").json
    best = found["points"][0]
    assert found["complete"]
    assert best["lowpass"] == pytest.approx(DB2)
    assert best["alpha"] == pytest.approx(np.pi / 3)
    bands = pywt.WaveletPacket(
        pywt.data.ecg(), pywt.Wavelet(filter_bank=[DB2, pywt.Wavelet("db2").rec_hi] * 2)
    )
    variances = [np.var(node.data) for node in bands.get_level(2)]
    assert best["gain"] == pytest.approx(np.mean(variances) / np.prod(variances) ** 0.25)


def test_digits_are_printed_in_full(cli):
    five_sixteenths_of_pi = "0.9817477042468103870195760572748446513116"
    arguments = ("solve", "dct", "--size", 4, "--digits", 40)
    assert five_sixteenths_of_pi in cli(*arguments).out
    assert cli(*arguments, "--json").json["points"][0]["precise"]["angles"] == [
        five_sixteenths_of_pi
    ]


def test_a_target_that_is_not_orthogonal_gets_a_warning(cli, tmp_path):
    np.savetxt(tmp_path / "double.txt", 2 * impulse_responses(DB2, 4))
    result = cli("solve", tmp_path / "double.txt")
    assert result.status == 0
    assert "double.txt is not orthogonal" in result.err


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["wide.txt"], "wide.txt has shape (2, 3)"),
        (["missing.txt"], "missing.txt"),
        (["ar1:1.5"], "rho"),
        (["dct", "--matching", "columns=1,2"], "for size 2"),
        (["dct", "--size", 4, "--point", 3], "no point 3"),
    ],
)
def test_bad_input_is_one_line_and_status_2(cli, tmp_path, monkeypatch, arguments, cause):
    monkeypatch.chdir(tmp_path)
    np.savetxt("wide.txt", np.ones((2, 3)))
    result = cli("solve", *arguments)
    assert (result.status, result.out, result.err.count("\n")) == (2, "", 1)
    assert cause in result.err
