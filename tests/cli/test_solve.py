import numpy as np
import pytest
import pywt

from tests.reference import impulse_responses

DB2 = pywt.Wavelet("db2").rec_lo


def test_the_report_lists_points_and_says_what_is_proved(cli):
    result = cli("solve", "ar1:0.95")
    assert result.status == 0
    for text in ("0.686881", "8.4564", "3.011284", "same filter as", "curves", "is proved global"):
        assert text in result.out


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
