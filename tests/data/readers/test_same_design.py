"""The same samples give the same design, whatever holds them and at any scale."""

import numpy as np
import pytest
import pywt
import scipy.io
import tifffile
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image
from scipy.io import wavfile

import symbwt

ECG = pywt.data.ecg().astype(np.int16)
PHOTO = pywt.data.camera()[200:264, 200:296]

# The ECG is short enough to earn this warning, which is not what is tested here.
pytestmark = pytest.mark.filterwarnings("ignore:.*may only fit noise")


def lowpass(data, method="gain"):
    return symbwt.design(data, size=4, method=method).lowpass


def test_a_signal_in_every_container(tmp_path):
    wavfile.write(tmp_path / "a.wav", 360, ECG)
    np.save(tmp_path / "a.npy", ECG.astype(">f4"))
    np.savez(tmp_path / "a.npz", ecg=ECG, rate=360)
    scipy.io.savemat(tmp_path / "a.mat", {"ecg": ECG[:, None]})
    np.savetxt(tmp_path / "a.csv", np.c_[np.arange(ECG.size) / 360, ECG], "%.3f", ",")
    expected = lowpass(ECG)
    for data in [*tmp_path.iterdir(), ECG.tolist()]:
        assert_allclose(lowpass(data), expected, atol=1e-7, err_msg=str(data))


def test_an_image_in_every_container(tmp_path):
    Image.fromarray(PHOTO).convert("RGBA").save(tmp_path / "a.png")
    Image.fromarray(PHOTO).save(tmp_path / "a.gif")
    Image.fromarray(PHOTO * np.uint16(257)).save(tmp_path / "a.pgm")
    tifffile.imwrite(tmp_path / "a.tif", PHOTO.astype(np.float32))
    np.save(tmp_path / "a.npy", np.asfortranarray(PHOTO))
    expected = lowpass(PHOTO)
    for data in [*tmp_path.iterdir(), PHOTO.tolist()]:
        assert_allclose(lowpass(data), expected, atol=1e-7, err_msg=str(data))


def test_read_gives_what_a_design_uses(tmp_path):
    wavfile.write(tmp_path / "a.wav", 360, ECG.reshape(2, -1).T)
    assert_array_equal(lowpass(symbwt.read(tmp_path / "a.wav")), lowpass(tmp_path / "a.wav"))


@pytest.mark.parametrize("method", ["gain", "invert"])
@pytest.mark.parametrize("scale", [1e-12, 1e12])
def test_scale_changes_nothing(method, scale):
    for data in ECG, PHOTO:
        assert_allclose(lowpass(data * scale, method), lowpass(data, method), atol=1e-7)


def test_the_command_says_which_columns_it_used(cli, tmp_path):
    path, table = tmp_path / "leads.csv", np.c_[np.arange(ECG.size), ECG, ECG[::-1]]
    np.savetxt(path, table, "%d", ";", header="Zeit;I;II", comments="")
    out = cli("design", path, "--size", 4).out
    assert ("'I'" in out, "'II'" in out, "Zeit" in out) == (True, True, False)
    out = cli("design", path, "--size", 4, "--column", "II").out
    assert ("'I'" in out, "'II'" in out) == (False, True)
