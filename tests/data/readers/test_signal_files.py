"""WAV, NumPy and MATLAB files."""

import pickle
import tracemalloc
import wave

import numpy as np
import pytest
import scipy.io
import scipy.sparse
from numpy.testing import assert_array_equal
from scipy.io import wavfile

from symbwt import SymbwtError, SymbwtWarning
from symbwt.data.readers.sources import read, recordings

SIGNAL = np.random.default_rng(5).normal(size=100)


def write_wav(path, levels, width):
    with wave.open(str(path), "wb") as sound:
        sound.setparams((levels.shape[1], width, 8000, 0, "NONE", ""))
        stored = (levels + 128 if width == 1 else levels).ravel().tolist()
        sound.writeframes(b"".join(v.to_bytes(width, "little", signed=width > 1) for v in stored))
    return path


@pytest.fixture(params=["loaded", "mapped"])
def either_way(request, monkeypatch):
    if request.param == "mapped":
        monkeypatch.setattr("symbwt.data.readers.instruments.sound._MOST_LOADED", 0)


def test_a_long_wav_is_not_loaded(tmp_path):
    levels = np.arange(20_000_000, dtype=np.int32).astype(np.int16)
    wavfile.write(tmp_path / "a.wav", 8000, levels)
    tracemalloc.start()
    (recording,) = recordings(tmp_path / "a.wav")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < levels.nbytes / 10
    assert_array_equal(recording[-9:] * 2**15, levels[-9:])


@pytest.mark.usefixtures("either_way")
@pytest.mark.parametrize("width", [1, 2, 3, 4])
def test_integer_wav(tmp_path, rng, width):
    top = 2 ** (8 * width - 1)
    levels = np.vstack([[-top, top - 1], rng.integers(-top, top, (20, 2))])
    path = write_wav(tmp_path / "a.WAV", levels, width)
    assert_array_equal(read(path), levels.T / top)
    assert_array_equal(read(path, column=2), levels[:, 1] / top)
    assert [channel.name for channel in recordings(path)][1] == f"{path}, channel 2"
    assert len(read(path, max_samples=42)) == 2
    with pytest.raises(SymbwtError, match=r"42 samples .* --max-samples"):
        read(path, max_samples=41)


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_float_wav_is_not_clipped(tmp_path, dtype):
    wavfile.write(tmp_path / "a.wav", 8000, SIGNAL.astype(dtype))
    assert_array_equal(read(tmp_path / "a.wav"), SIGNAL.astype(dtype))


@pytest.mark.usefixtures("either_way")
def test_flawed_wav(tmp_path, saved):
    levels = np.arange(-10, 10)[:, None]
    content = write_wav(tmp_path / "a.wav", levels, 2).read_bytes()
    size = (len(content) + 4).to_bytes(4, "little")
    tagged = b"RIFF" + size + content[8:36] + b"bext\3\0\0\0abc\0" + content[36:]
    assert_array_equal(read(saved(tagged, "a.wav")) * 2**15, levels[:, 0])
    streamed = b"RIFF" + b"\xff" * 4 + content[8:40] + b"\xff" * 4 + content[44:]
    for flawed, count in (content[:-10], 15), (streamed, 20):
        with pytest.warns(SymbwtWarning, match=f"read the {count} samples"):
            assert_array_equal(read(saved(flawed, "a.wav")) * 2**15, levels[:count, 0])


SAVERS = {
    "a.npy": lambda path, array: np.save(path, array),
    "a.npz": lambda path, array: np.savez_compressed(path, x=array, rate=360, note="text"),
    "a.mat": lambda path, array: scipy.io.savemat(path, {"x": array, "rate": 360, "note": "text"}),
    "struct.mat": lambda path, array: scipy.io.savemat(path, {"s": {"x": array, "rate": 360}}),
    "v4.mat": lambda path, array: scipy.io.savemat(path, {"x": array}, format="4"),
}


@pytest.mark.parametrize("name", SAVERS)
def test_stored_arrays(tmp_path, name):
    path = tmp_path / name
    for shape in (100,), (100, 1), (1, 100), (5, 20):
        SAVERS[name](path, SIGNAL.reshape(shape))
        assert_array_equal(read(path), SIGNAL.reshape(shape).squeeze(), strict=True)
    SAVERS[name](path, SIGNAL + 1j)
    with pytest.raises(SymbwtError, match="complex"):
        read(path)


@pytest.mark.parametrize("name", SAVERS)
def test_limits_on_stored_arrays(tmp_path, name):
    SAVERS[name](tmp_path / name, SIGNAL)
    for limit in "max_samples", "max_bytes":
        with pytest.raises(SymbwtError, match=limit.replace("_", "-")):
            read(tmp_path / name, **{limit: 99})


def test_a_header_that_promises_too_much(tmp_path):
    with (tmp_path / "a.npy").open("wb") as stream:
        header = {"descr": "<f8", "fortran_order": False, "shape": (10**12,)}
        np.lib.format.write_array_header_1_0(stream, header)
    with pytest.raises(SymbwtError, match="--max-samples"):
        read(tmp_path / "a.npy")


@pytest.mark.parametrize("name", ["a.npz", "a.mat"])
def test_several_variables(tmp_path, name):
    path = tmp_path / name
    save = (
        (lambda **v: scipy.io.savemat(path, v))
        if "mat" in name
        else lambda **v: np.savez(path, **v)
    )
    save(t=np.arange(100) / 360, ecg=SIGNAL)
    assert [recording.name for recording in recordings(path)] == [f"{path}, variable 'ecg'"]
    save(ecg=SIGNAL, eeg=-SIGNAL)
    with pytest.raises(SymbwtError, match=r"'ecg' \(100\), 'eeg' \(100\); choose with --variable"):
        read(path)
    assert_array_equal(read(path, variable="eeg"), -SIGNAL)
    assert_array_equal(read(path, variable=["eeg", "ecg"]), [-SIGNAL, SIGNAL])
    with pytest.raises(SymbwtError, match="no numeric variable 'emg'"):
        read(path, variable="emg")


def test_matlab_cells_and_sparse_matrices(tmp_path):
    path, cells = tmp_path / "a.mat", np.array([SIGNAL, SIGNAL[:50]], object)
    scipy.io.savemat(path, {"c": cells, "s": scipy.sparse.eye(3).tocsc()}, do_compression=True)
    assert_array_equal(read(path, variable="c{2}"), SIGNAL[:50])
    assert_array_equal(read(path, variable="s"), np.eye(3))


def test_a_thin_array_needs_a_layout(tmp_path):
    path, table = tmp_path / "a.npy", np.c_[np.arange(100), SIGNAL, -SIGNAL]
    np.save(path, table)
    with pytest.raises(SymbwtError, match="--layout columns or --layout image"):
        read(path)
    assert_array_equal(read(path, layout="columns"), [SIGNAL, -SIGNAL])
    assert_array_equal(read(path, layout="image"), table)
    assert_array_equal(read(path, column=3), -SIGNAL)


def test_the_fields_of_a_record_array_are_columns(tmp_path):
    np.save(tmp_path / "a.npy", np.rec.fromarrays([np.arange(100), SIGNAL], names="time,ecg"))
    assert_array_equal(read(tmp_path / "a.npy"), SIGNAL)


def test_pickles_are_never_loaded(tmp_path, saved):
    objects = np.array([1.0, 2.0], object)
    np.save(tmp_path / "a.npy", objects)
    np.savez(tmp_path / "a.npz", objects)
    for path in tmp_path / "a.npy", tmp_path / "a.npz", saved(pickle.dumps(SIGNAL), "b.npy"):
        with pytest.raises(SymbwtError, match="never loaded"):
            read(path)
