import numpy as np
import pytest
from PIL import Image

from symbwt.codec.decoder import decode
from symbwt.codec.encoder import encode
from symbwt.data.readers.images import read_pixels
from symbwt.design.designer import design
from symbwt.export.images import write_pixels
from tests.codec.scenes import scene

PIXELS = scene(60, 80, 3)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Image.fromarray(PIXELS).save("in.png")
    (tmp_path / "in.sbw").write_bytes(encode(PIXELS, step=8, bank="db2"))
    (tmp_path / "cut.sbw").write_bytes((tmp_path / "in.sbw").read_bytes()[:-9])
    return tmp_path


def test_the_report_is_what_the_file_really_reaches(cli, folder):
    report = cli("encode", "in.png", "a.sbw", "--bpp", 1.5, "--taps", 4, "--json").json
    assert cli("decode", "a.sbw", "a.png", "--json").json == {
        "shape": [60, 80, 3],
        "dtype": "uint8",
    }
    error = np.asarray(Image.open("a.png"), float) - PIXELS
    assert report["bytes"] == (folder / "a.sbw").stat().st_size == pytest.approx(900, rel=0.02)
    assert report["bpp"] == 8 * report["bytes"] / 4800
    assert report["psnr"] == pytest.approx(10 * np.log10(255**2 / np.mean(error**2)))
    assert (report["taps"], len(report["angles"])) == (4, 1)
    assert (folder / "a.sbw").read_bytes() == encode(PIXELS, bpp=1.5, taps=4)


def test_text_output(cli):
    out = cli("encode", "in.png", "a.sbw", "--psnr", 35, "--bank", "sym4").out
    assert "PSNR 35.0" in out
    assert "bank sym4 (8 taps)" in out
    assert cli("decode", "a.sbw", "a.png", "--reduce", 2).out == "a.png: 20×15, RGB, 8 bits\n"


def test_sixteen_bits_with_alpha_come_back_exactly(cli):
    pixels = scene(9, 11, 4, np.uint16)
    write_pixels("deep.png", pixels)
    report = cli("encode", "deep.png", "a.sbw", "--step", 0.1, "--taps", 2, "--json").json
    assert (report["psnr"], report["bank"]) == (None, "haar")
    assert cli("decode", "a.sbw", "a.tif").status == 0
    np.testing.assert_array_equal(read_pixels("a.tif"), pixels, strict=True)


def test_a_saved_design_is_used_and_never_overwritten(cli, folder):
    designed = design(PIXELS[..., 0], size=4)
    designed.save("mine/design.json")
    report = cli("encode", "in.png", "a.sbw", "--bank", "mine", "--step", 9, "--json").json
    assert report["angles"] == pytest.approx(designed.angles, abs=1e-4)
    assert decode((folder / "a.sbw").read_bytes()).shape == PIXELS.shape
    assert "overwrite" in cli("encode", "in.png", "mine/design.json", "--bank", "mine").err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("encode missing.png a.sbw", "missing.png"),
        ("encode in.sbw a.sbw", "in.sbw"),
        ("encode in.png in.png", "overwrite the input"),
        ("encode in.png a.jpg", "end its name in .sbw"),
        ("encode in.png a.sbw --bpp 1 --step 2", "only one"),
        ("encode in.png a.sbw --bank db99", "db99"),
        ("decode missing.sbw a.png", "missing.sbw: no such file"),
        ("decode in.png a.png", "in.png: not a symbwt coded image"),
        ("decode cut.sbw in.png", "cut.sbw: the file is truncated"),
        ("decode in.sbw a.xyz", "extension"),
        ("decode in.sbw a.pgm", "cannot hold"),
        ("decode in.sbw a.png --reduce 9", "reduce must be"),
        ("decode in.sbw a.png --max-pixels 100", "past the limit of 100"),
    ],
)
def test_bad_input_is_one_line_and_changes_nothing(cli, folder, arguments, message):
    before = {path: path.read_bytes() for path in folder.iterdir()}
    outcome = cli(*arguments.split())
    assert (outcome.status, outcome.out, outcome.err.count("\n")) == (2, "", 1)
    assert message in outcome.err
    assert {path: path.read_bytes() for path in folder.iterdir()} == before
