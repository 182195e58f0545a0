import numpy as np
import pytest
import pywt
from PIL import Image

import symbwt
from tests.subbands import pywt_gain

PIXELS = pywt.data.camera()[::2, ::2]


@pytest.fixture
def photo(tmp_path):
    Image.fromarray(PIXELS).save(tmp_path / "photo.png")
    return tmp_path / "photo.png"


def test_with_no_input_it_says_which_photograph_it_used(cli):
    outcome = cli("design")
    assert outcome.status == 0
    assert "'camera' that ships with PyWavelets" in outcome.out
    assert outcome.err.count("\n") == 1
    assert "no input" in outcome.err
    labels = [line.split("  ")[0] for line in outcome.out.splitlines()]
    rows = ["inversion", "best gain", "haar", "db4", "sym4", "DCT", "KLT"]
    assert {"lowpass", "angles", "held out", *rows} <= set(labels)
    assert "subband gain" in outcome.out
    assert "block gain" in outcome.out


def test_the_table_has_the_published_ar1_figures(cli):
    table = {row["name"]: row for row in cli("design", "ar1:0.95", "--json").json["table"]}
    gains = [table["best gain"]["gain"], table["db4"]["gain"], table["sym4"]["gain"]]
    gains += [table["DCT"]["block_gain"], table["KLT"]["block_gain"]]
    expected = [9.4879, 9.4166, 9.4166, 8.8259, 8.8462]
    np.testing.assert_allclose(10 * np.log10(gains), expected, atol=5e-5)
    assert table["inversion"]["error"] == pytest.approx(0.686881, abs=1e-6)
    assert table["DCT"]["gain"] is table["KLT"]["gain"] is None


@pytest.mark.filterwarnings("ignore:.*held-out")
@pytest.mark.parametrize(
    "options",
    [
        {"size": 4, "method": "invert", "axis": "columns", "matching": "best"},
        {"size": 16, "taps": 6, "moments": 2, "tree": "dyadic", "boundary": "periodic"},
        {"size": 4, "objective": "block"},
    ],
)
def test_options_json_and_the_saved_file_agree_with_the_library(cli, photo, tmp_path, options):
    flags = [item for name, value in options.items() for item in (f"--{name}", value)]
    shown = cli("design", photo, *flags, "--json", "--out", tmp_path / "out", "--no-figures").json
    bank = symbwt.design(photo, **options)
    assert symbwt.load(tmp_path / "out") == bank
    for name in ("lowpass", "highpass", "angles", "alpha", "gain", "block_gain", "error", "proved"):
        assert shown[name] == np.asarray(getattr(bank, name)).tolist()
    assert all(row["block_gain"] <= shown["table"][-1]["block_gain"] for row in shown["table"])


def test_certify_states_its_margin_and_its_bound(cli):
    arguments = ("design", "ar1:0.95", "--taps", 6, "--certify")
    assert "yes: no bank of 6 taps with a vanishing moment gains 0.0001 dB" in cli(*arguments).out
    shown = cli(*arguments, "--json").json
    assert shown["gain"] < shown["bound"] < 1.0001 * shown["gain"]


def test_a_folder_gives_one_bank(cli, tmp_path):
    crops = [PIXELS[k * 9 :, k * 7 :] for k in range(5)]
    for number, crop in enumerate(crops):
        Image.fromarray(crop).save(tmp_path / f"{number}.png")

    shown = cli("design", tmp_path, "--size", 4, "--json").json
    assert shown["source"].startswith("5 images")
    assert shown["held_out"]["part"] == "every fourth input"
    assert shown["gain"] == pytest.approx(pywt_gain([c / 255 for c in crops], shown["lowpass"], 4))


def test_a_capped_gain_is_marked_and_warned_of(cli, tmp_path):
    Image.fromarray(PIXELS.repeat(2, 0).repeat(2, 1)).save(tmp_path / "large.png")
    outcome = cli("design", tmp_path / "large.png", "--size", 4)
    assert outcome.status == 0
    assert "warning" in outcome.err
    assert "haar *" in outcome.out
    assert not {"inf", "nan"} & set(outcome.out.split())


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--size", 12], "power of two"),
        (["--taps", 5], "even number"),
        (["--moments", 9], "vanishing moments"),
        (["ar1:1"], "-1 < rho < 1"),
        (["ar1:0.9", "ar1:0.8"], "cannot be mixed"),
        (["missing.png"], "missing.png"),
        (["flat.png"], "flat.png: is constant"),
    ],
)
def test_bad_input_is_one_line_and_writes_nothing(cli, tmp_path, monkeypatch, arguments, cause):
    monkeypatch.chdir(tmp_path)
    Image.new("L", (64, 64), 9).save("flat.png")
    outcome = cli("design", *arguments, "--out", "out")
    assert (outcome.status, outcome.out, outcome.err.count("\n")) == (2, "", 1)
    assert cause in outcome.err
    assert not (tmp_path / "out").exists()


def test_the_words_of_the_report_are_explained_under_it(cli):
    text = " ".join(cli("design", "--size", 4, "--taps", 6).out.split())
    assert "is the best of no more than 6 taps" in text
    for term in ("size", "angles", "subband gain", "block gain", "error", "KLT, DCT", "inversion"):
        assert f". {term}: " in text or f"taps {term}: " in text
