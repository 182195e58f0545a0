"""Block transforms, zonal coding and the JPEG pipeline."""

import io

import numpy as np
import pytest
from PIL import Image
from scipy.fft import dctn

import symbwt
from symbwt.codec.quality import psnr
from symbwt.compare.classical import jpeg, zonal
from symbwt.compare.classical.bits import Reader, Writer
from symbwt.compare.classical.transforms import TRANSFORMS, BlockTransform, analyse, fixed_matrix
from symbwt.data.readers.images import read_pixels
from tests.compare.classical.libjpeg import gaps_to_libjpeg
from tests.compare.classical.pictures import block_design, scene
from tests.public_data import data_path


def transform(name, side=8):
    return BlockTransform(name, side, lambda: block_design(side))


@pytest.mark.parametrize("side", [8, 16])
@pytest.mark.parametrize("name", TRANSFORMS)
def test_both_ends_have_the_same_orthogonal_matrix(name, side):
    writer = Writer()
    matrix = transform(name, side).write(writer, scene())
    assert matrix @ matrix.T == pytest.approx(np.eye(side), abs=1e-4)
    assert np.array_equal(transform(name, side).read(Reader(bytes(writer))), matrix)


def test_the_adaptive_matrices_are_symbwts():
    bwt, klt = (transform(name).write(Writer(), scene()) for name in ("bwt", "klt"))
    assert np.abs(bwt @ block_design(8).matrix.T).max(axis=1) == pytest.approx(1)
    assert klt == pytest.approx(symbwt.klt(scene(), 8, "both"), abs=1e-3)


def test_walsh_rows_are_in_sequency_order():
    sign_changes = np.count_nonzero(np.diff(fixed_matrix("wht", 16)), axis=1)
    assert sign_changes.tolist() == list(range(16))


def test_blocks_get_scipys_dct():
    pixels = scene((8, 16))
    expected = dctn(pixels[:, 8:] - 128.0, norm="ortho").ravel()
    assert analyse(pixels, fixed_matrix("dct", 8))[1] == pytest.approx(expected)


def test_bits_follow_the_logarithm_of_the_variance(rng):
    variances = np.exp(rng.normal(size=64))
    ideal = 4 + np.log2(variances / np.exp(np.log(variances).mean())) / 2
    bits = zonal.allocate_bits(variances, 4 * 64)
    assert bits.sum() == 4 * 64
    assert np.ptp(bits - ideal) <= 1


@pytest.mark.parametrize("bits", [1, 3, 6])
@pytest.mark.parametrize("gaussian", [True, False])
def test_lloyd_max_levels_are_the_centroids_of_their_cells(bits, gaussian):
    grid = np.arange(-20, 20, 1e-4) + 5e-5
    density = np.exp(-(grid**2) / 2 if gaussian else -np.sqrt(2) * np.abs(grid))
    levels = zonal.lloyd_max(bits, gaussian)
    cells = np.searchsorted((levels[:-1] + levels[1:]) / 2, grid)
    centroids = np.bincount(cells, grid * density) / np.bincount(cells, density)
    assert levels == pytest.approx(centroids, abs=1e-3)


def test_zonal_coding_spends_its_budget_and_gains_6_db_a_bit():
    pixels, dct = (
        np.random.default_rng(0).normal(128, 25, (128, 128)).astype(np.uint8),
        transform("dct"),
    )
    streams = [zonal.encode(pixels, 64 * bits, dct) for bits in (4, 5)]
    assert len(streams[1]) - len(streams[0]) == pytest.approx(pixels.size / 8, rel=0.05)
    low, high = (psnr(pixels, zonal.decode(stream, pixels.shape, dct)) for stream in streams)
    assert 5 < high - low < 6.5


@pytest.mark.parametrize(("quality", "scale"), [(10, 5), (50, 1), (75, 0.5)])
def test_steps_are_libjpegs(quality, scale):
    file = io.BytesIO()
    Image.new("L", (8, 8)).save(file, "JPEG", quality=quality)
    assert jpeg.steps(scale).tolist() == list(Image.open(file).quantization[0])


@pytest.mark.parametrize("side", [8, 16])
def test_long_runs_and_a_last_coefficient_survive(side):
    wave = fixed_matrix("dct", side)[-1]
    pixels = np.rint(128 + 396 * np.outer(wave, wave)).astype(np.uint8)
    dct = transform("dct", side)
    assert np.array_equal(jpeg.decode(jpeg.encode(pixels, 1, dct), pixels.shape, dct), pixels)


@pytest.mark.parametrize("name", [None, "thesis/peppers_gray.tif"])
def test_the_pipeline_lies_on_libjpegs_curve(name):
    pixels = read_pixels(data_path(name)) if name else scene()
    assert np.abs(gaps_to_libjpeg(pixels, (15, 50, 85))).max() < 0.2
