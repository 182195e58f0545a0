"""Arrays, lists and folders as recordings."""

import inspect
import tracemalloc
from dataclasses import fields
from fractions import Fraction

import click
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image

from symbwt import SymbwtError, SymbwtWarning
from symbwt.cli.reading import data_options
from symbwt.data.readers import sources
from symbwt.data.readers.options import ReadOptions
from symbwt.data.readers.sources import read, recordings

LEVELS = np.arange(48).reshape(6, 8) * 7 % 101


def samples(data):
    return [recording.samples().tolist() for recording in recordings(data)]


@pytest.mark.parametrize("dtype", ["u1", "i1", ">i2", "<u4", ">i8", "f2", ">f4", "f8", "g"])
def test_any_real_array_is_viewed_and_left_alone(dtype):
    array = LEVELS.astype(dtype)[::-1, ::2].T
    array.flags.writeable = False
    (recording,) = recordings(array)
    assert np.shares_memory(recording.stored, array)
    assert_array_equal(recording[:], LEVELS[::-1, ::2].T.astype(float), strict=True)


@pytest.mark.parametrize(
    ("data", "expected"),
    [
        ([1, 2.5, Fraction(1, 4)], [[1, 2.5, 0.25]]),
        (range(3), [[0, 1, 2]]),
        ([[1, 2], [3, 4]], [[[1, 2], [3, 4]]]),
        ([[1, 2], [3, 4, 5]], [[1, 2], [3, 4, 5]]),
        ([np.array([1, 2]), np.array([3, 4])], [[1, 2], [3, 4]]),
        (iter([np.array([1, 2]), [3, 4]]), [[1, 2], [3, 4]]),
        (np.array([[1], [2]]), [[1, 2]]),
        (np.dstack([LEVELS] * 3).tolist(), [LEVELS.tolist()]),
        (np.dstack([LEVELS] * 3 + [0 * LEVELS]), [LEVELS.tolist()]),
        (np.dstack([LEVELS, 0 * LEVELS]), [LEVELS.tolist()]),
        ([LEVELS.tolist()] * 2, [LEVELS.tolist()] * 2),
    ],
)
def test_what_a_list_means(data, expected):
    assert samples(data) == expected


def test_colour_is_luma_even_behind_a_palette():
    primaries = np.tile(255 * np.eye(3, dtype=np.uint8), (2, 1, 1))
    for data in primaries, Image.fromarray(primaries).quantize(3):
        assert_allclose(samples(data)[0][0], [76.245, 149.685, 29.07])


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ([1, 2, np.nan], "data: NaN at index 2"),
        ([np.ones(3), np.array([[1, 2], [np.inf, 4]])], r"data\[1\]: infinity at row 1, column 0"),
        (np.r_[np.zeros(2**20 + 5, "f2"), np.nan], f"index {2**20 + 5}"),
        ([], "empty"),
        (3.0, "neither a signal"),
        (None, "data"),
        ({"a": 1}, "real numbers"),
        (np.ones((5, 5, 5)), "neither a signal"),
        (np.ones(4, complex), "complex"),
        (np.ma.masked_equal([1, 2], 2), "masked"),
        ("no such file.png", "no such file or folder"),
        ("", "empty"),
    ],
)
def test_refusals(data, message):
    with pytest.raises(SymbwtError, match=message):
        recordings(data)


def test_recordings_pass_through():
    first = recordings(LEVELS)
    (recording,) = first
    assert recordings(first) is first
    assert list(recordings([recording, first])) == [recording, recording]


def test_a_folder(tmp_path, saved):
    folder = tmp_path / "mes données 信号"
    for name in "take 10.CSV", "take 2.txt", "README.txt", "._take 2.txt", "old/take 1.csv":
        saved(f"{len(name)}\n1\n5\n", f"{folder.name}/{name}")
    found = recordings(str(folder))
    assert found.paths == (folder / "take 2.txt", folder / "take 10.CSV")
    assert samples(found) == samples(found) == [[10, 1, 5], [11, 1, 5]]
    assert len(list(found.by_source())) == found.source_count == 2
    Image.new("L", (2, 2)).save(folder / "a.png")
    with pytest.warns(SymbwtWarning, match="left out take 2.txt, take 10.CSV"):
        assert recordings(folder).paths == (folder / "a.png",)
    with pytest.raises(SymbwtError, match="no image or signal file"):
        recordings(tmp_path)


def test_memory_does_not_grow_with_the_files(tmp_path, monkeypatch):
    monkeypatch.setattr(sources, "_KEPT_BYTES", 2_000_000)
    np.save(tmp_path / "a.npy", np.ones(125_000))
    found = recordings([tmp_path / "a.npy"] * 40)
    tracemalloc.start()
    total = sum(recording.stored.nbytes for _ in range(2) for recording in found)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert total == 80_000_000
    assert peak < 6_000_000


def test_a_warning_comes_once_over_several_passes(saved, monkeypatch):
    monkeypatch.setattr(sources, "_KEPT_BYTES", 0)
    found = recordings([saved("1\n\n2\n5\n3\n"), LEVELS])
    with pytest.warns(SymbwtWarning, match="blank"):
        first = samples(found)
    assert samples(found) == first


@pytest.mark.parametrize(
    "options",
    [
        {"column": 0},
        {"column": 1.5},
        {"variable": 1},
        {"page": 0},
        {"layout": "grid"},
        {"decimal": ","},
        {"encoding": "hex"},
        {"max_bytes": 0},
    ],
)
def test_bad_options_are_named(options):
    with pytest.raises(SymbwtError, match=f"^{next(iter(options))} must"):
        read("unused.csv", **options)


def test_flags_keywords_and_options_agree():
    command = click.command()(data_options(lambda read_options: read_options))
    names = [field.name for field in fields(ReadOptions)]
    assert [flag.name for flag in command.params] == names
    assert list(inspect.signature(read).parameters)[1:] == names
    arguments = ["--column", "II", "--column", "3", "--max-pixels", "2e9"]
    options = command.main(arguments, standalone_mode=False)
    assert (options.columns, options.max_pixels) == (("II", "3"), 2e9)
