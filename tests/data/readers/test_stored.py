"""Addressing the arrays of MAT and HDF5 files, and arrays that are channels or slices."""

import struct

import numpy as np
import pytest
import scipy.io
from numpy.testing import assert_allclose, assert_array_equal

from symbwt import SymbwtError, SymbwtWarning
from symbwt.data.readers.sources import read, recordings

ROWS = np.random.default_rng(8).normal(size=(4, 100))
STACK = np.random.default_rng(9).normal(size=(6, 7, 4))


def write_version_5(path):
    cells, structs = np.empty((2, 2), object), np.empty((1, 2), [("x", object)])
    cells[0, 0], cells[1, 0], cells[0, 1], cells[1, 1] = ROWS
    structs["x"][0, 0], structs["x"][0, 1] = ROWS[:2]
    variables = {"c": cells, "s": structs, "one": {"y": ROWS[3], "note": "text"}}
    scipy.io.savemat(path, variables | {"data": ROWS.T, "stack": STACK}, do_compression=True)


def write_version_7_3(path):
    """As MATLAB lays a file out: transposed, with the contents of cells behind references."""
    h5py = pytest.importorskip("h5py")

    def classed(node, kind):
        node.attrs["MATLAB_class"] = np.bytes_(kind)
        return node

    def array(name, values, kind="double", **settings):
        return classed(file.create_dataset(name, data=np.atleast_2d(values).T, **settings), kind)

    with h5py.File(path, "w", userblock_size=512) as file:
        rows = [array(f"#refs#/{at}", row).ref for at, row in enumerate(ROWS)]
        array("c", [rows[::2], rows[1::2]], "cell", dtype=h5py.ref_dtype)
        for name in "s", "one":
            classed(file.create_group(name), "struct")
        file.create_dataset("s/x", data=[rows[:1], rows[1:2]], dtype=h5py.ref_dtype)
        array("one/y", ROWS[3])
        array("one/note", np.uint16([116, 101, 120, 116]), "char")
        array("nothing", np.uint64([0, 0])).attrs["MATLAB_empty"] = 1
        array("data", ROWS.T)
        array("stack", STACK)
    with path.open("r+b") as stream:
        stream.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")


@pytest.fixture(params=[write_version_5, write_version_7_3], scope="module")
def workspace(request, tmp_path_factory):
    request.param(path := tmp_path_factory.mktemp("mat") / "a.mat")
    return path


@pytest.mark.parametrize(
    ("spellings", "expected"),
    [
        (["s(2).x", "s(1,2).x", "s(end).x", "s{2}.x"], ROWS[1]),
        (["c{2,1}", "c{2, 1}", "c{2}", "c{2}{1}"], ROWS[1]),
        (["c{1,2}", "c{3}", "c{1}{2}"], ROWS[2]),
        (["one.y", "one(1).y", "o*", "*.y", "data(:,4)", "data(:, end)", "data(301:400)"], ROWS[3]),
        (["s(:).x", "s(*).x", "c{:,1}"], ROWS[:2]),
        (["c{:}"], ROWS),
        (["s(2).x(3:2:9)", "data(3:2:9,2)"], ROWS[1, 2:9:2]),
        (["stack(:,:,2)"], STACK[..., 1]),
    ],
)
def test_addresses(workspace, spellings, expected):
    for spelling in spellings:
        assert_array_equal(read(workspace, variable=spelling), expected, spelling)


@pytest.mark.parametrize(
    "spelling", ["s(3).x", "one.note", "z*", "data(:,5)", "data(0,1)", "nothing"]
)
def test_addresses_that_lead_nowhere(workspace, spelling):
    with pytest.raises(SymbwtError, match=r"no numeric variable|outside an array of 100×4"):
        read(workspace, variable=spelling)


def test_variables_are_listed_as_matlab_names_them(workspace):
    with pytest.raises(SymbwtError, match=r"'c\{2,1\}' \(100\).*'one.y'"):
        read(workspace)
    with pytest.raises(SymbwtError, match="--max-samples"):
        read(workspace, variable="s(1).x", max_samples=99)


def test_slices(workspace, tmp_path):
    with pytest.warns(SymbwtWarning, match="last slice is dropped.*--layout slices"):
        luma = read(workspace, variable="stack")
    assert_allclose(luma, STACK[..., :3] @ [0.299, 0.587, 0.114])
    assert_array_equal(read(workspace, variable="stack", layout="image"), luma)
    slices = np.moveaxis(STACK, 2, 0)
    assert_array_equal(read(workspace, variable="stack", layout="slices"), slices)
    assert_array_equal(read(workspace, variable="stack", layout="slices", page=4), slices[3])
    for array in STACK, slices:
        np.save(tmp_path / "a.npy", array)
        assert_array_equal(read(tmp_path / "a.npy", layout="slices"), slices)
    with pytest.raises(SymbwtError, match="--layout slices"):
        read(tmp_path / "a.npy")


def test_a_pattern_over_a_folder(tmp_path):
    for run in 1, 2:
        drive, fan = f"X00{run}_DE_time", f"X00{run}_FE_time"
        scipy.io.savemat(tmp_path / f"run{run}.mat", {drive: ROWS[run], fan: ROWS[0], "RPM": 1797})
    assert_array_equal(read(tmp_path, variable="*_DE_time"), ROWS[1:3])


def test_a_matlab_string_is_passed_over(tmp_path):
    def element(kind, content):
        return struct.pack("<2I", kind, len(content)) + content + bytes(-len(content) % 8)

    path = tmp_path / "a.mat"
    scipy.io.savemat(path, {"a": [1, 2, 3]})
    header, numbers = path.read_bytes()[:128], path.read_bytes()[128:]
    texts = b"".join(element(1, text) for text in (b"c", b"MCOS", b"string"))
    opaque = element(14, element(6, struct.pack("<2I", 17, 0)) + texts + numbers)
    path.write_bytes(header + opaque + numbers)
    assert read(path).tolist() == read(path, variable="a").tolist() == [1, 2, 3]
    path.write_bytes(header + opaque)
    with pytest.raises(SymbwtError, match="objects"):
        read(path)


def test_a_sparse_array_of_zeros(tmp_path):
    write_version_7_3(path := tmp_path / "a.mat")
    with pytest.importorskip("h5py").File(path, "a") as file:
        file["x/jc"] = np.uint64([0, 0])
        file["x"].attrs.update(MATLAB_class=np.bytes_("double"), MATLAB_sparse=9)
    assert read(path, variable="x").tolist() == [0] * 9


def test_hdf5(tmp_path):
    h5py = pytest.importorskip("h5py")
    path = tmp_path / "a.h5"
    with h5py.File(path, "w") as file:
        file["run/time"], file["run/x"], file["rate"], file["who"] = (
            np.arange(100),
            ROWS[0],
            5,
            "me",
        )
    assert_array_equal(read(path), ROWS[0])
    with h5py.File(path, "a") as file:
        file["leads"] = np.rec.fromarrays(ROWS[:2], names="I,II")
        file["packed"] = np.int16([2, 4, 8])
        file["packed"].attrs.update(scale_factor=0.25, add_offset=1, _FillValue=-99)
        file["holed"] = np.int16([2, -99, 8])
        file["holed"].attrs["_FillValue"] = -99
        file.create_dataset("vast", (10**12,), "f8", chunks=(1000,))
    for spelling in "run/x", "/run/x", "*/x":
        assert_array_equal(read(path, variable=spelling), ROWS[0])
    assert_array_equal(read(path, variable="leads", column="II"), ROWS[1])
    assert read(path, variable="packed").tolist() == [1.5, 2, 3]
    with pytest.raises(SymbwtError, match="no-data value, -99, is at index 1"):
        read(path, variable="holed")
    with pytest.raises(SymbwtError, match="--max-samples"):
        read(path, variable="vast")
    with pytest.raises(SymbwtError, match="choose with --variable"):
        read(path)


class Frame:
    """What symbwt sees of a DataFrame."""

    columns = ("a", "b", "c", "d")

    def __array__(self, dtype=None, copy=None):
        return ROWS.T[:20]


@pytest.mark.parametrize(
    ("data", "remedy", "count"),
    [
        (ROWS.T, "list(data.T)", 4),
        (ROWS, "list(data)", 4),
        (Frame(), "list(numpy.asarray(data).T)", 4),
        (ROWS.T.tolist(), "list(numpy.asarray(data).T)", 4),
        (ROWS, "data[..., None]", 1),
        (STACK, "list(numpy.moveaxis(data, 2, 0))", 4),
    ],
)
def test_an_array_that_may_be_no_image_comes_with_its_remedy(data, remedy, count):
    with pytest.warns(SymbwtWarning) as caught:
        (image,) = recordings(data)
    assert len(image.shape) == 2
    assert remedy in str(caught[0].message)
    assert len(list(recordings(eval(remedy, {"data": data, "numpy": np})))) == count


def test_hdf5_scales_by_channel_and_as_nwb_does(tmp_path):
    levels, path = np.array([[5, -2], [1, 7], [4, 3]], np.int16), tmp_path / "a.h5"
    with pytest.importorskip("h5py").File(path, "w") as file:
        file["run 1/down"], file["across"], file["nwb"], file["odd"] = (
            levels,
            levels.T,
            levels,
            levels,
        )
        file["run 1/down"].attrs["scale_factor"] = file["across"].attrs["scale_factor"] = [0.5, 10]
        file["nwb"].attrs.update(conversion=0.25, offset=1)
        file["odd"].attrs["scale_factor"] = [1, 2, 3, 4]
    assert read(path, variable="run 1/down(:, 2)").tolist() == [-20, 70, 30]
    assert read(path, variable="across").tolist() == [[2.5, 0.5, 2], [-20, 70, 30]]
    assert read(path, variable="nwb").tolist() == (levels / 4 + 1).tolist()
    with pytest.raises(SymbwtError, match="4 values of scale_factor"):
        read(path, variable="odd")
    with pytest.raises(SymbwtError, match="give one of 'run 1/down'"):
        read(path, variable="down")


def test_a_column_of_channels_in_rows_is_doubted(tmp_path, rng):
    np.save(path := tmp_path / "a.npy", rng.normal(size=(3, 100)))
    with pytest.warns(SymbwtWarning, match="add --layout rows"):
        assert read(path, column=2).shape == (3,)
