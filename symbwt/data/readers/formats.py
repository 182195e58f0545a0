"""Telling a file's format from its first bytes, and guarding the libraries that decode it."""

import contextlib
import re
import stat
import sys
from collections.abc import Iterator
from pathlib import Path

from symbwt.core.errors import SymbwtError, SymbwtWarning
from symbwt.core.paths import unreadable
from symbwt.data.readers.options import ReadOptions
from symbwt.data.readers.paths import (
    EXTRA_SUFFIXES,
    IMAGE_SUFFIXES,
    TEXT_SUFFIXES,
    wfdb_header,
)
from symbwt.data.readers.quiet import filtered, import_quietly, unlogged

IMAGE_FORMATS = ("PNG", "TIFF", "JPEG", "BMP", "PNM", "PFM", "WebP", "GIF", "DICOM")
ARRAY_FORMATS = ("NPY", "NPZ", "MAT", "MAT 7.3", "HDF5")
TABLE_FORMATS = ("text", "Excel")

_EDF_DATE = rb".{160}\d\d\D\d\d\D(\d\d|yy)\d\d\D\d\d\D\d\d\d"
_SIGNATURES = {
    "DICOM": rb".{128}DICM\x02\0",  # Its first bytes may be those of a TIFF.
    "PNG": rb"\x89PNG",
    "TIFF": rb"II[*+]\0[^\0]|II[*+]\0\0[^\0]|II[*+]\0\0\0|MM\0[*+]",
    "JPEG": rb"\xff\xd8\xff",
    "BMP": rb"BM.{12}[\x0c-\x7c]\0\0\0",
    "PNM": rb"P[1-6]\s*[\s#][\d#\s]|P[1-6]#",
    "PFM": rb"P[fF]\s+\d",
    "WebP": rb"RIFF....WEBP",
    "GIF": rb"GIF8[79]a",
    # Any coding but PCM (1), float (3) and their extensible form (fffe).
    "compressed WAV": rb"RIFF....WAVE(?>.*?fmt [\x10-\xff]\0\0\0)"
    rb"(?![\x01\x03]\0|\xfe\xff.{22}[\x01\x03]\0)",
    "WAV": rb"(RIFF|RIFX|RF64)....WAVE",
    "FLAC": rb"fLaC",
    "AIFF": rb"FORM....AIF[FC]",
    "sound": rb"OggS|ID3[\x02-\x04]|\xff[\xfb\xf3\xe3]|\.snd\0|caff\0|riff\x2e\x91|NIST_1A\n",
    "NPY": rb"\x93NUMPY",
    "NPZ": rb"PK\x03\x04.{26}[^\0]{0,480}?\.npy",
    "MAT 7.3": rb"MATLAB.{118}(\0\x02IM|\x02\0MI)",
    "MAT": rb"MATLAB \d\.\d MAT-file",
    "HDF5": rb"(.{512}|.{1024}|.{2048})?\x89HDF",
    "Excel": rb"PK\x03\x04.{26}(\[Content_Types|_rels/|docProps/|xl/|mimetype.*?spreadsheet)",
    "EDF": rb"0[ \0]{7}" + _EDF_DATE,
    "BDF": rb"\xffBIOSEMI",
}
# These count only with the extension.
_WEAK_SIGNATURES = {
    "Excel": ((".xls", ".xlsx", ".xlsb"), rb"\xd0\xcf|PK"),
    "EDF": ((".edf", ".rec"), rb"0[ \0]{7}"),  # with its date left blank
    "DICOM": ((".dcm", ".dicom", ".ima"), rb"[\x02\x08]\0.\0"),  # without its preamble
}
# What the extra `formats` brings, and what else can be done about such a file.
_LIBRARIES = {
    "DICOM": ("pydicom", "save it as TIFF"),
    "Excel": ("python_calamine", "save it as CSV"),
    "MAT 7.3": ("h5py", "save it again with -v7"),
    "HDF5": ("h5py", "save the array as .npy"),
    "WFDB": ("wfdb", "save it as CSV"),
    **dict.fromkeys(["EDF", "BDF"], ("edfio", "save it as CSV")),
    **dict.fromkeys(
        ["compressed WAV", "FLAC", "AIFF", "sound"], ("soundfile", "save it as PCM WAV")
    ),
}
_OBSPY = "save it with numpy.save('x.npy', obspy.read(path)[0].data)"
# Formats that users have and that are not read, with the way out.
_OTHERS = {
    rb"PK\x03\x04|\xd0\xcf\x11\xe0": "an archive or a document; unpack it, or save it as CSV",
    rb"\x1f\x8b|BZh\d1AY|\xfd7zXZ": "compressed; unpack it",
    rb"SIMPLE  = +[TF]": "FITS; save it with numpy.save('x.npy', astropy.io.fits.getdata(path))",
    # SAC has no mark but the version of its header, and -12345 wherever a field is unset.
    rb"(?=.*-12345  ).{304}([\x06\x07]\0\0\0|\0\0\0[\x06\x07])": f"SAC; {_OBSPY}",
    rb"[\d \0]{6}[DRQM][ \0][\w -]{12}(\x07.|.\x07)|MS\x03": f"miniSEED; {_OBSPY}",
    rb"TDSm": "LabVIEW's TDMS; export it as .lvm or CSV",
    rb"\x80[\x02-\x05]": "a pickle, which is never loaded; save the array with numpy.save",
    rb"version https://git-lfs": "a Git LFS pointer; fetch the file with git lfs pull",
}


def file_format(path: Path, options: ReadOptions) -> str:
    """The name of a format that can be read here. Content outranks the extension."""
    kind = any_format(path, options)
    if kind in ("WAV", "MAT"):
        import_quietly("scipy.io")
    elif kind in _LIBRARIES:
        library, other_remedy = _LIBRARIES[kind]
        try:
            import_quietly(library)
        except ImportError:
            need = "the extra 'formats'; in the clone of symbwt, run "
            need += 'python -m pip install ".[formats]"'
            if library == "h5py" and sys.version_info >= (3, 15):  # The extra leaves it out.
                need = "h5py; run python -m pip install h5py, which may need HDF5's C library"
            raise SymbwtError(f"{path}: {kind} files need {need}, or {other_remedy}") from None
        except OSError as error:  # Some wheels rely on the system for their compiled part.
            raise SymbwtError(
                f"{path}: {kind} files need {library}, which lacks a library ({error}); "
                f"install that with the system's package manager, or {other_remedy}"
            ) from None
    return kind


def any_format(path: Path, options: ReadOptions) -> str:
    """The name of a format, whether or not its library is installed."""
    start, suffix = _first_bytes(path, options), path.suffix.lower()
    # Samples without a header may begin with any bytes.
    if suffix == ".hea" or (suffix == ".dat" and wfdb_header(path)):
        return "WFDB"
    for name, signature in _SIGNATURES.items():
        # "P3" begins a pixmap, and also the column of an EEG electrode.
        is_header = name in ("PNM", "PFM") and suffix in TEXT_SUFFIXES
        is_tiff_too = name == "DICOM" and suffix in (".tif", ".tiff")
        if re.match(signature, start, re.DOTALL) and not (is_header or is_tiff_too):
            return name
    for name, (suffixes, signature) in _WEAK_SIGNATURES.items():
        if suffix in suffixes and re.match(signature, start, re.DOTALL):
            return name
    for signature, description in _OTHERS.items():
        if re.match(signature, start, re.DOTALL):
            raise SymbwtError(f"{path}: is {description}")
    if suffix == ".mat" and b"\0" in start[:512]:  # Version 4 has no signature.
        return "MAT"
    if suffix in IMAGE_SUFFIXES | {".wav", ".npy", ".npz"} or (
        suffix in EXTRA_SUFFIXES and b"\0" in start and not start.startswith(b"\xff\xfe")
    ):
        raise SymbwtError(f"{path}: is not a {suffix} file inside, or is damaged; save it again")
    return "text"


def _first_bytes(path: Path, options: ReadOptions) -> bytes:
    try:
        status = path.stat()
        if not stat.S_ISREG(status.st_mode):
            what = "a folder" if path.is_dir() else "a pipe or a device"
            raise SymbwtError(f"{path}: is {what}; name a file")
        options.check_size(path, status.st_size, "bytes")
        with path.open("rb") as stream:
            start = stream.read(4096)
    except OSError as error:
        raise unreadable(path, error) from None
    if not start:
        raise SymbwtError(f"{path}: the file is empty; save it again")
    return start


@contextlib.contextmanager
def decoding(path: Path, kind: str) -> Iterator[None]:
    """Silence a decoder's remarks on harmless flaws, and turn its failures into one error."""
    # Our own warnings begin with the path.
    foreign = filtered("ignore", message=rf"(?!{re.escape(str(path))}[:,] )")
    with foreign, unlogged("tifffile", "imagecodecs", "pydicom"):
        try:
            yield
        except (SymbwtError, SymbwtWarning, MemoryError, ImportError):
            raise
        except Exception as error:  # On damaged files the decoders raise every type there is.
            cause = " ".join(str(error).split())[:160] or type(error).__name__
            raise SymbwtError(
                f"{path}: damaged or unsupported {kind} file ({cause}); save it again"
            ) from error
