import numpy as np
import pytest
import pywt

import symbwt
from tests.design.lifting.banks import scheme


def test_the_report(cli):
    text = " ".join(cli("lift", "db2").out.split())
    for part in ("steps 3", "2.5 multiplications", "coefficient 1.7321", "+= -sqrt(3) * odd[i-1]"):
        assert part in text


def test_json_is_the_python_result(cli, tmp_path, rng):
    np.save(path := tmp_path / "x.npy", data := rng.normal(size=500).cumsum())
    options = "--bits 6 --levels 3 --sample-bits 12 --shape 64 --json"
    result = cli("lift", "9/7", "--data", path, *options.split()).json
    expected = scheme("9/7").quantise(6, data, 3)
    assert [tuple(step["coefficients"]) for step in result["steps"]] == [
        step.coefficients for step in expected.steps
    ]
    assert result["word_lengths"] == expected.word_lengths(12, 3, 64)
    assert (result["gain_lost"], result["leak"]) == pytest.approx(
        (expected.gain_lost, expected.leak)
    )
    exact = cli("lift", "bior2.2", "--json").json["exact"]
    assert exact["steps"][1] == {"kind": "update", "start": -1, "coefficients": ["1/4", "1/4"]}


def test_a_design_is_lifted_into_its_own_folder_and_read_back(cli, tmp_path):
    design = symbwt.design(symbwt.AR1(0.9), size=4)
    design.save(tmp_path / "design.json")
    first = cli("lift", tmp_path, "--form", "stable", "--out", tmp_path, "--json").json
    assert {"c", "matlab", "fragments", "lifting.tex"} < {path.name for path in tmp_path.iterdir()}
    table = np.loadtxt(tmp_path / "lifting_filters.csv", delimiter=",", skiprows=1)
    assert pytest.approx(np.array(design.to_pywt().filter_bank)) == table.T
    again = cli("lift", tmp_path / "lifting_filters.csv", "--json").json
    assert (first["form"], again["form"]) == ("stable", "short")
    assert again["gain"] == pytest.approx(first["gain"])


def test_a_file_of_two_filters(cli, saved):
    wavelet = pywt.Wavelet("bior2.4")
    lines = [f"{side} = {np.trim_zeros(getattr(wavelet, side))}" for side in ("rec_lo", "dec_lo")]
    result = cli("lift", saved("\n".join(lines), "pair.py"), "--json").json
    assert np.array(result["steps"][1]["coefficients"]) * 64 == pytest.approx([-3, 19, 19, -3])


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("dmey", "0.0022 off"),
        ("db99", "no such file"),
        ("db2 --bits 99", "bits must"),
        ("db2 --levels 0", "levels must"),
        ("db2 --pdf", "give --out"),
        ("db2 --shape 0", "shape"),
    ],
)
def test_bad_input(arguments, cause, cli):
    outcome = cli("lift", *arguments.split())
    assert (outcome.status, outcome.out, outcome.err.count("\n")) == (2, "", 1)
    assert cause in outcome.err
