"""Instruments' files that are unusual, cut short or against their standard."""

import struct
import zipfile

import numpy as np
import pytest
import scipy.io
from numpy.testing import assert_allclose, assert_array_equal

from symbwt import SymbwtError, SymbwtWarning, read
from tests.data.readers.test_formats_extra import LEVELS, edf, write_book, write_dicom


@pytest.mark.parametrize("form", ["WAV", "RF64"])
@pytest.mark.parametrize(("subtype", "width"), [("PCM_16", 2), ("PCM_24", 3)])
def test_a_wav_file_that_is_cut_inside_a_frame(tmp_path, form, subtype, width):
    path = tmp_path / "a.wav"
    pytest.importorskip("soundfile").write(path, LEVELS.T, 8000, subtype, format=form)
    assert_array_equal(read(path), LEVELS / 2**15)
    cut = bytearray(path.read_bytes()[: -19 * width])
    if form == "WAV":  # A tool has mended the size of the file, but not that of the data.
        cut[4:8] = struct.pack("<I", len(cut) - 8)
    path.write_bytes(cut)
    with pytest.warns(SymbwtWarning, match="read the 50 samples"):
        assert_array_equal(read(path), LEVELS[:, :50] / 2**15)


def test_flac_of_unknown_length(tmp_path, rng):
    levels, path = rng.integers(-99, 99, (40_000, 3), np.int16), tmp_path / "a.flac"
    pytest.importorskip("soundfile").write(path, levels, 8000)
    content = bytearray(path.read_bytes())
    assert int.from_bytes(content[22:26]) == len(levels)
    content[22:26] = bytes(4)
    path.write_bytes(content)
    assert_array_equal(read(path), levels.T / 2**15)
    with pytest.raises(SymbwtError, match="--max-samples"):
        read(path, max_samples=100_000)


@pytest.mark.parametrize("width", [2, 3])
def test_edf_with_nul_padding_and_decimal_commas(saved, width):
    pytest.importorskip("edfio")
    content = edf(("a,b", "c"), width)
    header = content[:768].replace(b"-200    ", b"-200,0  ").replace(b"3       1  ", b"3       0,5")
    for flawed in header, header.replace(b" ", b"\0"):
        path = saved(flawed + content[768:], "a.edf")
        assert_allclose(read(path, column="a,b"), LEVELS[0] / 10, atol=1e-12)


@pytest.mark.parametrize("kind", ["Edf", "Bdf"])
def test_an_interrupted_recording(tmp_path, kind):
    edfio, path = pytest.importorskip("edfio"), tmp_path / "a.edf"
    signal = getattr(edfio, f"{kind}Signal")(LEVELS[0] / 10, 20)
    getattr(edfio, kind)([signal], annotations=[]).write(path)
    path.write_bytes(content := path.read_bytes().replace(b"DF+C   ", b"DF+D v1"))
    assert len(read(path)) == 60
    path.write_bytes(content.replace(b"+2\x14\x14", b"+7\x14\x14"))
    with pytest.warns(SymbwtWarning, match="interrupted"):
        read(path)


@pytest.fixture
def segments(saved):
    pytest.importorskip("wfdb")
    for name, levels, gain in ("a", LEVELS[0], 100), ("b", LEVELS[1], 400):
        saved(f"{name} 1 250 60\n{name}_I.d16 16 {gain}/mV 16 0 0 0 0 I\n", f"{name}.hea")
        saved(levels.astype("<i2").tobytes(), f"{name}_I.d16")
    return np.r_[LEVELS[0] / 100, LEVELS[1] / 400]


def test_a_record_in_segments_is_read_once(saved, segments, tmp_path):
    saved("# a remark\nrun/2 1 250 120\na 60\nb 60\n", "run.hea")
    assert_allclose(read(tmp_path), segments)
    layout = saved("layout 1 250 0\n~ 0 200/mV 16 0 0 0 0 I\n", "layout.hea")
    header = saved("run/3 1 250 120\nlayout 0\na 60\nb 60\n", "run.hea")
    assert_allclose(read(tmp_path), segments)
    with pytest.raises(SymbwtError, match="header of the whole record"):
        read(layout)
    with pytest.raises(SymbwtError, match="--max-bytes"):
        read(header, max_bytes=200)
    saved((tmp_path / "b.hea").read_text().replace("mV", "uV"), "b.hea")
    with pytest.warns(SymbwtWarning, match="differ in their units"):
        read(header)
    with pytest.raises(SymbwtError, match="gap of 9 frames after the first 60"):
        read(saved("run/4 1 250 129\nlayout 0\na 60\n~ 9\nb 60\n", "run.hea"))
    (tmp_path / "b_I.d16").unlink()
    with pytest.raises(SymbwtError, match=r"b_I\.d16; put that file beside it"):
        read(header)


def test_a_skewed_signal_ends_early(saved):
    pytest.importorskip("wfdb")
    saved(LEVELS.astype("<i2").tobytes(), "r.dat")
    header = saved("r 2 250 40\nr.dat 16 1/mV\nr.dat 16x2:3 1/mV\n", "r.hea")
    frames = LEVELS.reshape(40, 3)
    assert_array_equal(read(header)[0], frames[:, 0])
    assert_array_equal(read(header, column=2), frames[3:, 1:].ravel())


def test_physionets_mat_files(saved, tmp_path):
    pytest.importorskip("wfdb")
    counts = LEVELS[:1]
    scipy.io.savemat(tmp_path / "r.mat", {"val": counts}, format="4")
    saved("r 1 250 60\nr.mat 16+24 200/mV 16 0 0 0 0 I\n", "r.hea")
    assert_allclose(read(tmp_path), counts[0] / 200)
    with pytest.warns(SymbwtWarning, match=r"raw counts.* r\.hea"):
        assert_array_equal(read(tmp_path / "r.mat"), counts[0])


def test_a_dicom_waveform_comes_with_a_line_that_converts_it(tmp_path, monkeypatch):
    pydicom = pytest.importorskip("pydicom")
    dataset = pydicom.dcmread(path := write_dicom(tmp_path / "a.dcm", LEVELS))
    del dataset.Rows, dataset.PixelData
    channel, group = pydicom.Dataset(), pydicom.Dataset()
    channel.ChannelSensitivity = 2.5
    group.NumberOfWaveformChannels, group.NumberOfWaveformSamples = LEVELS.shape
    group.WaveformBitsAllocated, group.WaveformSampleInterpretation = 16, "SS"
    group.ChannelDefinitionSequence, group.WaveformData = [channel] * 2, LEVELS.T.tobytes()
    dataset.WaveformSequence = [group]
    dataset.save_as(path)
    with pytest.raises(SymbwtError, match="--layout columns") as caught:
        read(path)
    monkeypatch.chdir(tmp_path)
    line = str(caught.value).split("save it with ")[1].split(", and read")[0]
    eval(line, {"numpy": np, "pydicom": pydicom, "path": path})
    assert_array_equal(read("x.npy", layout="columns"), 2.5 * LEVELS)


@pytest.mark.parametrize(
    ("syntax", "advice"),
    [
        ("HTJ2KLossless", "; run python -m pip install pylibjpeg pylibjpeg-openjpeg, or"),
        ("JPEGLosslessSV1", "install python-gdcm or .* pylibjpeg pylibjpeg-libjpeg, or"),
        ("JPEGExtended12Bit", "damaged, or needs another decoder.* pylibjpeg-libjpeg"),
    ],
)
def test_the_dicom_decoder_that_is_advised(tmp_path, syntax, advice):
    pydicom = pytest.importorskip("pydicom")
    dataset = pydicom.dcmread(path := write_dicom(tmp_path / "a.dcm", LEVELS))
    dataset.file_meta.TransferSyntaxUID = syntax = getattr(pydicom.uid, syntax)
    if set(pydicom.pixels.get_decoder(syntax).available_plugins) - {"pillow"}:
        pytest.skip("a decoder is installed")
    dataset.PixelData = pydicom.encaps.encapsulate([bytes(8)])
    pydicom.dcmwrite(path, dataset, implicit_vr=False, little_endian=True, force_encoding=True)
    with pytest.raises(SymbwtError, match=advice):
        read(path)


def test_errors_in_a_sheet_are_called_so(tmp_path):
    rows = [[level, "#N/A"] for level in LEVELS[0].tolist()]
    path = write_book(tmp_path / "a.xlsx", log=[["x", "ratio"], *rows])
    with pytest.raises(SymbwtError, match="line 2, column 'ratio': '#N/A'"):
        read(path)
    assert_array_equal(read(path, column="x"), LEVELS[0])
    rows[30][0] = "#DIV/0!"
    with pytest.raises(SymbwtError, match=r"line 31.*'#DIV/0!'"):
        read(write_book(path, log=[[None] * 27 + row[:1] for row in rows]))


@pytest.mark.parametrize(
    ("result", "asks", "is_stale"),
    [("", 0, True), ("0", 1, True), ("0", 0, False), ("7", 1, False)],
)
def test_formulas_that_were_never_calculated(tmp_path, recwarn, result, asks, is_stale):
    book = write_book(tmp_path / "a.xlsx", log=[[level, "=A1*0"] for level in LEVELS[0].tolist()])
    with zipfile.ZipFile(book) as old, zipfile.ZipFile(path := tmp_path / "b.xlsx", "w") as new:
        for name in old.namelist():
            text = old.read(name).decode().replace('OnLoad="1"', f'OnLoad="{asks}"')
            new.writestr(name, text.replace("<v />", "<v></v>").replace("<v><", f"<v>{result}<"))
    read(path)
    assert ["column 2 were never" in str(one.message) for one in recwarn] == [True] * is_stale


@pytest.mark.parametrize("errors", ["none", "column", "row", "last row"])
def test_errors_in_other_workbooks_are_suspected(tmp_path, recwarn, errors):
    pytest.importorskip("python_calamine")
    error = '<table:table-cell office:value-type="string" office:string-value=""/>'
    number = '<table:table-cell office:value-type="float" office:value="{}"/>'.format
    rows = [number(level) + error * (errors == "column") for level in LEVELS[0]]
    if "row" in errors:
        rows[-1 if "last" in errors else 30] = error
    table = "".join(f"<table:table-row>{row}</table:table-row>" for row in rows)
    with zipfile.ZipFile(path := tmp_path / "a.ods", "w") as book:
        book.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        book.writestr("META-INF/manifest.xml", "<manifest/>")
        book.writestr("content.xml", f'<table:table table:name="log">{table}</table:table>')
    read(path)
    assert any("#DIV/0!" in str(one.message) for one in recwarn) == (errors != "none")
