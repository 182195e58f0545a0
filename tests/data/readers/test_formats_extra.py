"""Sound, EDF, WFDB, DICOM and workbooks, and the formats that are only named."""

import datetime
import json
import struct
import sys

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from symbwt import SymbwtError, SymbwtWarning
from symbwt.data.readers.images import read_pixels
from symbwt.data.readers.matrices import read_filters, read_matrix
from symbwt.data.readers.sources import read, recordings
from tests.public_data import data_path

LEVELS = np.random.default_rng(10).integers(-2000, 2000, (2, 60), np.int16)


@pytest.mark.parametrize(
    ("name", "subtype"),
    [("a.flac", "PCM_16"), ("a.flac", "PCM_24"), ("a.aiff", "PCM_32"), ("a.au", "PCM_16")],
)
def test_sound(tmp_path, name, subtype):
    path = tmp_path / name
    pytest.importorskip("soundfile").write(path, LEVELS.T, 8000, subtype)
    assert_array_equal(read(tmp_path), LEVELS / 2**15)
    assert_array_equal(read(path, column=2), LEVELS[1] / 2**15)
    with pytest.raises(SymbwtError, match=r"120 samples .* --max-samples"):
        read(path, max_samples=119)


@pytest.mark.parametrize("name", ["a.ogg", "a.aiff"])
def test_sound_that_is_cut_short(tmp_path, rng, name):
    path = tmp_path / name
    pytest.importorskip("soundfile").write(path, rng.uniform(-0.2, 0.2, 100_000), 16000)
    assert len(read(path)) == 100_000
    path.write_bytes(path.read_bytes()[: -path.stat().st_size // 3])
    with pytest.warns(SymbwtWarning, match="is cut short"):
        assert 0 < len(read(path)) < 70_000


def mu_law_wav(codes):
    form = struct.pack("<4sIHHIIHH", b"fmt ", 16, 7, 1, 8000, 8000, 1, 8)
    data = b"data" + struct.pack("<I", len(codes)) + codes
    return b"RIFF" + struct.pack("<I", 28 + len(data)) + b"WAVE" + form + data


def test_mu_law(saved):
    pytest.importorskip("soundfile")
    content = mu_law_wav(b"\xff\x80\x00\xfe")
    # G.711's zero, its two ends, and its first step, on a scale of 16 bits.
    assert (read(saved(content, "a.wav")) * 2**15).tolist() == [0, 32124, -32124, 8]
    with pytest.warns(SymbwtWarning, match="read the 2 samples"):
        read(saved(content[:-2], "a.wav"))


def edf(labels=("EEG Fp1", "EEG Fp2"), width=2):
    """Three records, in which the second channel has half the rate. A level is 0.1 uV."""

    def fields(size, *values):
        return "".join(str(value).ljust(size) for value in values).encode()

    header = b"0       " if width == 2 else b"\xffBIOSEMI"
    header += fields(80, "X", "X") + b"01.01.0000.00.00" + fields(8, 768) + fields(44, "")
    header += fields(8, 3, 1) + fields(4, 2) + fields(16, *labels) + fields(80, "", "")
    header += fields(8, "uV", "uV", -200, -200, 200, 200, -2000, -2000, 2000, 2000)
    header += fields(80, "", "") + fields(8, 20, 10) + fields(32, "", "")
    records = np.c_[LEVELS[0].reshape(3, 20), LEVELS[1, :30].reshape(3, 10)].ravel().tolist()
    return header + b"".join(level.to_bytes(width, "little", signed=True) for level in records)


@pytest.mark.parametrize("width", [2, 3])
def test_edf_and_bdf(saved, width):
    pytest.importorskip("edfio")
    path = saved(edf(width=width), "night.rec")
    first, second = read(path)
    assert_allclose(first, LEVELS[0] / 10, atol=1e-12)
    assert_allclose(second, LEVELS[1, :30] / 10, atol=1e-12)
    assert_array_equal(read(path, column="eeg fp2"), second)
    with pytest.raises(SymbwtError, match="one of 'EEG Fp1', 'EEG Fp2'"):
        read(path, column="Cz")
    with pytest.raises(SymbwtError, match="--max-samples"):
        read(path, max_samples=89)
    with pytest.warns(SymbwtWarning, match="read the 2 records"):
        assert_array_equal(read(saved(edf(width=width)[:-9], "a.edf"), column=1), first[:40])
    with pytest.raises(SymbwtError, match="damaged"):
        read(saved(edf(width=width)[:300], "a.edf"))


def test_an_edf_header_with_flaws(saved):
    pytest.importorskip("edfio")
    path = saved(edf().replace(b"01.01.00", b" " * 8), "a.edf")
    assert_allclose(read(path, column=1), LEVELS[0] / 10, atol=1e-12)
    with pytest.warns(SymbwtWarning, match="give --column"):
        read(path, variable="EEG Fp1")
    for low in b"200     ", b"unknown ":
        path = saved(edf().replace(b"-200    ", low, 1), "a.edf")
        with pytest.warns(SymbwtWarning, match="'EEG Fp1': has no valid range"):
            assert_array_equal(read(path, column=1), LEVELS[0])


def test_the_status_channel_is_no_signal(saved):
    pytest.importorskip("edfio")
    path = saved(edf(("A1", "Status"), 3), "a.bdf")
    with pytest.warns(SymbwtWarning, match="'Status': holds triggers"):
        assert read(path).shape == (60,)
    assert read(path, column="Status").shape == (30,)


HEADER = "r 2 360 60\nr.dat 16 200(100)/mV 16 0 0 0 0 MLII\nr.dat 16 50/mV 16 0 0 0 0 V5\n"


def test_wfdb(saved, tmp_path):
    pytest.importorskip("wfdb")
    header = saved(HEADER, "r.hea")
    with pytest.raises(SymbwtError, match=r"r\.dat; put that file beside it"):
        read(header)
    samples = saved(LEVELS.T.astype("<i2").tobytes(), "r.dat")
    saved("checksums", "SHA256SUMS.txt")
    expected = [(LEVELS[0] - 100) / 200, LEVELS[1] / 50]
    for path in header, samples, tmp_path, tmp_path / "r":
        assert_allclose(read(path), expected)
    assert_allclose(read(header, column=["V5", "MLII"]), expected[::-1])
    for limit in "max_samples", "max_bytes":
        with pytest.raises(SymbwtError, match=limit.replace("_", "-")):
            read(header, **{limit: 119})
    saved(b"\0\x80" + samples.read_bytes()[2:], "r.dat")  # the code of an invalid sample
    with pytest.raises(SymbwtError, match="'MLII': NaN at index 0"):
        read(header)


def test_sampling_rates(saved, tmp_path):
    def rates(path):
        return [recording.rate for recording in recordings(path)]

    for name in "a.wav", "a.flac":
        pytest.importorskip("soundfile").write(tmp_path / name, LEVELS.T, 8000)
        assert rates(tmp_path / name) == [8000, 8000]
    assert rates(saved(edf(), "a.edf")) == [20, 10]
    saved(LEVELS.tobytes(), "r.dat")
    assert rates(saved(HEADER.replace("60 60", "60 40").replace("16 50", "16x2 50"), "r.hea")) == [
        360,
        720,
    ]
    with pytest.importorskip("h5py").File(tmp_path / "a.nwb", "w") as file:
        file["lfp/data"], file["lfp/starting_time"] = LEVELS[0], 0.0
        file["lfp/starting_time"].attrs["rate"] = 1250.0
    assert rates(tmp_path / "a.nwb") == [1250]
    times = 4 * np.arange(60)
    for title, time, rate in [
        ("time (ms)", times, 250),
        ("Time_s", times / 1000, pytest.approx(250)),
        ("time", times, None),
        ("timestamps", times, None),
        ("t [s]", times + 4 * (times > 99), None),
    ]:
        rows = "".join(f"{t},{x}\n" for t, x in zip(time, LEVELS[0], strict=True))
        assert rates(saved(f"{title},x\n{rows}")) == [rate]


def write_dicom(path, pixels, **attributes):
    pydicom = pytest.importorskip("pydicom")
    dataset = pydicom.Dataset()
    dataset.SOPClassUID = pydicom.uid.CTImageStorage
    dataset.set_pixel_data(pixels, "MONOCHROME2", 16)
    dataset.update(attributes)
    dataset.preamble = b"II*\0\x08".ljust(128, b"\0")
    dataset.save_as(path, enforce_file_format=True)
    return path


def test_dicom(tmp_path):
    frames = LEVELS.reshape(2, 6, 10)
    path = write_dicom(tmp_path / "IM0001", frames, RescaleSlope=2, RescaleIntercept=-1024)
    assert_array_equal(read(path), 2 * frames - 1024)
    assert_array_equal(read(path, page=2), 2 * frames[1] - 1024)
    with pytest.raises(SymbwtError, match="--max-pixels"):
        read(path, max_pixels=59)
    levels = np.abs(frames[0]).astype(np.uint16)
    path = write_dicom(tmp_path / "a.dcm", levels)
    assert_array_equal(read(path), levels)
    assert_array_equal(read_pixels(path), levels, strict=True)
    with pytest.warns(SymbwtWarning, match="padding"):
        read(write_dicom(path, levels, PixelPaddingValue=int(levels[0, 0])))
    path.write_bytes(path.read_bytes()[:-20])
    with pytest.raises(SymbwtError, match="damaged or unsupported DICOM"):
        read(path)


def test_dicom_as_scanners_write_it(tmp_path, monkeypatch):
    frames = LEVELS.reshape(2, 6, 10)
    write_dicom(tmp_path / "IM1", frames[0], RescaleSlope=None, RescaleIntercept=None)
    path = write_dicom(tmp_path / "IM2", frames[1], DoseGridScaling=0.5)
    assert_array_equal(read(tmp_path), [frames[0], frames[1] / 2])
    bare = pytest.importorskip("pydicom").dcmread(path)
    del bare.file_meta
    bare.preamble = None
    bare.save_as(tmp_path / "old.dcm", implicit_vr=True)
    assert_array_equal(read(tmp_path / "old.dcm"), frames[1] / 2)
    (tmp_path / "old.dcm").unlink()
    monkeypatch.setitem(sys.modules, "pydicom", None)
    with pytest.raises(SymbwtError, match="DICOM files need the extra"):
        read(tmp_path)


def write_book(path, **sheets):
    pytest.importorskip("python_calamine")
    book = pytest.importorskip("openpyxl").Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def test_a_workbook(tmp_path):
    first, second = (LEVELS / 8).tolist()
    times = [datetime.datetime(2024, 1, 1, 0, minute) for minute in range(60)]
    rows = [[None, *row] for row in zip(times, first, second, strict=True)]
    log = [["Bench test"], [], [None, "when", "Force\n(N)", "GR"], *rows]
    path = write_book(tmp_path / "a.xlsx", notes=[["about", "this"]], log=log)
    assert_array_equal(read(path), [first, second])
    assert_array_equal(read(path, decimal="comma", column="force"), first)
    assert_array_equal(read(path, column=4, first_line=6), second[2:])
    with pytest.raises(SymbwtError, match="--max-samples"):
        read(path, max_samples=119)
    rows[7][2] = "#DIV/0!"
    write_book(path, taps=[[0.5, 0.5], [0.5, -0.5]], log=log)
    with pytest.raises(SymbwtError, match=r"'taps' \(2×2\), 'log' .* --variable"):
        read(path)
    with pytest.raises(SymbwtError, match=r"sheet 'log', line 11, column 'Force \(N\)'"):
        read(path, variable="log")
    assert_array_equal(read(path, column="GR"), second)
    assert_array_equal(read(path, page=3, column=4), second)
    path = write_book(path, taps=[[0.5, 0.5], [0.5, -0.5]])
    assert read_matrix(path).tolist() == [taps.values.tolist() for taps in read_filters(path)]


def test_a_folder_is_read_for_its_recordings_and_not_its_notes(saved, tmp_path, monkeypatch):
    pytest.importorskip("edfio")
    saved("1\n5\n2\n", "a.csv")
    saved(edf(), "b.edf")
    saved("PK", "c.xlsx")
    with pytest.warns(SymbwtWarning, match=r"left out c\.xlsx;"):
        assert list(map(len, read(tmp_path))) == [3, 60, 30]
    saved(edf(), "d.edf")
    with pytest.warns(SymbwtWarning, match=r"left out a\.csv, c\.xlsx;"):
        assert list(map(len, read(tmp_path))) == [60, 30, 60, 30]
    monkeypatch.setitem(sys.modules, "edfio", None)
    with pytest.warns(SymbwtWarning, match=r"left out b\.edf, c\.xlsx"):
        assert read(tmp_path).tolist() == [1, 5, 2]


def test_numbers_pasted_into_a_sheet_as_text(tmp_path):
    rows = [[n, str(level / 4).replace(".", ",")] for n, level in enumerate(LEVELS[0])]
    assert_array_equal(read(write_book(tmp_path / "a.xlsx", log=rows)), LEVELS[0] / 4)


@pytest.mark.parametrize(
    ("name", "content", "library", "kind"),
    [
        ("a.flac", b"fLaC\0", "soundfile", "FLAC"),
        ("a.aif", b"FORM\0\0\0\0AIFF", "soundfile", "AIFF"),
        ("a.wav", mu_law_wav(b"\0"), "soundfile", "WAV"),
        ("a.mat", b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM", "h5py", "MAT 7.3"),
        ("a.h5", b"\x89HDF\r\n", "h5py", "HDF5"),
        ("a.xls", b"\xd0\xcf\x11\xe0", "python_calamine", "Excel"),
        ("a.edf", edf(), "edfio", "EDF"),
        ("a.bdf", edf(width=3), "edfio", "BDF"),
        ("a.hea", HEADER, "wfdb", "WFDB"),
        ("a.dcm", b"II*\0\x08".ljust(128, b"\0") + b"DICM\2\0", "pydicom", "DICOM"),
    ],
    ids=lambda value: value if len(value) < 9 else "",
)
def test_without_the_extra(saved, monkeypatch, cli, name, content, library, kind):
    monkeypatch.setitem(sys.modules, library, None)
    outcome = cli("design", saved(content, name))
    assert outcome.status == 2
    assert f"{kind} files need" in outcome.err
    is_left_out = library == "h5py" and sys.version_info >= (3, 15)
    assert ("pip install h5py" if is_left_out else 'pip install ".[formats]"') in outcome.err


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"SIMPLE  =                    T".ljust(2880), "FITS; .*astropy"),
        (bytes(304) + struct.pack("<i", 6) + bytes(132) + b"-12345  " * 24, "SAC; .*obspy"),
        (b"000001D ANMO 00BHZIU\x07\xe4" + bytes(490), "miniSEED; .*obspy"),
        (b"MS\x03" + bytes(99), "miniSEED"),
    ],
    ids=["FITS", "SAC", "miniSEED 2", "miniSEED 3"],
)
def test_formats_that_are_only_named(saved, content, message):
    with pytest.raises(SymbwtError, match=message):
        read(saved(content, "trace"))


@pytest.mark.parametrize(
    "name",
    [
        *("100.hea", "emg_healthy.hea", "Subject00_2.edf", "test_generator.bdf", "ambi_piano.flac"),
        *("CT_small.dcm", "testhdf5_7.4_GLNX86.mat", "panoma_data.xlsx"),
    ],
)
def test_public_files_read_as_their_own_libraries_read_them(name):
    folder = data_path("native")
    if name.endswith(".mat"):
        pytest.importorskip("h5py")
    expected = json.loads((folder / "expected.json").read_text())[name]
    column = expected.get("column") or expected.get("channel")
    samples = read(folder / name, column=1 if column == 0 else column)
    if "five_from_10000" in expected:
        assert (samples[10_000:10_005] * 2**15).tolist() == expected["five_from_10000"]
    else:
        first = expected.get("first5_physical", expected["first5"])
        assert_allclose(samples.ravel()[:5], first, rtol=1e-11)
    # The sheet ends in two rows that are formatted but empty.
    assert len(samples) == expected["shape"][0] - 2 * ("sheet" in expected)
