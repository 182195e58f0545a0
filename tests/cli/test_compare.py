import csv
import io
import shutil
import subprocess
import sys

import numpy as np
import pytest
from PIL import Image

import symbwt
from symbwt.codec.encoder import encode
from symbwt.codec.quality import psnr
from symbwt.compare.classical import standard
from symbwt.export.images import write_pixels
from tests.compare.classical.pictures import frames, page, scene

QUICK = ("--size", 4)


@pytest.fixture(autouse=True)
def pictures(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_pixels("photo.png", scene((64, 80)))
    write_pixels("other.png", scene((64, 80), seed=1))
    write_pixels("deep.png", scene((48, 48)) * np.uint16(250))
    write_pixels("page.pbm", page())
    for time, frame in enumerate(frames(3, (48, 48))):
        write_pixels(f"frames/{time}.png", frame)
    np.savetxt("signal.csv", scene((1, 900))[0])


def names(outcome):
    return {row["coder"] for row in outcome.json["coders"]}


def test_gains_are_those_of_the_python_functions(cli):
    result = cli("compare", "photo.png", "--json").json
    rows = {row["name"]: row for row in result["table"]}
    assert {"design", "haar", "db2", "db3", "coif1", "sym4", "DCT", "DST", "WHT", "KLT"} <= {*rows}
    for name, bank in (("design", result["lowpass"]), ("coif1", "coif1")):
        assert rows[name]["gain"] == pytest.approx(symbwt.coding_gain("photo.png", bank, 8))
    assert max(rows, key=lambda name: rows[name]["block_gain"]) == "KLT"
    assert result["coders"] == []


def test_block_gains_of_a_model_are_the_textbook_ones(cli):
    rows = {row["name"]: row for row in cli("compare", "ar1:0.95", "--json").json["table"]}
    decibels = [10 * np.log10(rows[name]["block_gain"]) for name in ("KLT", "DCT", "WHT")]
    assert decibels == pytest.approx([8.8462, 8.8259, 7.9461], abs=1e-4)


def test_a_saved_design_is_judged_on_the_new_input_and_coded_with(cli):
    design = symbwt.design("other.png", size=4, method="invert", axis="rows")
    design.save("saved.json")
    arguments = "--design", "saved.json", "--coders", "symbwt-design,jpeg-bwt", "--bpp", 2, "--json"
    result = cli("compare", "photo.png", *arguments).json
    expected = symbwt.coding_gain("photo.png", design, 4, "rows")
    assert result["table"][0]["gain"] == pytest.approx(expected)
    assert result["coders"][0]["bytes"] == len(encode(scene((64, 80)), bpp=2, bank=design))


def test_a_grey_image_gets_every_still_coder(cli):
    outcome = cli("compare", "photo.png", "--coders", "--bpp", 2, "--json")
    assert outcome.json["kind"] == "grey"
    assert {"symbwt", "libjpeg", "openjpeg", "png", "zonal-bwt", "vq", "lzw"} < names(outcome)
    assert not {"t4", "vq-update"} & names(outcome)
    for row in outcome.json["coders"]:
        assert row["bpp"] == 8 * row["bytes"] / (64 * 80)
        assert (row["psnr"] is None) == (row["target_bpp"] is None)


@pytest.mark.parametrize(
    ("source", "kind", "present", "absent"),
    [
        ("page.pbm", "bilevel", {"t4", "read-k2", "read-k4", "lzw", "png"}, {"libjpeg", "vq"}),
        ("frames", "sequence", {"vq", "vq-update", "vq-ageing", "libjpeg"}, {"t4", "jpeg-dst"}),
        ("deep.png", "grey", {"symbwt", "openjpeg", "png"}, {"libjpeg", "huffman"}),
    ],
)
def test_coders_suit_the_input(cli, source, kind, present, absent):
    outcome = cli("compare", "--coders", source, *QUICK, "--bpp", 2, "--json")
    assert outcome.json["kind"] == kind
    assert present <= names(outcome)
    assert not absent & names(outcome)


def test_unrelated_images_are_pooled_and_are_no_sequence_unless_told(cli):
    arguments = "compare", "photo.png", "other.png", *QUICK, "--bpp", 1, "--json", "--coders"
    result = cli(*arguments, "openjpeg").json
    originals = [scene((64, 80), seed) for seed in (0, 1)]
    streams = [standard.encode_jpeg2000(pixels, 1) for pixels in originals]
    decoded = np.vstack([Image.open(io.BytesIO(stream)) for stream in streams])
    assert result["kind"] == "grey"
    assert result["coders"][0]["bytes"] == sum(map(len, streams))
    assert result["coders"][0]["psnr"] == pytest.approx(psnr(np.vstack(originals), decoded))
    assert names(cli(*arguments, "vq-*", "--kind", "sequence")) == {"vq-update", "vq-ageing"}


@pytest.mark.parametrize("channels", [2, 3, 4])
def test_colour_is_coded_as_luma(cli, channels):
    grey = scene((64, 80))
    write_pixels("colour.png", np.dstack([grey] * channels))
    colour, plain = (
        cli("compare", name, *QUICK, "--coders", "lzw", "--json").json["coders"][0]["bytes"]
        for name in ("colour.png", "photo.png")
    )
    assert colour == plain


def test_quality_comes_from_the_decoder(cli, monkeypatch):
    decode = standard.decode
    monkeypatch.setattr(standard, "decode", lambda stream: decode(stream) ^ 1)
    (row,) = cli("compare", "photo.png", *QUICK, "--coders", "png", "--json").json["coders"]
    assert row["psnr"] == pytest.approx(20 * np.log10(255))


def test_the_table_marks_a_rate_out_of_reach(cli):
    outcome = cli("compare", "photo.png", *QUICK, "--coders", "libjpeg,lzw", "--bpp", "0.01,2")
    (row,) = (line.split() for line in outcome.out.splitlines() if line.startswith("libjpeg"))
    assert row[1].startswith("*")
    assert 1.9 < float(row[3]) <= 2
    assert "* over the target" in outcome.out
    assert "exact" in outcome.out


def test_out_writes_tables_and_a_plot(cli, tmp_path):
    name = r"50%_a&b $\end{table}#.png"
    shutil.copy("photo.png", name)
    coders = "--coders", "libjpeg,jpeg-*,lzw", "--block", 16, "--bpp", "2,3"
    saved = "--design", "saved.json"
    symbwt.design(symbwt.AR1(0.9), size=4).save("saved.json")
    result = cli("compare", name, *saved, *coders, "--out", "out", "--json").json
    for file, key, column in (("gains", "table", "block_gain"), ("coders", "coders", "bpp")):
        rows = list(csv.DictReader((tmp_path / f"out/{file}.csv").read_text().splitlines()))
        assert [float(row[column]) for row in rows] == [row[column] for row in result[key]]
    with Image.open("out/rate-distortion.png") as plot:
        assert np.ptp(plot.convert("L")) == 255
    if not shutil.which("pdflatex"):
        pytest.skip("needs pdflatex to compile the tables")
    (tmp_path / "out/paper.tex").write_text(
        r"\documentclass{article}\usepackage{booktabs,graphicx}\begin{document}"
        r"\input{gains}\input{coders}\includegraphics{rate-distortion.pdf}\end{document}"
    )
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "paper"]
    subprocess.run(command, cwd="out", check=True, capture_output=True)


def test_a_signal_gets_gains_alone(cli, tmp_path):
    assert cli("compare", "signal.csv", *QUICK, "--out", "out").status == 0
    assert sorted(path.name for path in tmp_path.glob("out/[!.]*")) == ["gains.csv", "gains.tex"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--coders", "there is no input"),
        ("--coders absent.png", "absent.png: no such file"),
        ("photo.png --coders t4", "photo.png: t4 takes only black-and-white pages"),
        ("deep.png --coders lzw", "deep.png: lzw takes only 8-bit grey pictures"),
        ("photo.png --coders vq-update", "photo.png: vq-update takes only a sequence"),
        ("photo.png --coders hufman", "no coder 'hufman'; try huffman"),
        ("photo.png --coders=", "no coder ''"),
        ("photo.png --coders --kind bilevel", "photo.png: is not black and white"),
        ("photo.png page.pbm --coders --kind sequence", "page.pbm: a sequence needs"),
        ("photo.png --coders --bpp 1,nan", "--bpp takes rates"),
        ("photo.png --coders --bpp 0", "--bpp takes rates"),
        ("photo.png --bpp 1", "add --coders"),
        ("photo.png --design db2 --taps 4", "--taps is for a new design"),
        ("signal.csv --coders", "signal.csv: is not an image"),
        ("ar1:0.9 --coders", "a model has no pixels"),
    ],
)
def test_bad_input_gets_one_line_and_writes_nothing(cli, tmp_path, arguments, message):
    outcome = cli("compare", *QUICK, "--out", "out", *arguments.split())
    assert (outcome.status, outcome.out) == (2, "")
    assert message in outcome.err
    assert len(outcome.err.splitlines()) == 1
    assert not (tmp_path / "out").exists()


def test_an_input_is_never_overwritten(cli, tmp_path):
    shutil.copy("signal.csv", "gains.csv")
    assert "would overwrite the input" in cli("compare", "gains.csv", "--out", ".").err
    assert (tmp_path / "gains.csv").read_text() == (tmp_path / "signal.csv").read_text()


def test_designing_imports_no_baseline():
    script = (
        "import sys, symbwt.cli; assert not symbwt.cli.run(['design', 'photo.png', '--size', '4']);"
        "assert 'symbwt.compare.classical' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", script], check=True, capture_output=True)
