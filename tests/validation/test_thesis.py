import json
from dataclasses import asdict, replace

import numpy as np
import pytest
from PIL import Image

from symbwt.data.readers.images import read_pixels
from symbwt.validation import published, thesis
from tests.public_data import ROOT, data_path


@pytest.fixture
def png_copies(tmp_path):
    for name in published.IMAGE_DIGESTS:
        Image.fromarray(read_pixels(data_path(f"thesis/{name}.tif"))).save(tmp_path / f"{name}.png")
    return tmp_path


def test_the_package_holds_the_published_figures():
    source = json.loads(data_path("thesis/published.json").read_text())
    for ours, theirs in zip(published.EXPERIMENTS, source["images"], strict=True):
        assert (f"{ours.image}.tif", ours.axis) == (theirs["image"], theirs["axis"])
        assert list(ours.angles) == theirs["size8"]["reported"].pop("angles")
        for name, figures in (theirs["size4"] | theirs["size8"]).items():
            held = {key: value for key, value in asdict(getattr(ours, name)).items() if value}
            assert json.loads(json.dumps(held)) == figures
    for table, name in zip(published.ITERATION_TABLES, ("tap", "angle"), strict=True):
        theirs = source[f"{name}_descent"]
        assert table.tolerance == theirs["tolerance"]
        assert table.iterations == {float(s): n for s, n in theirs["iterations_by_step"].items()}


def test_the_iteration_tables_need_no_images(cli, tmp_path):
    result = cli("validate", "--only", "descents", "--out", tmp_path, "--json").json
    assert len(result["checks"]) == 21
    assert all(check["printed"] == check["recomputed"] for check in result["checks"])
    assert "| 1959 | 1959 |" in (tmp_path / "report.md").read_text("utf-8")
    assert sorted(path.name for path in tmp_path.glob("[!.]*")) == ["descent.png", "report.md"]


def test_wrong_counts_fail():
    table = published.ITERATION_TABLES[1]
    table = replace(table, iterations={0.4: 15, 0.3: 6, 0.2: None, 0.6: 9, 0.7: None})
    checks = thesis.iteration_checks(table, thesis.descents(table))
    assert [check.passed for check in checks] == [True, False, False, False, True]


def test_the_images_reproduce_and_the_committed_report_agrees(cli, png_copies):
    outcome = cli("validate", "--only", "images", "--images", png_copies, "--out", png_copies)
    assert (outcome.status, outcome.err) == (0, "")
    assert "all 64 checks passed" in outcome.out
    assert "inversion, alpha: printed 1.1987, recomputed 1.1987" in outcome.out
    assert np.ptp(read_pixels(png_copies / "alpha.png")) > 0

    def figures(path):
        rows = [line.split(" | ") for line in path.read_text("utf-8").splitlines()]
        return [row[:3] if row[-1] == "ok |" else row for row in rows if "_gray" in row[0]]

    ours = figures(png_copies / "report.md")
    assert len(ours) == 64 + 12
    assert ours == figures(ROOT / "outputs" / "validation" / "report.md")


def test_a_wrong_figure_fails():
    experiment = published.EXPERIMENTS[0]
    experiment = replace(experiment, db4=replace(experiment.db4, gain=experiment.db4.gain + 3e-4))
    checks = thesis.Reproduction(experiment, thesis.read_images(data_path("thesis"))).checks()
    assert [check.name for check in checks if not check.passed] == ["mandril_gray rows, db4, gain"]


def test_one_changed_pixel_is_bad_input_and_no_failed_method(cli, png_copies):
    pixels = read_pixels(png_copies / "peppers_gray.png").copy()
    pixels[100, 100] ^= 1
    Image.fromarray(pixels).save(png_copies / "peppers_gray.png")
    outcome = cli("validate", "--images", png_copies)
    assert (outcome.status, outcome.out) == (2, "")
    assert "peppers_gray.png: the pixels differ" in outcome.err


def test_missing_and_other_images(cli, tmp_path):
    outcome = cli("validate", "--images", tmp_path)
    assert outcome.status == 2
    assert "holds no mandril_gray.tif; get" in outcome.err
    Image.new("RGB", (64, 64)).save(tmp_path / "mandril_gray.tif")
    assert "the pixels differ" in cli("validate", "--images", tmp_path).err
