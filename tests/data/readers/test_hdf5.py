"""HDF5's links and virtual datasets, and the conventions of netCDF and NWB."""

import sys

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from symbwt import SymbwtError, SymbwtWarning, read

h5py = pytest.importorskip("h5py")

LEVELS = np.array([3, -7, 12, 5, -1, 9], np.int16)
# netcdf.h's NC_FILL_FLOAT and NC_FILL_SHORT.
FLOAT_FILL, SHORT_FILL = 9.9692099683868690e36, -32767


@pytest.fixture
def netcdf(tmp_path):
    """Write one variable as the netCDF library does, with a dimension that has no values."""

    def write(values, fill=None, **attributes):
        with h5py.File(tmp_path / "a.nc", "w") as file:
            file.attrs["_NCProperties"] = np.bytes_("version=2")
            file.create_dataset("level", data=values, fillvalue=fill).attrs.update(attributes)
            dimension = file.create_dataset("n", (len(values),), ">f4")
            dimension.make_scale("This is a netCDF dimension but not a netCDF variable.   6")
        return tmp_path / "a.nc"

    return write


@pytest.mark.parametrize("dtype", ["i1", "<i2", ">i2", "i4"])
def test_unsigned_values_in_a_signed_type(netcdf, dtype):
    top = 2 ** (8 * np.dtype(dtype).itemsize)
    counts = np.array([top // 2 + 1, 1, top - 3, 7])  # The first has the bits of the default fill.
    stored, flag = counts.astype(dtype), {"_Unsigned": np.bytes_("true")}
    limits = np.array([0, -2], dtype)
    path = netcdf(stored, 1 - top // 2, scale_factor=0.5, valid_range=limits, **flag)
    assert_array_equal(read(path), counts / 2)
    with pytest.raises(SymbwtError, match="index 2"):
        read(netcdf(stored, _FillValue=np.array(-3, dtype), **flag))
    assert_array_equal(
        read(netcdf(stored.view(dtype.replace("i", "u")), _Unsigned="false")), stored
    )


@pytest.mark.parametrize(
    ("dtype", "value", "fill"),
    [("f4", FLOAT_FILL, FLOAT_FILL), ("f8", FLOAT_FILL, None), ("i2", SHORT_FILL, SHORT_FILL)],
)
def test_samples_that_netcdf_never_wrote(netcdf, dtype, value, fill):
    path = netcdf(np.r_[LEVELS, value].astype(dtype), fill)
    with pytest.raises(SymbwtError, match=r"never written.* index 6"):
        read(path)
    assert_array_equal(read(path, variable="level(1:6)"), LEVELS)
    with pytest.raises(SymbwtError, match=r"never written.* index 1"):
        read(path, variable="level(6:7)")


def test_any_byte_may_be_a_sample(netcdf):
    assert read(netcdf(np.uint8([3, 255, 7]), 255)).tolist() == [3, 255, 7]
    with pytest.warns(SymbwtWarning, match="fill value, 255"):
        read(netcdf(np.uint8([3, 7, 255]), 255))


@pytest.mark.parametrize(
    ("attributes", "message"),
    [
        ({"valid_range": np.int16([-7, 11])}, "maximum, 11, is at index 2"),
        ({"valid_min": np.int16(-6)}, "minimum, -6, is at index 1"),
        ({"valid_max": np.int16(8)}, "maximum, 8, is at index 2"),
        ({"valid_range": np.float32([0, 1.2])}, "minimum, 0, is at index 1"),
        ({"valid_range": np.int16([-7, 12])}, None),
        ({"valid_range": np.float32([-0.7, 1.2])}, None),
        ({"valid_range": "-7 to 12"}, None),
    ],
)
def test_the_valid_range(netcdf, attributes, message):
    path = netcdf(LEVELS, scale_factor=0.1, **attributes)
    if message:
        with pytest.raises(SymbwtError, match=message):
            read(path)
    else:
        assert_allclose(read(path), LEVELS / 10)


def test_a_gap_in_another_column_is_no_obstacle(netcdf):
    path = netcdf(np.c_[LEVELS, 10 * LEVELS], valid_max=np.int16(50))
    assert_array_equal(read(path, column=1), LEVELS)
    with pytest.raises(SymbwtError, match=r"valid maximum.* index 2"):
        read(path, column=2)


@pytest.mark.parametrize("shape", [(3, 2), (2, 2)])
def test_nwb_scales_each_channel_before_the_offset(tmp_path, shape):
    counts = np.resize(LEVELS, shape)
    with h5py.File(tmp_path / "a.nwb", "w") as file:
        file["series/data"], file["series/channel_conversion"] = counts, [0.5, 20]
        file["series/data"].attrs.update(conversion=0.25, offset=1)
    expected = [counts[:, 0] / 8 + 1, counts[:, 1] * 5 + 1]
    assert_array_equal(read(tmp_path / "a.nwb", column=[1, 2]), expected)


def test_links_within_a_file(tmp_path):
    with h5py.File(path := tmp_path / "a.h5", "w") as file:
        file["raw/counts"] = LEVELS
        file["view/hard"], file["raw/up"] = file["raw/counts"], file["/"]
        file["view/soft"], file["all"] = h5py.SoftLink("/raw/counts"), h5py.SoftLink("/raw")
    for name in None, "view/hard", "/view/soft", "all/counts", "all/counts(:)", "view/s*", "*":
        assert_array_equal(read(path, variable=name), LEVELS, name)


def test_links_to_other_files(tmp_path):
    with h5py.File(tmp_path / "b.h5", "w") as file:
        file["run/x"] = 2 * LEVELS
    with h5py.File(path := tmp_path / "a.h5", "w") as file:
        file["own"], file["far"] = LEVELS, h5py.ExternalLink("b.h5", "/run")
    with pytest.warns(SymbwtWarning, match=r"'far': is a link to .*b\.h5"):
        assert_array_equal(read(path), LEVELS)
    assert_array_equal(read(path, variable="far/x"), 2 * LEVELS)
    (tmp_path / "b.h5").unlink()
    with pytest.raises(SymbwtError, match=r"/run in b\.h5, which is missing"):
        read(path, variable="far/x")
    with pytest.warns(SymbwtWarning, match="'far': is passed over"):
        read(path)
    assert_array_equal(read(path, variable="own"), LEVELS)


def test_links_that_loop_and_raw_files_are_named(tmp_path):
    with h5py.File(path := tmp_path / "a.h5", "w") as file:
        file["own"], file["loop"] = LEVELS, h5py.SoftLink("/loop")
        file.create_dataset("raw", (6,), "i2", external=[("a.bin", 0, 12)])
    with pytest.warns(SymbwtWarning, match=r"'loop'|raw file a\.bin") as caught:
        assert_array_equal(read(path), LEVELS)
    assert len(caught) == 2


def test_a_virtual_dataset(tmp_path):
    def joined(length, *sources):
        layout = h5py.VirtualLayout((length,), "i2")
        for at, source in enumerate(sources):
            layout[6 * at : 6 * at + 6] = h5py.VirtualSource(*source, shape=(6,))
        with h5py.File(tmp_path / "joined.h5", "w") as file:
            file["own"] = -LEVELS
            file.create_virtual_dataset("x", layout)
        return read(tmp_path / "joined.h5", variable="x")

    with h5py.File(tmp_path / "part.h5", "w") as file:
        file["x"] = LEVELS
    moved = str(tmp_path / "elsewhere" / "part.h5")
    whole = joined(18, ("part.h5", "x"), (".", "own"), (moved, "x"))
    assert_array_equal(whole, np.r_[LEVELS, -LEVELS, LEVELS])
    for source in ("lost.h5", "x"), ("part.h5", "y"):
        with pytest.raises(SymbwtError, match="in {}, as '{}', which is missing".format(*source)):
            joined(12, ("part.h5", "x"), source)
    with pytest.warns(SymbwtWarning, match="never written"):
        joined(12, ("part.h5", "x"))


def test_chunks_that_were_never_written(tmp_path):
    with h5py.File(path := tmp_path / "a.h5", "w") as file:
        file.create_dataset("x", (12,), "i2", chunks=(3,), compression="gzip")[:6] = LEVELS
    with pytest.warns(SymbwtWarning, match="never written, and reads as 0"):
        read(path)


def test_a_filter_that_needs_a_plugin(tmp_path, saved, monkeypatch):
    with h5py.File(path := tmp_path / "a.h5", "w") as file:
        # HDF5 keeps the filters from 256 to 511 for tests, so no plugin has this one.
        x = file.create_dataset("x", (6,), "i2", compression=300, allow_unknown_filter=True)
        x.id.write_direct_chunk((0,), LEVELS.tobytes())
    monkeypatch.syspath_prepend(saved("", "hdf5plugin.py").parent)
    monkeypatch.delitem(sys.modules, "hdf5plugin", raising=False)
    with pytest.raises(SymbwtError, match=r"filter 300.*pip install hdf5plugin"):
        read(path)
    assert sys.modules.pop("hdf5plugin")
